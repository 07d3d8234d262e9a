//! The flags that say what to read, and the reading.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    process,
    sync::atomic::Ordering,
    time::Duration,
};

use anyhow::{Context, Result, bail, ensure};
use baton_archive::{Message, Options, Reading};
use baton_core::{digest::Thread, sms, time};
use indicatif::{ProgressBar, ProgressStyle};
use jiff::{Timestamp, tz::TimeZone};

use crate::{args::Between, commands::customer, output};

/// The body goes last, which leaves the least room for doubt about where it ends.
const ADB_QUERY: [&str; 7] = [
    "shell",
    "content",
    "query",
    "--uri",
    "content://sms",
    "--projection",
    "_id:thread_id:address:date:type:read:body",
];

#[derive(clap::Args)]
pub(crate) struct Source {
    /// Archives, or - for standard input [default: this Mac's own messages]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read the texts of a connected Android phone
    #[arg(long)]
    pub(super) adb: bool,
    /// Only messages with this number or address. May be repeated
    #[arg(long, value_name = "PHONE")]
    phone: Vec<String>,
    /// Only messages that went this way
    #[arg(long, default_value = "all", ignore_case = true, value_parser = ["all", "sms", "mms", "rcs", "imessage", "whatsapp"])]
    service: String,
    #[command(flatten)]
    between: Between,
    /// Only the last so many days. --since overrides it
    #[arg(long)]
    days: Option<u16>,
    /// A vCard or CSV file to take names from
    #[arg(long, value_name = "FILE")]
    contacts: Option<PathBuf>,
    /// The country of numbers without a country code
    #[arg(long, value_name = "CODE", default_value = "US")]
    region: String,
    /// The time zone for dates, such as America/Chicago [default: this machine's]
    #[arg(long, value_name = "ZONE")]
    timezone: Option<String>,
}

pub(super) struct Archive {
    pub(super) messages: Vec<Message>,
    pub(super) names: BTreeMap<String, String>,
    pub(super) zone: TimeZone,
    pub(super) options: Options,
}

impl Archive {
    pub(super) fn threads(&self) -> Vec<Thread> {
        baton_archive::threads(&self.messages, &self.names)
    }

    pub(super) fn when(&self, at: Timestamp) -> String {
        self.zone.to_datetime(at).strftime("%Y-%m-%d %H:%M").to_string()
    }
}

pub(super) fn home() -> Result<PathBuf> {
    std::env::home_dir().context("there is no home folder; set HOME")
}

impl Source {
    fn zone(&self) -> Result<TimeZone> {
        self.timezone.as_ref().map_or(Ok(TimeZone::system()), |name| {
            TimeZone::get(name).with_context(|| format!("there is no time zone {name}"))
        })
    }

    pub(super) fn files(&self) -> Result<Vec<PathBuf>> {
        if !self.files.is_empty() || self.adb {
            return Ok(self.files.clone());
        }
        let own = baton_archive::default_source(&home()?);
        ensure!(
            own.parent().is_some_and(Path::exists),
            "name a file, as there is no {}; `baton archive sources` looks for some",
            own.display()
        );
        Ok(vec![own])
    }

    /// Everything but the messages. `days` counts when no flag says where to start.
    pub(super) fn prepare(&self, days: Option<u16>) -> Result<Archive> {
        let (zone, region) = (self.zone()?, self.region.to_uppercase());
        ensure!(
            baton_settings::phone::is_region(&region),
            "--region takes a country's two letters, such as US or GB"
        );
        let period = self.between.period(&zone)?;
        let back = |days: u16| {
            time::after(period.until.unwrap_or_else(Timestamp::now), time::days(-i64::from(days)))
        };
        let contacts =
            self.contacts.as_ref().map(|file| customer::read(file, &region, None)).transpose()?;
        let names = contacts
            .into_iter()
            .flat_map(|it| it.names)
            .map(|(address, name)| (address.to_string(), name))
            .collect();
        let options = Options {
            since: period.since.or(self.days.or(days).map(back)),
            until: period.until,
            region,
            ..Options::default()
        };
        Ok(Archive { messages: Vec::new(), names, zone, options })
    }

    pub(super) fn read(&self, days: Option<u16>) -> Result<Archive> {
        let mut archive = self.prepare(days)?;
        self.read_into(&mut archive)?;
        Ok(archive)
    }

    pub(super) fn read_into(&self, archive: &mut Archive) -> Result<()> {
        let (options, mut sources) = (&archive.options, Vec::new());
        let mut keep = |name: &dyn std::fmt::Display, reading: Reading| {
            reading
                .warnings
                .iter()
                .for_each(|warning| output::note(format_args!("warning: {name}: {warning}")));
            sources.push(reading.messages);
        };
        for file in self.files()? {
            let read = || {
                if file == Path::new("-") {
                    baton_archive::read_stream(std::io::stdin(), options)
                } else {
                    baton_archive::read(&file, options)
                }
            };
            keep(&file.display(), with_progress(options, read)?);
        }
        if self.adb {
            keep(&"adb", read_phone(options)?);
        }
        let (phones, service) = (
            Vec::from_iter(self.phone.iter().map(|it| options.normalize(it))),
            self.service.to_lowercase(),
        );
        archive.messages = baton_archive::merge(sources);
        archive.messages.retain(|it| {
            (service == "all" || it.service == service)
                && (phones.is_empty() || phones.iter().any(|phone| it.involves(phone)))
        });
        if !archive.names.is_empty() {
            archive.messages.iter_mut().for_each(|it| {
                it.name = archive.names.get(&*it.address).cloned().or(it.name.take())
            });
        }
        Ok(())
    }
}

/// Shows how much has been read, on a terminal and once the read has taken a moment.
fn with_progress<T: Send>(options: &Options, read: impl FnOnce() -> T) -> T {
    let (done, waiting) = std::sync::mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{spinner} reading, {bytes} so far")
                .unwrap_or_else(|_| ProgressStyle::default_spinner());
            let bar = ProgressBar::no_length().with_style(style);
            while waiting.recv_timeout(Duration::from_millis(400))
                == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
            {
                bar.set_position(options.progress.load(Ordering::Relaxed));
            }
            bar.finish_and_clear();
        });
        let result = read();
        drop(done);
        result
    })
}

fn read_phone(options: &Options) -> Result<Reading> {
    let answer = process::Command::new("adb")
        .args(ADB_QUERY)
        .output()
        .context("cannot run adb; install Android's platform tools")?;
    match baton_archive::read_stream(&answer.stdout[..], options) {
        Ok(reading) if answer.status.success() => Ok(reading),
        _ => {
            let said = sms::shorten(
                &sms::one_line(&String::from_utf8_lossy(&[answer.stderr, answer.stdout].concat())),
                200,
            );
            bail!(
                "adb could not read the phone's texts: {said}\nUnlock the phone and allow USB debugging, or export with SMS Backup & Restore."
            )
        }
    }
}
