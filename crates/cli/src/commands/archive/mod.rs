//! Digests from a phone's own messages. Nothing leaves the machine unless it is emailed.

mod digest;
mod mail;
mod schedule;
mod source;
mod watch;

use std::io::{BufWriter, Write};

use anyhow::Result;
use baton_app::views::List;
use baton_archive::Message;
use baton_core::{digest::Thread, sms, spreadsheet};
use serde_json::json;
use source::Source;

use crate::output;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Find archives in the usual places
    #[command(after_help = "Example:\n  baton archive sources")]
    Sources {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print every message, oldest first
    #[command(
        after_help = "Example:\n  baton archive export backup.xml --format csv > messages.csv"
    )]
    Export {
        /// What to print
        #[arg(long, value_enum, default_value_t = ExportFormat::Jsonl)]
        format: ExportFormat,
        #[command(flatten)]
        source: Source,
    },
    /// List the threads, latest first
    #[command(after_help = "Example:\n  baton archive threads backup.xml --days 30")]
    Threads {
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        source: Source,
    },
    /// Find the messages that have all of these words
    #[command(after_help = "Example:\n  baton archive search 'gate code' backup.xml")]
    Search {
        /// In any order and any case
        words: String,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        source: Source,
    },
    Digest(digest::Args),
    Watch(watch::Args),
    /// Have the system run `watch` every few minutes
    #[command(subcommand)]
    Schedule(schedule::Command),
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum ExportFormat {
    #[value(alias = "json")]
    Jsonl,
    Csv,
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        match self {
            Self::Sources { json } => {
                let found = baton_archive::sources(&source::home()?)
                    .into_iter()
                    .map(|(path, kind)| json!({ "path": path.to_string_lossy(), "kind": kind }));
                let cell =
                    |value: &serde_json::Value| value.as_str().unwrap_or_default().to_owned();
                output::list(json, List::whole(found), ["KIND", "PATH"], |it| {
                    [cell(&it["kind"]), cell(&it["path"])]
                })
            }
            Self::Export { format, source } => export(&source.read(None)?.messages, format),
            Self::Threads { json, source } => {
                let archive = source.read(None)?;
                let describe = |thread: &Thread| {
                    let (last_at, last_text) =
                        thread.texts.last().map(|text| (text.at, &text.body)).unzip();
                    json!({ "address": thread.address, "name": thread.name, "messages": thread.texts.len(), "last_at": last_at, "last_text": last_text })
                };
                if json {
                    return output::json(&List::whole(archive.threads().iter().map(describe)));
                }
                let row = |thread: Thread| {
                    let (at, words) = thread
                        .texts
                        .last()
                        .map(|text| {
                            (archive.when(text.at), sms::shorten(&sms::one_line(&text.body), 50))
                        })
                        .unwrap_or_default();
                    [sms::one_line(&thread.label()), thread.texts.len().to_string(), at, words]
                };
                Ok(output::table(
                    ["WHO", "MESSAGES", "LATEST", "TEXT"],
                    archive.threads().into_iter().map(row),
                )?)
            }
            Self::Search { words, json, source } => {
                let (archive, words) = (source.read(None)?, words.to_lowercase());
                let has_all = |message: &&Message| {
                    let body = message.body.to_lowercase();
                    words.split_whitespace().all(|word| body.contains(word))
                };
                let row = |it: &Message| {
                    let who = format!(
                        "{} {}",
                        if it.is_inbound() { "from" } else { "to" },
                        it.name.as_deref().unwrap_or(&it.address)
                    );
                    [archive.when(it.time), who, it.body.clone()]
                };
                output::list(
                    json,
                    List::whole(archive.messages.iter().filter(has_all)),
                    ["TIME", "WHO", "TEXT"],
                    row,
                )
            }
            Self::Digest(args) => args.run().await,
            Self::Watch(args) => args.run().await,
            Self::Schedule(command) => command.run(),
        }
    }
}

fn export(messages: &[Message], format: ExportFormat) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    let mut line = Vec::new();
    if format == ExportFormat::Csv {
        out.write_all(
            "\u{feff}time,direction,address,name,sender,service,attachments,body\n".as_bytes(),
        )?;
    }
    for it in messages {
        line.clear();
        if format == ExportFormat::Jsonl {
            serde_json::to_writer(&mut line, it)?;
            line.push(b'\n');
            out.write_all(&output::escape_controls(&line))?;
            continue;
        }
        let (time, direction, attachments) = (
            it.time.to_string(),
            if it.is_inbound() { "in" } else { "out" },
            it.attachments.to_string(),
        );
        let cells = [
            &time,
            direction,
            &it.address,
            it.name.as_deref().unwrap_or_default(),
            it.sender.as_deref().unwrap_or_default(),
            &it.service,
            &attachments,
            &it.body,
        ];
        let mut writer =
            csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(&mut line);
        writer.write_record(cells.map(|cell| sms::harmless(&spreadsheet::cell(cell))))?;
        drop(writer);
        out.write_all(&line)?;
    }
    Ok(out.flush()?)
}
