//! Reads an operator's text as a command, a coded reply or plain words.
//!
//! Only a whole message is a command. `#417` followed by anything is a reply, which is how an
//! operator sends a customer the word "OK" or "Done".

mod until;

pub use until::Until;

use crate::{id::OperatorId, phrases::bare_words, settings::Operator};

/// Digits where a code belongs. They may be mistyped.
pub type Digits = String;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// `OK`. Only that spelling can also be a reply, so `ACK` is told apart from it.
    Take {
        code: Option<Digits>,
        could_be_reply: bool,
    },
    Pass(Option<Digits>),
    Done(Option<Digits>),
    /// `to` is `None` when the name is missing or fits no one operator.
    Give {
        code: Option<Digits>,
        to: Option<OperatorId>,
    },
    /// `GO 417`: the job has started.
    Go(Digits),
    /// `ETA 417 20m`. It needs its code, since `ETA 20m` is something to tell a customer.
    Eta(Digits, Until),
    List,
    Off(Option<Until>),
    /// `OFF` with an end that cannot be read.
    OffUnclear,
    On,
    Help,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reading<'a> {
    Command(Command),
    /// `#417`, and the words after it, which may be none.
    Coded(Digits, &'a str),
    Plain,
}

pub fn read<'a>(body: &'a str, operators: &[Operator]) -> Reading<'a> {
    match coded(body) {
        Some((digits, words)) => Reading::Coded(digits.to_owned(), words),
        None => command(body, operators).map_or(Reading::Plain, Reading::Command),
    }
}

/// Each run of digits in `body` that stands at its start or after a `#`.
pub(crate) fn possible_codes(body: &str) -> impl Iterator<Item = &str> {
    body.split(['#', '＃']).map(|piece| split_digits(piece.trim_start()).0)
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()))
}

fn coded(body: &str) -> Option<(&str, &str)> {
    let invisible =
        |c: char| c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{feff}');
    let rest = body.trim_start_matches(invisible).strip_prefix(['#', '＃'])?;
    let (digits, rest) = split_digits(rest.trim_start());
    if digits.is_empty() {
        return None;
    }
    // A mark that only sets the code apart is dropped; the one in `#417 -5 degrees` is not.
    let attached = rest.trim_start_matches([':', ',', '.', ';', '-', '!', '–', '—']);
    let words = match rest.trim_start().split_once(char::is_whitespace) {
        Some((":" | "-" | "–" | "—", words)) => words,
        _ => attached,
    };
    let says_nothing = words.chars().all(|c| invisible(c) || ".,;!?".contains(c));
    Some((digits, if says_nothing { "" } else { words.trim() }))
}

/// Runs of letters and runs of digits, in lower case. `O.K.` and `4 1 7` are joined up.
fn tokens(body: &str) -> Vec<String> {
    let mut tokens: Vec<String> = Vec::new();
    let mut spelling = false;
    for word in bare_words(body).split(' ') {
        let characters: Vec<char> = word.chars().collect();
        for run in characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            let text: String = run.iter().collect();
            match tokens.last_mut() {
                Some(last) if spelling && run.len() == 1 && is_number(last) == is_number(&text) => {
                    last.push_str(&text);
                }
                _ => {
                    spelling = run.len() == 1;
                    tokens.push(text);
                }
            }
        }
    }
    tokens
}

fn is_number(token: &str) -> bool {
    token.starts_with(|character: char| character.is_ascii_digit())
}

fn command(body: &str, operators: &[Operator]) -> Option<Command> {
    // `OK $300` is a price, and nothing long is a command.
    if body.contains(['$', '€', '£', '%']) || body.trim().len() > 200 {
        return None;
    }
    let tokens = tokens(body);
    let tokens: Vec<&str> = tokens.iter().map(String::as_str).collect();
    match tokens[..] {
        [] if body.trim_start().starts_with('👍') && body.trim().chars().count() <= 2 => {
            on_case("ok", None)
        }
        [] => body.contains(['?', '？']).then_some(Command::Help),
        ["list"] => Some(Command::List),
        ["on"] => Some(Command::On),
        ["off"] => Some(Command::Off(None)),
        ["off", ..] => until::read_off(body),
        ["go", code] if is_number(code) && code.len() >= 3 => Some(Command::Go(code.to_owned())),
        ["eta", code, time, ..]
            if is_number(code)
                && code.len() >= 3
                && (is_number(time) || tokens.len() > 3 || time == "noon") =>
        {
            let rest = body
                .split_once(code)
                .filter(|(_, rest)| !rest.starts_with(char::is_alphanumeric))?
                .1
                .trim();
            let is_minutes = tokens.len() == 3 && is_number(time) && time.len() <= 2;
            let until =
                if is_minutes { Until::parse(&format!("{time}m")) } else { Until::parse(rest) };
            until.map(|until| Command::Eta(code.to_owned(), until))
        }
        ["give", ref rest @ ..] => give(rest, operators),
        [verb] => on_case(verb, None),
        [verb, code] | [code, verb] if is_number(code) => on_case(verb, Some(code.to_owned())),
        _ => None,
    }
}

fn on_case(verb: &str, code: Option<Digits>) -> Option<Command> {
    match verb {
        "ok" | "okay" => Some(Command::Take { could_be_reply: code.is_none(), code }),
        "ack" => Some(Command::Take { could_be_reply: false, code }),
        "pass" => Some(Command::Pass(code)),
        "done" => Some(Command::Done(code)),
        _ => None,
    }
}

/// `GIVE 417 backup`, but not `Give me 10 minutes`.
fn give(rest: &[&str], operators: &[Operator]) -> Option<Command> {
    let (code, name) = match rest {
        [code, name @ ..] if is_number(code) => (Some(*code), name),
        [name @ .., code] if is_number(code) && code.len() >= 3 => (Some(*code), name),
        name => (None, name),
    };
    let name = name.strip_prefix(&["to"]).unwrap_or(name);
    let to = operator_named(&name.concat(), operators);
    let names_a_case = code.is_some_and(|code| code.len() >= 3) && name.len() <= 3;
    (to.is_some() || names_a_case || rest.is_empty())
        .then(|| Command::Give { code: code.map(str::to_owned), to })
}

/// The one operator with this id, or else this name, or else this first name.
fn operator_named(name: &str, operators: &[Operator]) -> Option<OperatorId> {
    let spellings: [fn(&Operator) -> &str; 3] = [
        |operator| operator.id.as_str(),
        |operator| &operator.name,
        |operator| operator.name.split(' ').next().unwrap_or_default(),
    ];
    spellings.into_iter().find_map(|spelling| {
        let mut fitting = operators.iter().filter(|it| tokens(spelling(it)).concat() == name);
        let only = fitting.next().filter(|_| !name.is_empty() && fitting.next().is_none());
        only.map(|operator| operator.id.clone())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{address::Address, schedule::Schedule};

    fn reading(body: &str) -> Reading<'_> {
        let operator = Operator {
            id: OperatorId::new("truck-2"),
            name: "Night Driver".into(),
            phone: Address::new("+12025550103"),
            whatsapp: None,
            email: None,
            slack: None,
            schedule: Schedule::default(),
        };
        read(body, &[operator])
    }

    #[test]
    fn taking_forgives_case_spacing_and_punctuation() {
        let take = Command::Take { code: Some("417".into()), could_be_reply: false };
        for body in [
            "OK 417",
            "ok417",
            " Ack #417! ",
            "O.K. 417",
            "ok: # 417.",
            "417 ok",
            "OK 4 1 7",
            "Okay 417 👍",
        ] {
            assert_eq!(reading(body), Reading::Command(take.clone()), "{body}");
        }
    }

    #[test]
    fn only_a_whole_message_is_a_command() {
        for body in [
            "OK see you at 3",
            "OK $300",
            "ok 3:30",
            "Done with the first load",
            "On my way",
            "Off to the dump",
            "Give me 10 minutes",
            "Give 10 minutes",
            "List is on the door",
            "ETA 20 minutes",
            "ETA 120 minutes",
            "ETA 130 pm",
            "Go ahead",
            "🎉",
        ] {
            assert_eq!(reading(body), Reading::Plain, "{body}");
        }
    }

    #[test]
    fn a_coded_reply_keeps_its_words_exactly() {
        for (body, words) in [
            ("#417 On my way", "On my way"),
            ("# 417: On  my\nway!", "On  my\nway!"),
            ("#417 - On my way", "On my way"),
            ("#417 -5 degrees", "-5 degrees"),
            ("#417 :)", ":)"),
            ("#417 20 minutes", "20 minutes"),
            ("#417 OK", "OK"),
            ("#417.", ""),
            ("#417 ?\u{200b}", ""),
        ] {
            assert_eq!(reading(body), Reading::Coded("417".into(), words), "{body}");
        }
    }

    #[test]
    fn give_finds_an_operator_by_id_or_name() {
        let give = Command::Give { code: Some("417".into()), to: Some(OperatorId::new("truck-2")) };
        for body in ["GIVE 417 truck-2", "give #417 to night driver.", "Give Night 417"] {
            assert_eq!(reading(body), Reading::Command(give.clone()), "{body}");
        }
        let nobody = Command::Give { code: Some("417".into()), to: None };
        assert_eq!(reading("give 417 nobody"), Reading::Command(nobody));
    }
}
