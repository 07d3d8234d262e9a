//! Reactions, which phones send as ordinary text such as `Liked “#417 ...”`.

use crate::{code::Code, desk::Slip};

/// How an iPhone starts a reaction that quotes a text, and whether it is a like.
const OPENINGS: &[(&str, bool)] = &[
    ("liked", true),
    ("loved", false),
    ("disliked", false),
    ("laughed at", false),
    ("emphasized", false),
    ("emphasised", false),
    ("questioned", false),
    ("le gustó", true),
    ("le gusta", true),
    ("le encantó", false),
    ("le encanta", false),
    ("no le gustó", false),
    ("no le gusta", false),
    ("a aimé", true),
    ("a adoré", false),
];
const THINGS: &[&str] = &[
    "an image",
    "a photo",
    "a movie",
    "a video",
    "an attachment",
    "an audio message",
    "a sticker",
    "a gif",
    "a link",
    "a voice message",
    "a contact",
    "a location",
    "a message",
];
const OPENING_QUOTES: [char; 5] = ['“', '"', '„', '«', '‘'];
const CLOSING_QUOTES: [char; 6] = ['”', '"', '“', '»', '’', '…'];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reaction {
    /// A like or thumbs-up, as opposed to any other reaction or the removal of one.
    pub is_like: bool,
    quoted: String,
}

impl Reaction {
    pub fn parse(body: &str) -> Option<Self> {
        // Google Messages marks a removal only by the invisible character around the emoji.
        let removed = body.chars().take(8).any(|character| character == '\u{200c}');
        let body = body.replace(['\u{200b}', '\u{200c}'], "");
        let body = body.trim();
        let Some((opening, quoted)) = body.split_once(OPENING_QUOTES) else {
            let body = spaced(body);
            let opening = THINGS.iter().find_map(|thing| body.strip_suffix(thing))?;
            return meaning(opening.trim()).map(|_| Self { is_like: false, quoted: String::new() });
        };
        let (opening, quoted) = (spaced(opening), quoted.trim_start());
        let is_like = match meaning(&opening).filter(|_| quoted.ends_with(CLOSING_QUOTES)) {
            Some(is_like) => is_like && !removed,
            // In any other language, a few words around one of our own texts give it away.
            None if opening.chars().count() <= 40 && leading_code(quoted).is_some() => false,
            None => return None,
        };
        Some(Self { is_like, quoted: quoted.to_owned() })
    }

    /// The case that the quoted text is about.
    pub fn code(&self) -> Option<Code> {
        leading_code(&self.quoted)
    }

    /// Whether the quoted text is the case's code followed by its customer, as an alert is.
    pub(crate) fn quotes_alert(&self, slip: &Slip) -> bool {
        let start: String = slip.customer.chars().take(4).collect();
        self.quoted.starts_with(&format!("#{} {start}", slip.code))
    }

    /// Whether the quoted text names the case with this code anywhere.
    pub(crate) fn mentions(&self, code: Code) -> bool {
        self.quoted.match_indices('#').any(|(at, _)| leading_code(&self.quoted[at..]) == Some(code))
    }
}

fn spaced(text: &str) -> String {
    text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Whether the words before the quotation are a like; `None` if they are no reaction at all.
fn meaning(opening: &str) -> Option<bool> {
    if let Some((_, is_like)) = OPENINGS.iter().find(|(words, _)| *words == opening) {
        return Some(*is_like);
    }
    if opening.starts_with("removed ") && opening.ends_with(" from") {
        return Some(false);
    }
    let reacted = opening.strip_prefix("reacted ");
    let emoji = reacted.unwrap_or(opening).strip_suffix(" to")?;
    let is_emoji = !emoji.is_ascii() && !emoji.contains(char::is_alphabetic);
    (is_emoji || reacted.is_some()).then(|| emoji.contains('👍'))
}

/// The code with which `text` starts, unless the quotation was cut off within it.
fn leading_code(text: &str) -> Option<Code> {
    let rest = text.strip_prefix('#')?;
    let end = rest.find(|character: char| !character.is_ascii_digit())?;
    Code::parse(&rest[..end]).filter(|_| !rest[end..].starts_with('…'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(body: &str) -> Option<(bool, Option<String>)> {
        Reaction::parse(body).map(|it| (it.is_like, it.code().map(|code| code.to_string())))
    }

    #[test]
    fn likes_name_their_case() {
        for body in [
            "Liked “#418 +12025550150: Bin is full\nReply OK 418 to take it.”",
            "Liked \"#418 +1202…\"",
            "Reacted 👍🏽 to “#418 x”",
            "\u{200a}\u{200b}👍\u{200b} to “\u{200a}#418 x\u{200a}”\u{200a}",
            "A aimé « #418 x »",
        ] {
            assert_eq!(read(body), Some((true, Some("418".into()))), "{body}");
        }
    }

    #[test]
    fn other_reactions_are_not_likes() {
        for body in [
            "Loved “#418 x”",
            "Disliked “DONE 418”",
            "Removed a like from “#418 x”",
            "Reacted 🎉 to “#418 x”",
            "\u{200a}\u{200c}👍\u{200c} to “\u{200a}#418 x\u{200a}”",
            "Liked an image",
            "👍 to a photo",
            "Nauroi viestille “#418 x”",
        ] {
            assert_eq!(read(body).map(|(is_like, _)| is_like), Some(false), "{body}");
        }
    }

    #[test]
    fn ordinary_quotations_are_not_reactions() {
        for body in [
            "Look for the sign “Deliveries”",
            "Go to \"Gate B\"",
            "Liked your yard",
            "I liked \"it\"",
        ] {
            assert_eq!(read(body), None, "{body}");
        }
    }

    #[test]
    fn a_code_cut_short_names_nothing() {
        assert_eq!(read("Liked “#418…”"), Some((true, None)));
    }
}
