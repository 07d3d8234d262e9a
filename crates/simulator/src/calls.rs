//! Calls that read something out and wait for a key.

use baton_core::time::seconds;
use jiff::{SignedDuration, Timestamp};
use quick_xml::{Reader, escape::unescape, events::Event};
use serde::{Deserialize, Serialize};

use crate::network::{Fields, HangUp, Network, Refusal, Scheduled, field};

#[derive(Clone, Debug, Serialize)]
pub struct Call {
    pub sid: String,
    pub from: String,
    pub to: String,
    /// What its `<Say>` verbs read out.
    pub speech: String,
    /// `ringing`, and then `completed`, `busy`, `no-answer` or `failed`.
    pub status: &'static str,
    pub digits: Option<String>,
    pub created_at: Timestamp,
    #[serde(skip)]
    gather_action: Option<String>,
    #[serde(skip)]
    status_callback: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub enum CallAction {
    Press {
        digits: String,
    },
    /// The call is answered, and no key is pressed.
    Voicemail,
    Decline,
}

/// The words to say, and where a key press goes.
fn read_twiml(twiml: &str) -> Option<(String, Option<String>)> {
    let mut reader = Reader::from_str(twiml);
    let (mut speech, mut action) = (Vec::new(), None);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) if tag.name().as_ref() == "Say" => {
                let span = reader.read_to_end(tag.name()).ok()?;
                speech.push(
                    unescape(twiml.get(span.start as usize..span.end as usize)?).ok()?.into_owned(),
                );
            }
            Event::Start(tag) | Event::Empty(tag) if tag.name().as_ref() == "Gather" => {
                if let Some(attribute) = tag.try_get_attribute("action").ok()? {
                    action = Some(unescape(&attribute.value).ok()?.into_owned());
                }
            }
            Event::Eof => return Some((speech.join(" "), action)),
            _ => {}
        }
    }
}

impl Network {
    /// `POST Calls.json`
    pub(crate) fn ring(&mut self, fields: &Fields) -> Result<Call, Refusal> {
        let to = field(fields, "To").ok_or(Refusal::Error(21201, "To is required"))?;
        let from = field(fields, "From").ok_or(Refusal::Error(21213, "From is required"))?;
        let twiml = field(fields, "Twiml")
            .ok_or(Refusal::Error(21205, "The simulator needs Twiml; it does not fetch Url"))?;
        let parsed = read_twiml(twiml).filter(|_| twiml.chars().count() <= 4000);
        let (speech, gather_action) =
            parsed.ok_or(Refusal::Error(12100, "Twiml is not well formed, or is too long"))?;
        let behaviour = self.admit(to)?;
        let call = Call {
            sid: self.sid("CA"),
            from: from.to_owned(),
            to: to.to_owned(),
            speech,
            status: "ringing",
            digits: None,
            created_at: self.now,
            gather_action,
            status_callback: field(fields, "StatusCallback")
                .filter(|_| !behaviour.lose_receipts)
                .map(str::to_owned),
        };
        let timeout = field(fields, "Timeout").and_then(|it| it.parse::<u16>().ok()).unwrap_or(60);
        let (wait, status) = match behaviour.fail {
            Some(_) => (SignedDuration::from_millis(behaviour.delay_ms.into()), "failed"),
            None => (seconds(timeout.into()), "no-answer"),
        };
        self.schedule(wait, Scheduled::CallEnds { index: self.calls.len(), status });
        self.calls.push(call.clone());
        if behaviour.hang_up == Some(HangUp::AfterSending) {
            Err(Refusal::HangUp)
        } else {
            Ok(call)
        }
    }

    pub(crate) fn answer_call(&mut self, sid: &str, action: CallAction) -> Result<Call, String> {
        let index = self.calls.iter().position(|call| call.sid == sid && call.status == "ringing");
        let index = index.ok_or("no call with that sid is ringing")?;
        if let CallAction::Press { digits } = &action {
            self.calls[index].digits = Some(digits.clone());
            if let Some(url) = self.calls[index].gather_action.clone() {
                let fields =
                    [self.calls[index].fields("in-progress"), vec![("Digits", digits.clone())]];
                self.post(&url, fields.concat());
            }
        }
        self.end_call(
            index,
            if matches!(action, CallAction::Decline) { "busy" } else { "completed" },
        );
        Ok(self.calls[index].clone())
    }

    pub(crate) fn end_call(&mut self, index: usize, status: &'static str) {
        let Some(call) = self.calls.get_mut(index).filter(|call| call.status == "ringing") else {
            return;
        };
        call.status = status;
        if let Some(url) = call.status_callback.clone() {
            let fields = call.fields(status);
            self.post(&url, fields);
        }
    }
}

impl Call {
    fn fields(&self, status: &str) -> Vec<(&'static str, String)> {
        let fields = [
            ("CallSid", self.sid.as_str()),
            ("CallStatus", status),
            ("From", &self.from),
            ("To", &self.to),
        ];
        fields.into_iter().map(|(name, value)| (name, value.to_owned())).collect()
    }
}
