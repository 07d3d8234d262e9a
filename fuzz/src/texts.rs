//! Whatever an operator or a customer might type: commands, reactions and set phrases.

#![no_main]

use baton_core::{
    command::{self, Command, Reading},
    phrases,
    reaction::Reaction,
    sms,
};
use jiff::{Timestamp, tz::TimeZone};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match command::read(text, &[]) {
        Reading::Command(Command::Off(Some(until)) | Command::Eta(_, until)) => {
            let now = Timestamp::UNIX_EPOCH;
            assert!(until.resolve(now, &TimeZone::UTC).is_none_or(|end| end > now));
        }
        Reading::Coded(digits, words) => assert!(text.contains(&digits) && text.contains(words)),
        _ => {}
    }
    let _ = (
        Reaction::parse(text).map(|it| it.code()),
        phrases::is_auto_reply(text),
        phrases::is_thanks(text),
    );
    assert_eq!(sms::split(text, 8).concat(), text);
    assert!(baton_core::digest::action_items(text).iter().all(|item| text.contains(item)));
});
