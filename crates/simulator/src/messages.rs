//! Messages in both directions, with opt-outs and WhatsApp's window.

use base64::{Engine, engine::general_purpose::STANDARD};
use baton_core::{
    address::{Address, Medium},
    phrases::{self, Consent},
    sms,
    time::{after, hours},
};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Deserializer, Serialize, de::Error};

use crate::network::{Fields, HangUp, Network, Refusal, Scheduled, field, phone_of};

#[derive(Clone, Debug, Serialize)]
pub struct Message {
    pub sid: String,
    pub from: String,
    pub to: String,
    pub body: String,
    pub media: Vec<Media>,
    /// `inbound`, `outbound-api`, or `outbound-reply` for Twilio's own answer to `STOP`.
    pub direction: &'static str,
    pub status: &'static str,
    pub error_code: Option<u32>,
    pub created_at: Timestamp,
    pub validity_period: Option<u32>,
    /// The WhatsApp template, whose variables are then the body.
    pub content_sid: Option<String>,
    pub status_callback: Option<String>,
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    pub quotes: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Media {
    /// A link that needs no credentials.
    pub url: String,
    /// Both are known only for what a phone sent.
    pub sid: Option<String>,
    pub content_type: Option<String>,
}

/// A text from a phone.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Incoming {
    pub from: String,
    /// The first line on the sender's medium, if left out.
    pub to: Option<String>,
    pub body: String,
    pub media: Vec<Upload>,
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    /// The sid of a message to quote.
    pub quotes: Option<String>,
    /// The text reaches Twilio's list, and no webhook is called.
    pub lose_webhook: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Upload {
    pub content_type: String,
    #[serde(rename = "base64", deserialize_with = "from_base64")]
    pub bytes: Vec<u8>,
}

fn from_base64<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    STANDARD.decode(String::deserialize(deserializer)?).map_err(D::Error::custom)
}

fn medium(address: &str) -> Medium {
    Address::new(address).medium()
}

impl Network {
    fn message(&mut self, from: &str, to: &str, body: &str, media: Vec<Media>) -> Message {
        Message {
            sid: self.sid(if media.is_empty() { "SM" } else { "MM" }),
            from: from.to_owned(),
            to: to.to_owned(),
            body: body.to_owned(),
            media,
            direction: "outbound-api",
            status: "queued",
            error_code: None,
            created_at: self.now,
            validity_period: None,
            content_sid: None,
            status_callback: None,
            latitude: None,
            longitude: None,
            quotes: None,
        }
    }

    /// `POST Messages.json`
    pub(crate) fn send(&mut self, fields: &Fields) -> Result<Message, Refusal> {
        let mut message = self.read_request(fields)?;
        let behaviour = self.admit(&message.to)?;
        if self.opted_out.contains(&(message.from.clone(), message.to.clone())) {
            return Err(Refusal::Error(21610, "The recipient has opted out"));
        }
        message.status_callback = field(fields, "StatusCallback").map(str::to_owned);
        let delay = SignedDuration::from_millis(behaviour.delay_ms.into());
        let statuses = match behaviour.fail {
            _ if message.content_sid.is_none() && !self.window_is_open(&message) => {
                vec![("undelivered", Some(63016))]
            }
            _ if message.validity_period.is_some_and(|it| delay.as_secs() > it.into()) => {
                vec![("failed", Some(30036))]
            }
            Some(code) => vec![("sent", None), ("undelivered", Some(code))],
            None => vec![("sent", None), ("delivered", None)],
        };
        let (index, silent) = (self.messages.len(), behaviour.lose_receipts);
        for (status, error) in statuses {
            self.schedule(delay, Scheduled::MessageStatus { index, status, error, silent });
        }
        self.messages.push(message.clone());
        if behaviour.hang_up == Some(HangUp::AfterSending) {
            Err(Refusal::HangUp)
        } else {
            Ok(message)
        }
    }

    fn read_request(&mut self, fields: &Fields) -> Result<Message, Refusal> {
        let require = |holds: bool, code, message| {
            if holds { Ok(()) } else { Err(Refusal::Error(code, message)) }
        };
        let to = field(fields, "To").ok_or(Refusal::Error(21604, "To is required"))?;
        let from = field(fields, "From").ok_or(Refusal::Error(21603, "From is required"))?;
        let urls = fields.iter().filter(|(name, _)| name == "MediaUrl");
        let media: Vec<_> = urls
            .map(|(_, url)| Media { url: url.clone(), sid: None, content_type: None })
            .collect();
        let template = field(fields, "ContentSid");
        let body = match template {
            Some(_) => template_text(fields)
                .ok_or(Refusal::Error(21656, "ContentVariables is not valid"))?,
            None => field(fields, "Body").unwrap_or_default().to_owned(),
        };
        let validity = field(fields, "ValidityPeriod").map(|seconds| seconds.parse().unwrap_or(0));
        let most_media = if medium(to) == Medium::WhatsApp { 1 } else { 10 };
        require(Address::new(to).can_be_answered(), 21211, "To is not a valid phone number")?;
        require(
            self.lines.is_empty() || self.lines.contains_key(from),
            21606,
            "From is not one of the account's numbers",
        )?;
        require(medium(from) == medium(to), 21910, "From and To are on different channels")?;
        require(
            template.is_some() || !body.is_empty() || !media.is_empty(),
            21602,
            "Body, MediaUrl or ContentSid is required",
        )?;
        require(sms::length(&body) <= sms::MAX_LENGTH, 21617, "Body is over 1600 characters")?;
        require(media.len() <= most_media, 21623, "There are too many attachments")?;
        require(
            validity.is_none_or(|it| (1..=36000).contains(&it)),
            20001,
            "ValidityPeriod is out of range",
        )?;
        let message = self.message(from, to, &body, media);
        Ok(Message {
            validity_period: validity,
            content_sid: template.map(str::to_owned),
            ..message
        })
    }

    fn window_is_open(&self, message: &Message) -> bool {
        let mut recent =
            self.messages.iter().rev().take_while(|it| self.now < after(it.created_at, hours(24)));
        medium(&message.to) == Medium::Sms
            || recent.any(|it| it.from == message.to && it.to == message.from)
    }

    pub(crate) fn set_status(
        &mut self,
        index: usize,
        status: &'static str,
        error: Option<u32>,
        silent: bool,
    ) {
        let Some(message) = self.messages.get_mut(index) else { return };
        (message.status, message.error_code) = (status, error);
        let Message { sid, from, to, status_callback, .. } = message.clone();
        if status == "delivered" {
            self.phone(&to).unread += 1;
        }
        if let Some(url) = status_callback.filter(|_| !silent) {
            let mut fields =
                vec![("MessageSid", sid.clone()), ("SmsSid", sid), ("From", from), ("To", to)];
            fields.extend([("MessageStatus", status.to_owned()), ("SmsStatus", status.to_owned())]);
            fields.extend(error.map(|code| ("ErrorCode", code.to_string())));
            self.post(&url, fields);
        }
    }

    pub(crate) fn receive(&mut self, incoming: Incoming) -> Result<Message, String> {
        let Incoming { from, to, body, media, latitude, longitude, quotes, lose_webhook } =
            incoming;
        let to =
            to.or_else(|| self.lines.keys().find(|line| medium(line) == medium(&from)).cloned());
        let to = to.ok_or("`to` is needed, as the account has no line on that medium")?;
        if phone_of(&from).is_empty() || media.len() > 10 {
            return Err("a text needs `from`, and can have ten attachments at most".to_owned());
        }
        self.phone(&from).unread = 0;
        let media = media.into_iter().map(|upload| self.keep_file(upload)).collect();
        let message = Message {
            direction: "inbound",
            status: "received",
            latitude,
            longitude,
            quotes: quotes.clone(),
            ..self.message(&from, &to, &body, media)
        };
        self.messages.push(message.clone());
        self.apply_consent(&message);

        let sid = &message.sid;
        let mut fields = vec![
            ("MessageSid", sid.clone()),
            ("SmsSid", sid.clone()),
            ("SmsStatus", "received".to_owned()),
        ];
        fields.extend([
            ("NumSegments", sms::segments(&body).to_string()),
            ("NumMedia", message.media.len().to_string()),
        ]);
        fields.extend([("From", from), ("To", to.clone()), ("Body", body)]);
        fields.extend(latitude.map(|degrees| ("Latitude", degrees.to_string())));
        fields.extend(longitude.map(|degrees| ("Longitude", degrees.to_string())));
        fields.extend(quotes.map(|sid| ("OriginalRepliedMessageSid", sid)));
        let names: Vec<_> = (0..message.media.len())
            .map(|n| (format!("MediaUrl{n}"), format!("MediaContentType{n}")))
            .collect();
        for ((url_name, type_name), media) in names.iter().zip(&message.media) {
            let url = format!("{}{}", self.config.base_url, self.media_path(&message, media));
            fields.extend([
                (url_name.as_str(), url),
                (type_name.as_str(), media.content_type.clone().unwrap_or_default()),
            ]);
        }
        if let Some(webhook) = self.lines.get(&to).filter(|_| !lose_webhook).cloned() {
            self.post(&webhook, fields);
        }
        Ok(message)
    }

    fn keep_file(&mut self, upload: Upload) -> Media {
        let sid = self.sid("ME");
        let (url, content_type) =
            (format!("{}/cdn/{sid}", self.config.base_url), Some(upload.content_type.clone()));
        self.files.insert(sid.clone(), upload);
        Media { url, sid: Some(sid), content_type }
    }

    pub(crate) fn message_path(&self, message: &Message) -> String {
        format!("/2010-04-01/Accounts/{}/Messages/{}", self.config.account_sid, message.sid)
    }

    pub(crate) fn media_path(&self, message: &Message, media: &Media) -> String {
        format!("{}/Media/{}", self.message_path(message), media.sid.as_deref().unwrap_or_default())
    }

    /// Twilio acts on the reserved words itself, on SMS, and answers them.
    fn apply_consent(&mut self, message: &Message) {
        let pair = (message.to.clone(), message.from.clone());
        let answer = match phrases::consent(&message.body)
            .filter(|_| medium(&message.from) == Medium::Sms)
        {
            Some(Consent::Stop) if self.opted_out.insert(pair.clone()) => {
                "You are opted out. Text START to opt in again."
            }
            Some(Consent::Start) if self.opted_out.remove(&pair) => "You are opted in again.",
            Some(Consent::Help) => "Text STOP to opt out.",
            _ => return,
        };
        self.phone(&message.from).unread += 1;
        let answer = self.message(&message.to, &message.from, answer, Vec::new());
        self.messages.push(Message { direction: "outbound-reply", status: "delivered", ..answer });
    }
}

/// The template's variables, joined up. `None` if WhatsApp would refuse one.
fn template_text(fields: &Fields) -> Option<String> {
    let json = field(fields, "ContentVariables").unwrap_or("{}");
    let variables: std::collections::BTreeMap<String, String> = serde_json::from_str(json).ok()?;
    let is_allowed = |value: &String| {
        !value.is_empty() && !value.contains(['\n', '\t']) && !value.contains("     ")
    };
    variables
        .values()
        .all(is_allowed)
        .then(|| variables.into_values().collect::<Vec<_>>().join(" "))
}
