//! When an operator works: weekly shifts, and dated overrides that win over them.

use jiff::{Timestamp, ToSpan, civil, tz::TimeZone};
use serde::{Deserialize, Serialize};

/// The same hours on some days of each week, by the clock on the organization's wall.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shift {
    /// The days on which it starts. Monday is 1.
    pub days: Vec<i8>,
    pub from: civil::Time,
    /// On the next day, unless later than `from`.
    pub to: civil::Time,
}

/// A holiday or an extra shift.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Override {
    pub from: Timestamp,
    pub to: Timestamp,
    pub on_duty: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Schedule {
    /// Empty for someone who is always on duty.
    pub shifts: Vec<Shift>,
    /// Where they overlap, the last one counts.
    pub overrides: Vec<Override>,
}

impl Schedule {
    pub fn is_on_duty(&self, at: Timestamp, zone: &TimeZone) -> bool {
        match self.overrides.iter().rev().find(|dated| (dated.from..dated.to).contains(&at)) {
            Some(dated) => dated.on_duty,
            None => {
                self.shifts.is_empty()
                    || self.shifts_around(at, zone, 0).any(|(from, to)| (from..to).contains(&at))
            }
        }
    }

    /// The first instant on duty, from `at` on.
    pub(crate) fn next_on_duty(&self, at: Timestamp, zone: &TimeZone) -> Option<Timestamp> {
        let edges = self.overrides.iter().flat_map(|dated| [dated.from, dated.to]);
        let marks: Vec<Timestamp> = edges.filter(|&edge| edge > at).chain([at]).collect();
        let starts = marks.iter().flat_map(|&mark| self.shifts_around(mark, zone, 8));
        let mut candidates: Vec<Timestamp> =
            starts.map(|(from, _)| from).filter(|&from| from > at).chain(marks.clone()).collect();
        candidates.sort();
        candidates.into_iter().find(|&candidate| self.is_on_duty(candidate, zone))
    }

    /// The stretches of `date` on duty, in minutes by the wall clock.
    pub fn minutes_on(&self, date: civil::Date, zone: &TimeZone) -> Vec<[u16; 2]> {
        let midnight = |date: civil::Date| zone.to_timestamp(date.into()).ok();
        let Some((start, end)) = midnight(date).zip(date.tomorrow().ok().and_then(midnight)) else {
            return Vec::new();
        };
        let dated = self.overrides.iter().map(|dated| (dated.from, dated.to));
        let edges =
            self.shifts_around(start, zone, 0).chain(dated).flat_map(|(from, to)| [from, to]);
        let mut edges: Vec<_> =
            edges.filter(|edge| (start..end).contains(edge)).chain([start, end]).collect();
        edges.sort();
        let minute = |at| match zone.to_datetime(at) {
            _ if at == end => DAY,
            time => time.hour() as u16 * 60 + time.minute() as u16,
        };
        let off = edges.windows(2).filter(|pair| !self.is_on_duty(pair[0], zone));
        gaps(off.map(|pair| [minute(pair[0]), minute(pair[1])]).collect())
    }

    /// Each shift that starts between the day before `at` and `days_ahead` after it.
    fn shifts_around<'a>(
        &'a self,
        at: Timestamp,
        zone: &'a TimeZone,
        days_ahead: i64,
    ) -> impl Iterator<Item = (Timestamp, Timestamp)> + 'a {
        let today = zone.to_datetime(at).date();
        let dates = (-1..=days_ahead).filter_map(move |n| today.checked_add(n.days()).ok());
        dates.flat_map(move |date| self.shifts.iter().filter_map(move |shift| shift.on(date, zone)))
    }
}

const DAY: u16 = 24 * 60;

/// The minutes of a day that are in none of `stretches`.
pub fn gaps(mut stretches: Vec<[u16; 2]>) -> Vec<[u16; 2]> {
    stretches.retain(|[from, to]| from < to);
    stretches.sort();
    let (mut gaps, mut reached) = (Vec::new(), 0);
    for [from, to] in stretches.into_iter().chain([[DAY, DAY]]) {
        gaps.extend((reached < from).then_some([reached, from]));
        reached = reached.max(to);
    }
    gaps
}

impl Shift {
    fn on(&self, date: civil::Date, zone: &TimeZone) -> Option<(Timestamp, Timestamp)> {
        if !self.days.contains(&date.weekday().to_monday_one_offset()) {
            return None;
        }
        let last_day = if self.to > self.from { date } else { date.tomorrow().ok()? };
        let from = zone.to_timestamp(date.to_datetime(self.from)).ok()?;
        Some((from, zone.to_timestamp(last_day.to_datetime(self.to)).ok()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn zone() -> TimeZone {
        TimeZone::get("America/Los_Angeles").unwrap()
    }

    fn at(text: &str) -> Timestamp {
        text.parse().unwrap()
    }

    fn saturday_nights() -> Schedule {
        let shift =
            Shift { days: vec![6], from: civil::time(22, 0, 0, 0), to: civil::time(6, 0, 0, 0) };
        Schedule { shifts: vec![shift], overrides: vec![] }
    }

    #[test]
    fn a_night_shift_ends_by_the_wall_clock_when_the_clocks_change() {
        let on = |time| saturday_nights().is_on_duty(at(time), &zone());
        assert!(!on("2027-03-13T21:59-08:00") && on("2027-03-13T22:00-08:00"));
        assert!(on("2027-03-14T05:59-07:00") && !on("2027-03-14T06:00-07:00"));
        assert!(on("2027-11-07T01:30-07:00") && on("2027-11-07T01:30-08:00"));
        assert!(on("2027-11-07T05:59-08:00") && !on("2027-11-07T06:00-08:00"));
    }

    #[test]
    fn the_next_shift_is_found_beyond_a_long_holiday() {
        let mut schedule = saturday_nights();
        let (from, to) = (at("2027-01-01T00:00-08:00"), at("2027-02-01T00:00-08:00"));
        schedule.overrides.push(Override { from, to, on_duty: false });
        assert_eq!(schedule.next_on_duty(from, &zone()), Some(at("2027-02-06T22:00-08:00")));
    }
}
