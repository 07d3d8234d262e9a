//! Keeps users' text from being run by a spreadsheet.

use std::borrow::Cow;

/// `text`, with an apostrophe in front if a spreadsheet would take it for a formula.
pub fn cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}").into() } else { text.into() }
}
