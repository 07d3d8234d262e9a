//! Where a case stands with one operator.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    /// Not alerted, but the case is waiting for them or anyone to come on duty.
    Awaited,
    /// Alerted, and the case is still free.
    Waiting,
    Holding,
    /// It was theirs to take or to hold, and no longer is.
    Released,
    ClosedByThem,
    /// They were awaited, and never heard of it.
    Uninvolved,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seat {
    pub standing: Standing,
    /// When they first knew of the case.
    pub since: Timestamp,
    /// When they were last sent something about it, or their standing last changed.
    pub touched_at: Timestamp,
    /// When they were last sent something about it.
    pub told_at: Timestamp,
    /// Whether that was the customer's follow-up to them as holder.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub told_follow_up: bool,
    /// Whether the chain has asked them to take it.
    pub was_alerted: bool,
    /// How many of the customer's texts they have been sent.
    pub(super) seen: u32,
}

impl Seat {
    pub(super) fn new(standing: Standing, now: Timestamp) -> Self {
        Self {
            standing,
            since: now,
            touched_at: now,
            told_at: now,
            told_follow_up: false,
            was_alerted: false,
            seen: 0,
        }
    }

    /// Whether the operator could act on the case now.
    pub fn is_open(&self) -> bool {
        matches!(self.standing, Standing::Waiting | Standing::Holding)
    }

    pub fn knows_the_case(&self) -> bool {
        !matches!(self.standing, Standing::Awaited | Standing::Uninvolved)
    }
}
