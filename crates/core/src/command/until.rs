//! The end of an `OFF`: `2h`, `until 7am`, `until monday`.

use jiff::{SignedDuration, Timestamp, ToSpan, civil, tz::TimeZone};

use super::Command;
use crate::time;

const LONGEST: SignedDuration = time::days(366);
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Until {
    For(SignedDuration),
    /// The next time that the wall clock shows one of `times`, on `day` if one was named.
    Clock {
        day: Option<Day>,
        times: Vec<civil::Time>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Day {
    Tomorrow,
    /// Monday is 0.
    Weekday(usize),
}

impl Until {
    pub fn resolve(&self, now: Timestamp, zone: &TimeZone) -> Option<Timestamp> {
        let (day, times) = match self {
            Self::For(duration) => return Some(time::after(now, *duration)),
            Self::Clock { day, times } => (day, times),
        };
        let today = zone.to_datetime(now).date();
        (0..=7)
            .filter_map(|ahead| today.checked_add(ahead.days()).ok())
            .filter(|date| match day {
                None => true,
                Some(Day::Tomorrow) => *date != today,
                Some(Day::Weekday(index)) => {
                    usize::try_from(date.weekday().to_monday_zero_offset()) == Ok(*index)
                }
            })
            .flat_map(|date| times.iter().map(move |time| date.to_datetime(*time)))
            .filter_map(|wall| zone.to_timestamp(wall).ok())
            .find(|&at| at > now)
    }

    /// Reads `2h`, `for 90 minutes`, `7am`, `until tomorrow 6:30` and the like.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace("a.m", "am").replace("p.m", "pm");
        let words: Vec<&str> = text
            .split(|c: char| c.is_whitespace() || c == ',')
            .map(|word| word.trim_matches(|c: char| !c.is_alphanumeric()))
            .filter(|word| !matches!(*word, "" | "for" | "until" | "till" | "til" | "at" | "in"))
            .collect();
        duration(&words).or_else(|| clock(&words))
    }
}

/// Reads a text that starts with `OFF` and goes on. `None` if it is a sentence, not the command.
pub(super) fn read_off(body: &str) -> Option<Command> {
    let body = body.to_lowercase();
    let rest = body.split_once("off")?.1.trim_start_matches(|c: char| !c.is_alphanumeric());
    let has_end = ["until", "til"].iter().any(|word| rest.starts_with(word));
    let has_number = rest.starts_with(|c: char| c.is_ascii_digit());
    match Until::parse(rest) {
        Some(until @ Until::For(_)) if !rest.starts_with("in") => Some(Command::Off(Some(until))),
        Some(until) if has_end || (has_number && rest.contains(['m', ':'])) => {
            Some(Command::Off(Some(until)))
        }
        _ if ["today", "tonight", "tomorrow", "now", "duty"]
            .contains(&rest.trim_start_matches("for ").trim_end_matches(['.', '!', ' '])) =>
        {
            Some(Command::OffUnclear)
        }
        _ => (has_end || (has_number && rest.split_whitespace().count() <= 2))
            .then_some(Command::OffUnclear),
    }
}

fn duration(words: &[&str]) -> Option<Until> {
    let text = match words {
        ["a" | "an", rest @ ..] => format!("1 {}", rest.join(" ")),
        _ => words.join(" "),
    };
    let span = jiff::fmt::friendly::SpanParser::new().parse_span(text).ok()?;
    let duration = span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()?;
    (duration.is_positive() && duration <= LONGEST).then_some(Until::For(duration))
}

fn clock(words: &[&str]) -> Option<Until> {
    let day = words.iter().find_map(|word| day_named(word));
    let time: String = words.iter().filter(|word| day_named(word).is_none()).copied().collect();
    let times = match time.as_str() {
        "" if day.is_some() => vec![civil::Time::midnight()],
        "midnight" => vec![civil::Time::midnight()],
        "noon" => vec![civil::time(12, 0, 0, 0)],
        time => times_of_day(time)?,
    };
    Some(Until::Clock { day, times })
}

fn day_named(word: &str) -> Option<Day> {
    if matches!(word, "tomorrow" | "tmrw") {
        return Some(Day::Tomorrow);
    }
    WEEKDAYS.iter().position(|day| word.len() >= 3 && day.starts_with(word)).map(Day::Weekday)
}

/// `7` can be morning or evening; `7am`, `07:00` and `19:00` cannot.
fn times_of_day(text: &str) -> Option<Vec<civil::Time>> {
    let (digits, half) = text.split_at(text.find(['a', 'p']).unwrap_or(text.len()));
    let (hour, minute) = match digits.split_once([':', '.']) {
        Some(parts) => parts,
        None if digits.len() > 2 => digits.split_at_checked(digits.len() - 2)?,
        None => (digits, "0"),
    };
    let (hour, minute): (i8, i8) = (hour.parse().ok()?, minute.parse().ok()?);
    let hours = match (half, hour) {
        ("a" | "am", 1..=12) => vec![hour % 12],
        ("p" | "pm", 1..=12) => vec![hour % 12 + 12],
        ("", 1..=12) if !digits.starts_with('0') => vec![hour % 12, hour % 12 + 12],
        ("", _) => vec![hour],
        _ => return None,
    };
    hours.into_iter().map(|hour| civil::Time::new(hour, minute, 0, 0).ok()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When an `OFF` sent on Saturday at 20:00 ends. The clocks go forward that night.
    fn end_of(body: &str) -> String {
        let zone = TimeZone::get("America/Los_Angeles").unwrap();
        let Some(Command::Off(Some(until))) = read_off(body) else { panic!("{body} has no end") };
        let end = until.resolve("2027-03-13T20:00-08:00".parse().unwrap(), &zone).unwrap();
        end.to_zoned_datetime(zone).strftime("%a %H:%M").to_string()
    }

    #[test]
    fn ends_are_read_as_people_write_them() {
        for (body, end) in [
            ("OFF 2h", "Sat 22:00"),
            ("off for 90 minutes.", "Sat 21:30"),
            ("Off 1.5 hrs", "Sat 21:30"),
            ("off for an hour", "Sat 21:00"),
            ("OFF 8h", "Sun 05:00"),
            ("OFF 2 days", "Mon 21:00"),
            ("OFF until 7am", "Sun 07:00"),
            ("off till 7:30 P.M.", "Sun 19:30"),
            ("off until 9", "Sat 21:00"),
            ("off until 09:00", "Sun 09:00"),
            ("off until 12am", "Sun 00:00"),
            ("off until Monday 6am", "Mon 06:00"),
            ("off until tomorrow at noon", "Sun 12:00"),
        ] {
            assert_eq!(end_of(body), end, "{body}");
        }
    }

    #[test]
    fn an_unreadable_end_is_refused_rather_than_sent_to_a_customer() {
        for body in ["OFF today", "off until later", "OFF 2", "off until 25:00", "off 9999999 days"]
        {
            assert_eq!(read_off(body), Some(Command::OffUnclear), "{body}");
        }
        assert_eq!(read_off("Off at 5"), None);
        assert_eq!(read_off("Off in 10 minutes"), None);
    }
}
