//! Baton's use cases, written once over [`ports`]. Nothing here knows which runtime it is in.
//!
//! There is one way to change anything: load, decide in `baton-core`, commit on condition that
//! nothing loaded has changed, then wake the worker. Work is any record with a due time, so state
//! and outbox are one commit, and a queue message only says "look at this".
//!
//! One text's way through:
//!
//! 1. [`Intake::accept`] stores it in its sender's inbox.
//! 2. [`App::work`] takes it from there (`inbox`) as a customer's text (`from_customer`) or an
//!    operator's (`from_operator`).
//! 3. `cases` applies it to its case, and `outbox` lines up the messages that follow.
//! 4. `delivery` sends each, and `reports` tells the case of any that fail.

mod cases;
mod change;
pub mod db;
mod delivery;
mod directory;
mod email;
mod error;
mod from_customer;
mod from_operator;
mod inbox;
mod intake;
mod media;
pub mod metrics;
mod opt_outs;
mod outbox;
pub mod ports;
mod records;
mod reports;
mod roster;
mod timeline;
mod worker;

use std::sync::Arc;

use baton_core::id::{ChannelId, OrgId};
pub use directory::{ChannelEntry, Directory};
pub use error::{Error, Result};
pub use intake::{AttemptRef, Intake};
pub use timeline::{CaseFilter, Timeline};
pub use worker::SWEEP_EVERY;

use crate::{
    db::Db,
    ports::{Carrier, Files, Mailer},
};

/// The services that the worker acts through.
pub struct Outside {
    pub carrier: Arc<dyn Carrier>,
    pub mailer: Arc<dyn Mailer>,
    pub files: Arc<dyn Files>,
    /// Where the world reaches this deployment, without a final slash.
    pub public_url: String,
}

/// Everything that Baton does once a text has been accepted. Cheap to clone.
#[derive(Clone)]
pub struct App {
    db: Db,
    directory: Directory,
    outside: Arc<Outside>,
}

impl App {
    pub fn new(db: Db, outside: Outside) -> Self {
        Self { directory: Directory::new(db.clone()), db, outside: Arc::new(outside) }
    }

    pub fn directory(&self) -> &Directory {
        &self.directory
    }

    pub fn intake(&self) -> Intake {
        Intake::sharing(self.db.clone(), self.directory.clone())
    }

    pub fn public_url(&self) -> &str {
        &self.outside.public_url
    }

    /// The organization's channels that have credentials.
    pub async fn ready_channels(&self, org: &OrgId) -> Result<Vec<ChannelId>> {
        let mut ready = Vec::new();
        for channel in &self.directory.settings(org).await?.channels {
            if self.outside.carrier.is_ready(channel).await? {
                ready.push(channel.id.clone());
            } else {
                tracing::debug!(channel = %channel.id, "the channel has no credentials");
            }
        }
        Ok(ready)
    }

    pub fn now(&self) -> jiff::Timestamp {
        self.db.now()
    }
}
