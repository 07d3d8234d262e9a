//! One email in the queue, from first attempt to sent or dead letter.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{
    id::{CaseId, EmailId, OperatorId, OrgId},
    letters::Letter,
    time::{after, minutes, seconds},
};

/// How long one provider may take.
pub const PROVIDER_TIMEOUT: SignedDuration = seconds(10);
/// Outlasts every provider timing out in turn.
const LEASE: SignedDuration = seconds(45);
/// Seconds before the second to the eighth attempt.
const RETRIES: [i64; 7] = [30, 60, 120, 300, 900, 1800, 3600];
const QUOTA_WAIT: SignedDuration = minutes(60);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MailError {
    #[error("{0}")]
    Temporary(String),
    /// The provider's allowance for the day is used up.
    #[error("{0}")]
    Quota(String),
    #[error("{0}")]
    Permanent(String),
}

named! {
    pub enum EmailState {
        Waiting = "waiting",
        Sending = "sending",
        Sent = "sent",
        DeadLettered = "dead_lettered",
    }
}

named! {
    /// An email's state as people see it.
    pub enum Stage {
        Pending = "pending",
        Retrying = "retrying",
        Sent = "sent",
        DeadLettered = "dead_lettered",
    }
}

/// The alert that an email is, so that its failure moves the chain.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AlertOf {
    pub case: CaseId,
    pub operator: OperatorId,
    pub turn: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Email {
    pub id: EmailId,
    pub org: OrgId,
    pub to: String,
    pub letter: Letter,
    pub created_at: Timestamp,
    pub state: EmailState,
    /// When it is next due while waiting or sending, and otherwise when it ended.
    pub at: Timestamp,
    pub attempts: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_error: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub alert: Option<AlertOf>,
}

impl Email {
    pub fn new(id: EmailId, org: OrgId, to: String, letter: Letter, now: Timestamp) -> Self {
        Self {
            id,
            org,
            to,
            letter,
            created_at: now,
            state: EmailState::Waiting,
            at: now,
            attempts: 0,
            last_error: None,
            alert: None,
        }
    }

    pub fn stage(&self) -> Stage {
        match self.state {
            EmailState::Sent => Stage::Sent,
            EmailState::DeadLettered => Stage::DeadLettered,
            _ if self.last_error.is_some() => Stage::Retrying,
            _ => Stage::Pending,
        }
    }

    pub fn due(&self) -> Option<Timestamp> {
        matches!(self.state, EmailState::Waiting | EmailState::Sending).then_some(self.at)
    }

    pub fn is_on_last_attempt(&self) -> bool {
        self.attempts > RETRIES.len()
    }

    pub fn begin_attempt(&mut self, now: Timestamp) {
        self.attempts += 1;
        (self.state, self.at) = (EmailState::Sending, after(now, LEASE));
    }

    pub fn finish_attempt(&mut self, result: Result<(), MailError>, now: Timestamp) {
        self.last_error = result.as_ref().err().map(MailError::to_string);
        let retry = RETRIES.get(self.attempts.saturating_sub(1));
        (self.state, self.at) = match (result, retry) {
            (Ok(()), _) => (EmailState::Sent, now),
            (Err(MailError::Quota(_)), _) => {
                self.attempts = self.attempts.saturating_sub(1);
                (EmailState::Waiting, after(now, QUOTA_WAIT))
            }
            (Err(MailError::Temporary(_)), Some(&wait)) => {
                (EmailState::Waiting, after(now, seconds(wait)))
            }
            (Err(_), _) => (EmailState::DeadLettered, now),
        };
    }
}
