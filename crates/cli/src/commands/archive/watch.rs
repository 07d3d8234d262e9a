use std::{
    collections::BTreeMap,
    fs,
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use baton_archive::{Message, Stamp, Watch};
use baton_core::{
    digest::{Recipient, Words},
    letters::Letter,
    schedule::Schedule,
    sms,
    time::{after, days},
};
use jiff::{Timestamp, civil};

use super::{
    digest,
    mail::Delivery,
    source::{self, Archive, Source},
};

/// Look once for new messages. What is urgent is emailed at once, and the rest in a daily digest
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  baton archive watch --email owner@example.com --key-contact '(202) 555-0150'"
)]
pub(crate) struct Args {
    #[command(flatten)]
    source: Source,
    /// Someone whose every text is urgent. May be repeated
    #[arg(long, value_name = "PHONE")]
    key_contact: Vec<String>,
    /// A word that makes a text urgent. May be repeated
    #[arg(long, value_name = "WORD", default_values = ["urgent", "emergency", "asap"])]
    urgent_word: Vec<String>,
    /// Hold urgent emails outside these hours, such as 'mon-fri 08:00-18:00'
    #[arg(long, value_name = "HOURS", value_parser = hours)]
    hours: Option<Schedule>,
    /// When the daily digest goes
    #[arg(long, value_name = "TIME", default_value = "18:00", value_parser = time_of_day)]
    digest_at: civil::Time,
    /// Also add each message to a JSON lines file for its week, in this folder
    #[arg(long, value_name = "DIR")]
    weekly_archive: Option<PathBuf>,
    /// Where to remember what has been seen [default: ~/.local/state/baton]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    #[command(flatten)]
    delivery: Delivery,
}

fn time_of_day(text: &str) -> Result<civil::Time, &'static str> {
    baton_settings::time_of_day(text).ok_or("write it as 18:00 or 6pm")
}

fn hours(text: &str) -> Result<Schedule, &'static str> {
    baton_settings::parse_hours(text).ok_or("write it as 'mon-fri 08:00-18:00'")
}

impl Args {
    pub(super) fn check_for_schedule(&self) -> Result<()> {
        self.delivery.recipient()?;
        for file in self.source.files()? {
            ensure!(file.try_exists().unwrap_or(true), "there is no {}", file.display());
        }
        self.source.prepare(None).and(self.delivery.check_for_schedule())
    }

    /// Each recipient of each set of sources has a memory of their own.
    fn state_file(&self) -> Result<String> {
        let files: Vec<_> =
            self.source.files()?.iter().map(std::path::absolute).collect::<Result<_, _>>()?;
        let sources =
            files.iter().map(|file| file.to_string_lossy()).collect::<Vec<_>>().join("\n");
        Ok(format!(
            "watch-{:016x}.json",
            baton_app::ports::Key::state(sources, self.delivery.recipient()?).fingerprint()
        ))
    }

    pub(crate) async fn run(self) -> Result<()> {
        let name = self.state_file()?;
        let folder = self
            .state
            .clone()
            .map_or_else(|| source::home().map(|home| home.join(".local/state/baton")), Ok)?;
        let _lock = baton_local::DataFolder::create(&folder)?
            .lock()
            .context("another run is still going")?;
        let path = folder.join(name);
        let mut watch: Watch = match fs::read(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Watch::default(),
            bytes => serde_json::from_slice(&bytes?).with_context(|| {
                format!("{} is damaged; delete it to start afresh", path.display())
            })?,
        };
        let (mut archive, now) = (self.source.prepare(None)?, Timestamp::now());

        // Each step is saved as it ends, so that an email that fails is tried again by the next run.
        // A source that cannot be read does not hold back what has already been collected.
        let read = self.read_what_is_new(&mut watch, &mut archive, now);
        if let Ok(true) = read {
            save(&watch, &path)?;
        }
        if !watch.urgent.is_empty()
            && self.hours.as_ref().is_none_or(|hours| hours.is_on_duty(now, &archive.zone))
        {
            self.delivery.send(urgent_letter(&std::mem::take(&mut watch.urgent), &archive)).await?;
            save(&watch, &path)?;
        }
        let due = Recipient { to: String::new(), at: self.digest_at, weekday: None }
            .latest_due(now, &archive.zone);
        if let Some((date, _)) =
            due.filter(|(date, _)| watch.last_digest.is_none_or(|(last, _)| last < *date))
        {
            if let Some((_, since)) = watch.last_digest.filter(|_| !watch.for_digest.is_empty()) {
                (archive.messages, archive.options.since) = (
                    baton_archive::merge(vec![std::mem::take(&mut watch.for_digest)]),
                    Some(since),
                );
                self.delivery.send(baton_digest::letter(&digest::of(&archive))).await?;
            }
            watch.last_digest = Some((date, now));
            save(&watch, &path)?;
        }
        read.map(drop)
    }

    /// Returns false, having opened nothing, if no source has changed.
    fn read_what_is_new(
        &self,
        watch: &mut Watch,
        archive: &mut Archive,
        now: Timestamp,
    ) -> Result<bool> {
        let stamps: BTreeMap<_, _> =
            self.source.files()?.into_iter().map(|file| (file.clone(), Stamp::of(&file))).collect();
        if stamps == watch.stamps && !self.source.adb {
            return Ok(false);
        }
        archive.options.since = Some(
            *watch.read_from.get_or_insert(archive.options.since.unwrap_or(after(now, days(-1)))),
        );
        self.source.read_into(archive)?;
        let new = watch.take_in(std::mem::take(&mut archive.messages), now);
        let key_contacts: Vec<String> =
            self.key_contact.iter().map(|it| archive.options.normalize(it)).collect();
        let is_urgent = |message: &&Message| {
            let (words, author) = (
                Words::of(&message.body),
                Message {
                    address: message.sender.clone().unwrap_or(message.address.clone()),
                    ..Message::default()
                },
            );
            message.is_inbound()
                && (key_contacts.iter().any(|it| author.involves(it))
                    || self.urgent_word.iter().any(|it| words.has(it)))
        };
        watch.urgent.extend(new.iter().filter(is_urgent).cloned());
        watch.stamps = stamps;
        if let Some(folder) = &self.weekly_archive {
            add_to_weekly_archive(folder, &new, archive)
                .with_context(|| format!("cannot write in {}", folder.display()))?;
        }
        Ok(true)
    }
}

fn save(watch: &Watch, path: &Path) -> Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    file.write_all(&serde_json::to_vec(watch)?)?;
    file.persist(path)?;
    Ok(())
}

fn urgent_letter(messages: &[Message], archive: &Archive) -> Letter {
    let who = |it: &Message| {
        let thread = it.name.clone().unwrap_or(it.address.to_string());
        it.sender.as_ref().map_or(thread.clone(), |sender| format!("{sender} in {thread}"))
    };
    let texts: Vec<String> = messages
        .iter()
        .map(|it| format!("{}, {}:\n{}\n", archive.when(it.time), who(it), sms::harmless(&it.body)))
        .collect();
    let subject = match messages {
        [only] => format!("Urgent text from {}", who(only)),
        _ => format!("{} urgent texts", messages.len()),
    };
    Letter::plain(&subject, texts.join("\n"))
}

fn add_to_weekly_archive(folder: &Path, messages: &[Message], archive: &Archive) -> Result<()> {
    baton_local::DataFolder::create(folder)?;
    for message in messages {
        let name =
            archive.zone.to_datetime(message.time).strftime("messages-%G-W%V.jsonl").to_string();
        writeln!(
            fs::File::options().create(true).append(true).open(folder.join(name))?,
            "{}",
            serde_json::to_string(message)?
        )?;
    }
    Ok(())
}
