//! What text costs and how much of it fits in a message.

use unicode_segmentation::UnicodeSegmentation;

/// The longest body that a carrier takes, as measured by [`length`].
pub const MAX_LENGTH: usize = 1600;

const GSM_ACCENTED: &str = "£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà";
const GSM_ESCAPED: &str = "^{}[]\\|~€\u{c}";

/// Length in UTF-16 units, the most cautious way of counting an emoji.
pub fn length(text: &str) -> usize {
    text.encode_utf16().count()
}

fn septets(character: char) -> Option<usize> {
    match character {
        _ if GSM_ESCAPED.contains(character) => Some(2),
        '`' => None,
        ' '..='z' | '\n' | '\r' => Some(1),
        _ => GSM_ACCENTED.contains(character).then_some(1),
    }
}

/// The first character that would switch the whole message from GSM-7 to the dearer UCS-2.
pub fn first_outside_gsm(text: &str) -> Option<char> {
    text.chars().find(|&character| septets(character).is_none())
}

/// How many segments `text` is billed as.
pub fn segments(text: &str) -> usize {
    let (units, alone, each) = match text.chars().map(septets).sum::<Option<usize>>() {
        Some(septets) => (septets, 160, 153),
        None => (length(text), 70, 67),
    };
    if units <= alone { 1 } else { units.div_ceil(each) }
}

/// The start of `text` on one line and in GSM-7, to remind someone which text is meant.
pub fn snippet(text: &str, characters: usize) -> String {
    let plain: String = text
        .chars()
        .filter_map(|character| match character {
            '‘' | '’' => Some('\''),
            '“' | '”' => Some('"'),
            _ if character.is_whitespace() => Some(' '),
            _ if septets(character).is_some() => Some(character),
            _ => character.is_alphanumeric().then_some('?'),
        })
        .collect();
    shorten(&one_line(&plain), characters)
}

/// `text` with each run of white space or control characters made one space.
pub fn one_line(text: &str) -> String {
    let words = text.split(|character: char| character.is_whitespace() || character.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// `text` without control characters, or the marks that turn the direction of writing.
pub fn harmless(text: &str) -> String {
    let is_control = |c: char| {
        (c.is_control() && c != '\n')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.replace(is_control, " ")
}

/// At most `characters` of `text`, with dots if there was more.
pub fn shorten(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}...", text[..end].trim_end()),
        None => text.to_owned(),
    }
}

/// Cuts `text` into pieces of at most `limit` units that join up to `text` again. It cuts after a
/// space where one is near, and otherwise between characters as a reader sees them.
pub fn split(mut text: &str, limit: usize) -> Vec<&str> {
    let mut pieces = Vec::new();
    while length(text) > limit {
        let (piece, rest) = text.split_at(cut(text, limit));
        pieces.push(piece);
        text = rest;
    }
    pieces.push(text);
    pieces
}

fn cut(text: &str, limit: usize) -> usize {
    let mut used = 0;
    let mut fitting = text.char_indices().skip_while(|(_, character)| {
        used += character.len_utf16();
        used <= limit.max(2)
    });
    let most = fitting.next().map_or(text.len(), |(index, _)| index);
    let boundaries: Vec<usize> = text
        .grapheme_indices(true)
        .skip(1)
        .map(|(at, _)| at)
        .take_while(|&at| at <= most)
        .collect();
    let mut near = boundaries.iter().rev().take(limit / 8);
    let after_space = near.find(|&&at| text[..at].ends_with(char::is_whitespace));
    after_space.or(boundaries.last()).copied().unwrap_or(most)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_emoji_triples_the_bill() {
        let plain = "a".repeat(150);
        assert_eq!(segments(&plain), 1);
        assert_eq!(segments(&format!("🚨 {plain}")), 3);
        assert_eq!(segments(&"€".repeat(81)), 2);
    }

    #[test]
    fn a_family_emoji_is_not_cut_apart() {
        assert_eq!(split("abc👨‍👩‍👧def", 9), ["abc", "👨‍👩‍👧d", "ef"]);
    }

    #[test]
    fn a_snippet_is_one_cheap_line() {
        assert_eq!(snippet("It’s 🔥\nthe bin by the gate", 14), "It's the bin b...");
    }
}
