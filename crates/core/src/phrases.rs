//! Recognises the set phrases that carriers, phones and polite customers use.

use serde::{Deserialize, Serialize};

/// What a word reserved by carriers asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Consent {
    Stop,
    Start,
    Help,
}

/// The meaning of `body`, if the whole of it is a reserved word.
pub fn consent(body: &str) -> Option<Consent> {
    match body.trim().trim_end_matches(['.', '!']).to_ascii_lowercase().as_str() {
        "stop" | "stopall" | "unsubscribe" | "cancel" | "end" | "quit" | "revoke" | "optout" => {
            Some(Consent::Stop)
        }
        "start" | "yes" | "unstop" => Some(Consent::Start),
        "help" | "info" => Some(Consent::Help),
        _ => None,
    }
}

/// Lower-case words with one space between them, without apostrophes or other marks.
pub(crate) fn bare_words(text: &str) -> String {
    let text = text.to_lowercase().replace(['\'', '’'], "");
    let words = text.split(|character: char| !character.is_alphanumeric());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Whether a phone or a car wrote `body`, not its owner.
///
/// "I'm driving over now" is a real reply, so a mention of driving is not enough: the text must
/// have a phrase that only machines use, or be one of their stock sentences whole.
pub fn is_auto_reply(body: &str) -> bool {
    const MARKS: &[&str] = &[
        "with focus turned on",
        "with driving focus",
        "with do not disturb",
        "do not disturb while driving",
        "not receiving notifications",
        "see your message when i get where",
        "sent from my car",
        "sent from android auto",
        "this is an automatic reply",
        "this is an automatic response",
        "this is an automated reply",
        "this is an automated response",
        "this is an automated message",
        "this is an automatic message",
        "this is an auto reply",
        "con el modo de concentración",
        "con no molestar",
    ];
    const OPENINGS: &[&str] = &[
        "auto reply",
        "autoreply",
        "auto response",
        "autoresponse",
        "automatic reply",
        "automated reply",
        "automatic response",
        "automated response",
        "automated message",
        "away message",
        "out of office",
    ];
    const AWAY: &[&str] = &[
        "driving",
        "currently driving",
        "currently away",
        "away right now",
        "away from my phone",
        "currently unavailable",
        "unavailable right now",
        "out of the office",
        "currently out of the office",
    ];
    const LATER: &[&str] = &[
        "get back to you",
        "cant text",
        "cant respond",
        "cant reply",
        "cant talk",
        "cannot text",
        "cannot respond",
        "cannot reply",
        "unable to respond",
        "unable to reply",
        "unable to text",
        "unable to answer",
        "see your message",
        "will respond",
        "will reply",
        "ill respond",
        "ill reply",
    ];
    let words = bare_words(body);
    let said = words.strip_prefix("sorry ").unwrap_or(&words);
    let said = ["im ", "i am "].iter().find_map(|me| said.strip_prefix(me)).unwrap_or(said);
    let has = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(phrase));
    has(MARKS)
        || OPENINGS.iter().any(|opening| words.starts_with(opening))
        || (said != "driving" && AWAY.contains(&said.strip_suffix(" right now").unwrap_or(said)))
        || AWAY[1..].contains(&said)
        || (AWAY.iter().any(|away| said.starts_with(away)) && has(LATER))
}

/// Whether `body` is thanks and nothing more, so that nobody is waiting for an answer.
pub fn is_thanks(body: &str) -> bool {
    const THANKS: &[&str] = &[
        "thanks",
        "thank",
        "thx",
        "thanx",
        "thnx",
        "ty",
        "tysm",
        "cheers",
        "gracias",
        "appreciate",
    ];
    const FILLER: &[&str] = &[
        "you", "u", "so", "very", "much", "a", "lot", "again", "many", "ok", "okay", "k", "great",
        "perfect", "awesome", "cool", "good", "sounds", "got", "it", "i", "muchas", "guys", "all",
    ];
    let words = bare_words(body);
    if words.is_empty() {
        return body.contains(['👍', '🙏', '❤', '👌']) && !body.contains('?');
    }
    !body.contains('?')
        && words.split(' ').any(|word| THANKS.contains(&word))
        && words.split(' ').all(|word| THANKS.contains(&word) || FILLER.contains(&word))
}

/// Whether `body` only rounds a conversation off: thanks, agreement, a goodbye or a reaction.
pub(crate) fn is_closing(body: &str) -> bool {
    const CLOSING: &[&str] = &[
        "ok", "okay", "k", "kk", "sounds", "good", "great", "perfect", "awesome", "cool", "got",
        "it", "will", "do", "see", "you", "ya", "u", "then", "there", "soon", "bye", "np", "no",
        "problem", "worries", "too", "alright", "stop", "lol", "thanks", "thank", "thx",
    ];
    let words = bare_words(body);
    let is_agreement = words != "no"
        && words != "problem"
        && !body.contains('?')
        && words.split(' ').all(|word| CLOSING.contains(&word));
    is_agreement || is_thanks(body) || crate::reaction::Reaction::parse(body).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_message_opts_out() {
        for word in
            ["STOP", " stopall\n", "Unsubscribe", "Cancel.", "end", "QUIT", "revoke", "OptOut"]
        {
            assert_eq!(consent(word), Some(Consent::Stop), "{word}");
        }
        for text in ["Stop by at 3", "cancel my order", "Cancel?", "the end"] {
            assert_eq!(consent(text), None, "{text}");
        }
    }

    #[test]
    fn machines_are_told_from_drivers() {
        for text in [
            "I’m driving with Focus turned on. I’ll see your message when I get where I’m going.",
            "(I’m not receiving notifications. If this is urgent, reply “urgent” to send a notification through with your original message.)",
            "I'm driving right now",
            "I'm driving - Sent from My Car",
            "Auto-Reply: away until Monday",
            "Driving, can't text.",
            "I'm away from my phone right now.",
            "I'm driving right now and will see your message when I arrive",
            "I am currently away and will respond when I return",
        ] {
            assert!(is_auto_reply(text), "{text}");
        }
        for text in [
            "I'm driving over now",
            "I'm driving a white truck, unable to find your house",
            "This is an automated gate",
            "Driving to you right now",
            "I'm 10 minutes away",
        ] {
            assert!(!is_auto_reply(text), "{text}");
        }
    }

    #[test]
    fn thanks_with_a_request_is_not_plain_thanks() {
        for text in ["Thanks!", "ok thank you so much 🙏", "👍", "Great, thx"] {
            assert!(is_thanks(text), "{text}");
        }
        for text in ["Thanks, and bring a tarp", "thanks?", "ok", "No thanks", ""] {
            assert!(!is_thanks(text), "{text}");
        }
    }
}
