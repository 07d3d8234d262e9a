//! Results go to stdout, and everything else to stderr. Users' text never controls the terminal.

use std::{
    borrow::Cow,
    fmt::Display,
    io::{self, Write},
};

use baton_app::views::{List, Time};
use baton_core::{settings::Settings, sms::harmless};
use comfy_table::{ContentArrangement, Table, presets};
use serde::Serialize;

/// Unlike `println!`, it does not panic when the reader has gone.
pub(crate) fn line(text: impl Display) -> io::Result<()> {
    writeln!(io::stdout().lock(), "{text}")
}

pub(crate) fn note(text: impl Display) {
    // There is nowhere to report that stderr is closed.
    let _ = writeln!(io::stderr().lock(), "{text}");
}

pub(crate) fn json(value: &impl Serialize) -> anyhow::Result<()> {
    write_json(&serde_json::to_vec_pretty(value)?)
}

fn write_json(json: &[u8]) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    Ok(out.write_all(&escape_controls(json)).and_then(|()| out.write_all(b"\n"))?)
}

/// JSON escapes the common control characters itself. This escapes DEL and the C1 set too.
pub(crate) fn escape_controls(json: &[u8]) -> Cow<'_, [u8]> {
    if !json.contains(&0xc2) && !json.contains(&0x7f) {
        return json.into();
    }
    let escape = |c: char| {
        if c >= '\u{7f}' && c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.into() }
    };
    String::from_utf8_lossy(json).chars().map(escape).collect::<String>().into_bytes().into()
}

pub(crate) fn json_line(value: &impl Serialize) -> anyhow::Result<()> {
    write_json(&serde_json::to_vec(value)?)
}

/// On the organization's clock.
pub(crate) fn time(settings: &Settings, Time(at): Time) -> String {
    settings.zone().to_datetime(at).strftime("%Y-%m-%d %H:%M:%S").to_string()
}

/// `value` as JSON, or else a sentence.
pub(crate) fn either(
    as_json: bool,
    value: &impl Serialize,
    words: impl Display,
) -> anyhow::Result<()> {
    if as_json { json(value) } else { Ok(line(words)?) }
}

/// A list as JSON, or else as a table.
pub(crate) fn list<T: Serialize, const N: usize>(
    as_json: bool,
    list: List<T>,
    header: [&str; N],
    row: impl FnMut(T) -> [String; N],
) -> anyhow::Result<()> {
    if as_json { json(&list) } else { Ok(table(header, list.items.into_iter().map(row))?) }
}

pub(crate) fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> io::Result<()> {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_content_arrangement(ContentArrangement::Disabled)
        .set_header(header);
    table.add_rows(rows.into_iter().map(|row| row.map(|cell| harmless(&cell))));
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
    line(table.trim_fmt())
}

/// An error and its causes, leaving out any that it already quotes.
pub(crate) fn describe(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |text, cause| {
        if text.contains(&cause) { text } else { format!("{text}: {cause}") }
    })
}
