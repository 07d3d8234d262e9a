//! The simulated world: lines, phones, and what is scheduled to happen to them.

use std::collections::{BTreeMap, BTreeSet};

use baton_core::{address::Address, time::after};
use baton_twilio::signature;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{Call, Config, Message, Upload};

pub(crate) type Fields = Vec<(String, String)>;

/// What happens to texts and calls for one number. The default is a healthy phone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Behaviour {
    /// Refuse the request with this Twilio error code.
    pub refuse: Option<u32>,
    /// Accept the request, then report this error code.
    pub fail: Option<u32>,
    /// How long delivery and its receipts take.
    pub delay_ms: u32,
    pub lose_receipts: bool,
    /// Drop the connection instead of answering.
    pub hang_up: Option<HangUp>,
    /// Behave so for this many requests, and then be healthy again.
    pub times: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HangUp {
    BeforeSending,
    AfterSending,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Phone {
    pub(crate) label: String,
    pub(crate) behaviour: Behaviour,
    pub(crate) unread: usize,
    /// The order in which phones were first seen.
    pub(crate) position: usize,
}

/// A signed form post from Twilio.
#[derive(Clone, Debug)]
pub struct Webhook {
    /// Without its fragment.
    pub url: String,
    pub body: String,
    pub signature: String,
    /// What the fragment's `rc` and `rp` ask for after a 5xx or no answer.
    pub(crate) retries: u8,
}

pub(crate) enum Scheduled {
    Post(Webhook),
    MessageStatus { index: usize, status: &'static str, error: Option<u32>, silent: bool },
    CallEnds { index: usize, status: &'static str },
}

/// Why the REST API does not answer with success.
pub(crate) enum Refusal {
    Error(u32, &'static str),
    HangUp,
}

pub(crate) struct Network {
    pub(crate) config: Config,
    pub(crate) now: Timestamp,
    started_at: Timestamp,
    /// The account's own numbers, and their webhooks.
    pub(crate) lines: BTreeMap<String, String>,
    /// Their fallback URLs, which are kept and never called.
    pub(crate) fallbacks: BTreeMap<String, String>,
    pub(crate) phones: BTreeMap<String, Phone>,
    pub(crate) messages: Vec<Message>,
    pub(crate) calls: Vec<Call>,
    pub(crate) files: BTreeMap<String, Upload>,
    /// Each is a line and a phone.
    pub(crate) opted_out: BTreeSet<(String, String)>,
    schedule: BTreeMap<(Timestamp, u64), Scheduled>,
    serial: u64,
}

/// One phone has both SMS and WhatsApp.
pub(crate) fn phone_of(address: &str) -> String {
    Address::new(address).person().to_owned()
}

pub(crate) fn field<'a>(fields: &'a Fields, name: &str) -> Option<&'a str> {
    fields
        .iter()
        .find(|(key, value)| key == name && !value.is_empty())
        .map(|(_, value)| value.as_str())
}

impl Network {
    pub(crate) fn new(config: Config, now: Timestamp) -> Self {
        let (lines, phones, messages, calls, files, opted_out, schedule) = Default::default();
        Self {
            config,
            now,
            started_at: now,
            lines,
            fallbacks: BTreeMap::new(),
            phones,
            messages,
            calls,
            files,
            opted_out,
            schedule,
            serial: 0,
        }
    }

    pub(crate) fn phone(&mut self, address: &str) -> &mut Phone {
        let position = self.phones.len();
        self.phones
            .entry(phone_of(address))
            .or_insert_with(|| Phone { position, ..Phone::default() })
    }

    /// The behaviour for one more request to this number, unless that is to be refused.
    pub(crate) fn admit(&mut self, to: &str) -> Result<Behaviour, Refusal> {
        let phone = self.phone(to);
        let behaviour = phone.behaviour.clone();
        match &mut phone.behaviour.times {
            Some(0 | 1) => phone.behaviour = Behaviour::default(),
            Some(times) => *times -= 1,
            None => {}
        }
        match (behaviour.refuse, behaviour.hang_up) {
            (Some(code), _) => Err(Refusal::Error(code, "This number is set to be refused")),
            (_, Some(HangUp::BeforeSending)) => Err(Refusal::HangUp),
            _ => Ok(behaviour),
        }
    }

    /// The start time keeps sids apart from an earlier run's, which a receiver may remember.
    pub(crate) fn sid(&mut self, prefix: &str) -> String {
        self.serial += 1;
        format!("{prefix}{:016x}{:016x}", self.started_at.as_microsecond(), self.serial)
    }

    pub(crate) fn schedule(&mut self, wait: SignedDuration, event: Scheduled) {
        self.serial += 1;
        self.schedule.insert((after(self.now, wait), self.serial), event);
    }

    pub(crate) fn post(&mut self, url: &str, fields: Vec<(&str, String)>) {
        let common = [
            ("AccountSid", self.config.account_sid.clone()),
            ("ApiVersion", "2010-04-01".to_owned()),
        ];
        let fields: Fields = fields
            .into_iter()
            .chain(common)
            .map(|(name, value)| (name.to_owned(), value))
            .collect();
        let (url, fragment) = url.split_once('#').unwrap_or((url, ""));
        let options: Fields = form_urlencoded::parse(fragment.as_bytes()).into_owned().collect();
        let wants_retries =
            field(&options, "rp").is_some_and(|policy| policy.contains("5xx") || policy == "all");
        let count = field(&options, "rc").and_then(|count| count.parse().ok()).unwrap_or(1u8);
        let webhook = Webhook {
            url: url.to_owned(),
            body: form_urlencoded::Serializer::new(String::new()).extend_pairs(&fields).finish(),
            signature: signature::sign(&self.config.auth_token, url, &fields),
            retries: if wants_retries { count.min(5) } else { 0 },
        };
        self.schedule(SignedDuration::ZERO, Scheduled::Post(webhook));
    }

    pub(crate) fn next_due(&self) -> Option<Timestamp> {
        self.schedule.first_key_value().map(|((at, _), _)| *at)
    }

    pub(crate) fn advance(&mut self) -> Vec<Webhook> {
        let mut webhooks = Vec::new();
        while let Some(entry) =
            self.schedule.first_entry().filter(|entry| entry.key().0 <= self.now)
        {
            match entry.remove() {
                Scheduled::Post(webhook) => webhooks.push(webhook),
                Scheduled::MessageStatus { index, status, error, silent } => {
                    self.set_status(index, status, error, silent)
                }
                Scheduled::CallEnds { index, status } => self.end_call(index, status),
            }
        }
        webhooks
    }
}
