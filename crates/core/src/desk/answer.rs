//! What Baton says back to an operator when their text changes no case.

use jiff::Timestamp;

use super::Slip;
use crate::{
    case::{Refusal, Standing},
    code::Code,
    compose::Content,
    failure::Cause,
    letters::Letter,
    settings::Settings,
    sms, time,
    wording::Phrase,
};

/// The most cases that one text lists.
const MOST_LISTED: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    /// Asks for the kept text's case. It may have taken the place of another.
    Which {
        replaced: Option<Content>,
    },
    /// Asks for a command again, with one of these codes.
    WhichCase(&'static str, Vec<Code>),
    KeptExpired(Content),
    /// Their text was too old to act on.
    Stale(Content),
    /// What the owner could not be emailed.
    ForOwner(Letter),
    /// The job that they hold has changed, and is now this.
    JobChanged(Code, String),
    JobCancelled(Code),
    EtaUnclear(Code),
    NoCase,
    NothingOpen,
    UnknownCode(String),
    UnknownOperator,
    List,
    Help,
    Off(Option<Timestamp>),
    OffUnclear,
    On {
        on_shift: bool,
    },
    MediaNotSent(usize),
    Refused(Code, Refusal),
    JobStarted(Code),
    JobArriving(Code, Timestamp),
    NotSent(Code, Cause),
    NotDelivered {
        code: Code,
        customer: String,
        content: Content,
        cause: Cause,
    },
}

impl Answer {
    /// The case that the answer is about, and its words.
    pub fn words(&self, settings: &Settings, slips: &[Slip]) -> (Option<Code>, String) {
        let say = |phrase, values: &[(&str, &str)]| settings.wording.say(phrase, values);
        let about = |code: &Code, phrase, values: &[(&str, &str)]| {
            (Some(*code), say(phrase, &[values, &[("code", &code.to_string())]].concat()))
        };
        let excerpt = |content: &Content| sms::snippet(&content.with_links(), 40);
        let mut open: Vec<&Slip> = slips.iter().filter(|slip| slip.seat.is_open()).collect();
        open.sort_by_key(|slip| (slip.seat.standing != Standing::Holding, slip.seat.since));
        let words = match self {
            Self::Which { replaced } => {
                let question = say(
                    Phrase::Which,
                    &[("codes", &codes(&open)), ("cases", &list(settings, &open))],
                );
                let dropped = replaced
                    .iter()
                    .map(|old| say(Phrase::KeptReplaced, &[("text", &excerpt(old))]));
                [question].into_iter().chain(dropped).collect::<Vec<_>>().join("\n")
            }
            Self::WhichCase(command, fitting) => {
                open.retain(|slip| fitting.contains(&slip.code));
                let (codes, cases) = (codes(&open), list(settings, &open));
                say(
                    Phrase::WhichCase,
                    &[("codes", &codes), ("cases", &cases), ("command", command)],
                )
            }
            Self::KeptExpired(content) => say(Phrase::KeptExpired, &[("text", &excerpt(content))]),
            Self::Stale(content) => say(Phrase::Stale, &[("text", &excerpt(content))]),
            Self::ForOwner(letter) => {
                let detail = if letter.html.is_some() { "" } else { &letter.text };
                let text =
                    sms::shorten(&sms::one_line(&format!("{}. {detail}", letter.subject)), 600);
                return (letter.code, say(Phrase::ForOwner, &[("text", &text)]));
            }
            Self::NoCase => say(Phrase::NoCase, &[]),
            Self::List if !open.is_empty() => list(settings, &open),
            Self::List | Self::NothingOpen => say(Phrase::NothingOpen, &[]),
            Self::UnknownCode(digits) => {
                say(Phrase::UnknownCode, &[("code", &sms::shorten(digits, 12))])
            }
            Self::UnknownOperator => {
                let ids: Vec<&str> = settings.operators.iter().map(|it| it.id.as_str()).collect();
                say(Phrase::UnknownOperator, &[("operators", &sms::shorten(&ids.join(", "), 300))])
            }
            Self::Help => say(Phrase::Help, &[]),
            Self::Off(None) => say(Phrase::Off, &[]),
            Self::Off(Some(until)) => {
                say(Phrase::OffUntil, &[("time", &time::clock_time(*until, settings.zone()))])
            }
            Self::OffUnclear => say(Phrase::OffUnclear, &[]),
            Self::On { on_shift } => {
                say(if *on_shift { Phrase::On } else { Phrase::OnOffShift }, &[])
            }
            Self::MediaNotSent(count) => {
                say(Phrase::MediaNotSent, &[("count", &count.to_string())])
            }
            Self::Refused(code, refusal) => {
                return match refusal {
                    Refusal::Closed => about(code, Phrase::AlreadyClosed, &[]),
                    Refusal::HeldBy(holder) => {
                        about(code, Phrase::HeldBy, &[("operator", settings.name_of(holder))])
                    }
                    Refusal::NotAJob => about(code, Phrase::NotAJob, &[]),
                    Refusal::NotHolder => about(code, Phrase::NotYours, &[]),
                    Refusal::NobodyToAnswer => {
                        Self::NotSent(*code, Cause::InvalidRecipient).words(settings, slips)
                    }
                    Refusal::Absent(operator, absence) => {
                        let (name, reason) = (settings.name_of(operator), absence.to_string());
                        about(code, Phrase::CannotGive, &[("operator", name), ("reason", &reason)])
                    }
                };
            }
            Self::JobChanged(code, text) => {
                return about(code, Phrase::OfferChanged, &[("text", text)]);
            }
            Self::JobCancelled(code) => return about(code, Phrase::OfferCancelled, &[]),
            Self::EtaUnclear(code) => return about(code, Phrase::EtaUnclear, &[]),
            Self::JobStarted(code) => return about(code, Phrase::JobStarted, &[]),
            Self::JobArriving(code, at) => {
                return about(
                    code,
                    Phrase::JobArriving,
                    &[("time", &time::clock_time(*at, settings.zone()))],
                );
            }
            Self::NotSent(code, cause) => {
                return about(code, Phrase::NotSent, &[("reason", &say(cause.phrase(), &[]))]);
            }
            Self::NotDelivered { code, customer, content, cause } => {
                let (text, reason) = (excerpt(content), say(cause.phrase(), &[]));
                let values =
                    [("customer", customer.as_str()), ("text", &text), ("reason", &reason)];
                return about(code, Phrase::NotDelivered, &values);
            }
        };
        (None, words)
    }
}

fn codes(slips: &[&Slip]) -> String {
    let codes = slips.iter().take(MOST_LISTED).map(|slip| format!("#{}", slip.code));
    codes.collect::<Vec<_>>().join(" / ")
}

fn list(settings: &Settings, slips: &[&Slip]) -> String {
    let line = |slip: &&Slip| {
        let held = slip.seat.standing == Standing::Holding;
        let phrase = if held { Phrase::ListHeld } else { Phrase::ListWaiting };
        let values = [("customer", slip.customer.as_str()), ("text", &slip.snippet)];
        format!("#{} {}", slip.code, settings.wording.say(phrase, &values))
    };
    let mut lines: Vec<String> = slips.iter().take(MOST_LISTED).map(line).collect();
    if let Some(more) = slips.len().checked_sub(MOST_LISTED).filter(|&more| more > 0) {
        lines.push(settings.wording.say(Phrase::ListMore, &[("count", &more.to_string())]));
    }
    lines.join("\n")
}
