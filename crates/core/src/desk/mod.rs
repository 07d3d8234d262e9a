//! An operator's side of things, and what one of their texts means.
//!
//! Replies must never reach the wrong customer, so whenever a text could be about more than one
//! case it is kept, and the operator is asked.

mod answer;
mod interpret;

pub use answer::Answer;
pub use interpret::{Intent, Progress, Request, Scene, interpret};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{
    case::{Case, Seat},
    code::Code,
    compose::Content,
    id::{ChannelId, OperatorId, OrgId},
    roster::Off,
    sms,
    time::{after, hours, minutes},
};

/// How long a case that is no longer the operator's still makes an uncoded text ambiguous.
pub const RECENT: SignedDuration = minutes(15);
const MOST_AUTOMATIC: u8 = 5;

/// What Baton remembers of one operator between their texts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Desk {
    pub org: OrgId,
    pub operator: OperatorId,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub off: Option<Off>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kept: Option<Kept>,
    pub guard: LoopGuard,
    /// When they were last sent something other than a case's own texts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub answered_at: Option<Timestamp>,
    /// The last thing on their phone that has no slip here: a case that refused them, or with no
    /// code, an app's own message. Their next words may be for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub distraction: Option<(Option<Code>, Timestamp)>,
}

impl Desk {
    pub fn new(org: OrgId, operator: OperatorId) -> Self {
        let guard = LoopGuard::default();
        Self { org, operator, off: None, kept: None, guard, answered_at: None, distraction: None }
    }
}

/// A reply that is waiting to be told its case. There is only ever one: two might be for
/// different customers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Kept {
    pub content: Content,
    /// Where it was written, and so where the operator is told of its expiry.
    pub channel: ChannelId,
    pub written_at: Timestamp,
    pub expires_at: Timestamp,
}

/// One case as it lies on an operator's desk: a copy of their seat, and enough to list it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slip {
    pub org: OrgId,
    pub operator: OperatorId,
    pub code: Code,
    pub customer: String,
    pub snippet: String,
    pub seat: Seat,
    /// False for a job or an app's text, to which words without a code never go.
    pub is_conversation: bool,
}

impl Slip {
    pub fn new(case: &Case, operator: &OperatorId, seat: &Seat) -> Self {
        Self {
            org: case.about.org.clone(),
            operator: operator.clone(),
            code: case.about.code,
            customer: case.customer_label(),
            snippet: sms::snippet(case.first_words(), 24),
            seat: seat.clone(),
            is_conversation: case.is_conversation(),
        }
    }
}

/// Counts the automatic answers sent to one number in a row, so that two machines cannot loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LoopGuard {
    count: u8,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    asked_at: Option<Timestamp>,
}

impl LoopGuard {
    /// Whether one more may be sent. A loop does not pause for six hours, so that starts a new row.
    pub fn admit(&mut self, now: Timestamp) -> bool {
        if self.asked_at.replace(now).is_some_and(|last| now >= after(last, hours(6))) {
            self.count = 0;
        }
        self.count = self.count.saturating_add(1);
        self.count <= MOST_AUTOMATIC
    }

    pub fn is_spent(mut self, now: Timestamp) -> bool {
        !self.admit(now)
    }

    /// A person has shown themselves.
    pub fn reset(&mut self) {
        *self = Self::default();
    }
}
