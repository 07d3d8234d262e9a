use anyhow::Result;
use baton_core::{
    digest::{Digest, Line, Summary, Themes, summarize},
    sms,
};
use jiff::Timestamp;
use serde_json::{Value, json};

use super::{
    mail::Delivery,
    source::{Archive, Source},
};
use crate::output;

/// Show who is waiting, what they ask for, and the threads. It covers 7 days unless told otherwise
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  baton archive digest backup.xml --days 3 --contacts contacts.vcf"
)]
pub(crate) struct Args {
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    delivery: Delivery,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    #[value(alias = "md")]
    Markdown,
    Html,
    Json,
}

impl Args {
    pub(crate) async fn run(self) -> Result<()> {
        let archive = self.source.read(Some(7))?;
        let digest = of(&archive);
        if archive.messages.is_empty() {
            output::note("There are no messages in that period; --since or --days widens it.");
        }
        if self.delivery.is_wanted() {
            return if archive.messages.is_empty() {
                Ok(())
            } else {
                self.delivery.send(baton_digest::letter(&digest)).await
            };
        }
        let page = match if self.json { Format::Json } else { self.format } {
            Format::Text => baton_digest::text(&digest),
            Format::Markdown => baton_digest::markdown(&digest),
            Format::Html => sms::harmless(&baton_digest::html(&digest)),
            Format::Json => {
                let threads: Vec<Value> = digest.conversations.shown.iter().map(as_json).collect();
                return output::json(
                    &json!({ "since": digest.since, "until": digest.until, "threads": threads }),
                );
            }
        };
        Ok(output::line(page.trim_end())?)
    }
}

pub(super) fn of(archive: &Archive) -> Digest {
    let until = archive.options.until.unwrap_or_else(Timestamp::now);
    let rest = "`baton archive digest` shows all of it.".to_owned();
    let mut digest = Digest::new(
        "Messages".to_owned(),
        archive.zone.clone(),
        archive.options.since.unwrap_or(until),
        until,
        rest,
    );
    let themes = Themes::default();
    let mut summaries: Vec<Summary> =
        archive.threads().into_iter().map(|thread| summarize(thread, &themes)).collect();
    // Nobody is behind a short code, so nobody there is waiting.
    let is_short_code =
        |address: &str| address.len() <= 6 && address.bytes().all(|byte| byte.is_ascii_digit());
    summaries
        .iter_mut()
        .filter(|it| is_short_code(&it.thread.address))
        .for_each(|it| it.pending = None);
    summaries.sort_by_key(|summary| summary.pending.is_none());
    for (thread, text) in
        summaries.iter().filter_map(|summary| Some((&summary.thread, summary.pending.as_ref()?)))
    {
        digest.waiting.shown.push(Line {
            title: thread.label(),
            detail: format!("{}: {}", archive.when(text.at), text.body),
        });
    }
    digest.conversations.shown = summaries;
    digest
}

fn as_json(Summary { thread, need, pending, themes, action_items }: &Summary) -> Value {
    let texts = thread.texts.iter().map(|text| json!({ "time": text.at, "direction": if text.is_inbound { "in" } else { "out" }, "sender": text.author, "body": text.body }));
    json!({
        "address": thread.address, "name": thread.name, "needs_reply": pending.is_some(), "need": need,
        "action_items": action_items, "themes": themes, "messages": texts.collect::<Vec<_>>(),
    })
}
