//! What can go wrong in a use case. A failed send is not among these: it is an outcome, and stored.

use baton_core::id::{ChannelId, OrgId};

use crate::ports::{Key, PortError, StoreError};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Port(#[from] PortError),
    /// The reason never quotes the item, which may hold a message.
    #[error("a stored {kind} cannot be read: {reason}")]
    Unreadable { key: Key, kind: String, reason: &'static str },
    #[error("a {0} could not be put in stored form")]
    Unwritable(&'static str),
    #[error("this data is in format {0}, from a newer Baton; upgrade to read it")]
    NewerFormat(u32),
    #[error("there is no organization {0}")]
    UnknownOrganization(OrgId),
    #[error("the channel id {0} already belongs to the organization {1}")]
    ChannelTaken(ChannelId, OrgId),
}
