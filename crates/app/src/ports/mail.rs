//! Sending one email.

use async_trait::async_trait;
use baton_core::{
    email::{Email, MailError},
    settings::{MailProvider, Settings},
};

pub struct Envelope<'a> {
    pub settings: &'a Settings,
    pub email: &'a Email,
}

#[async_trait]
pub trait Mailer: Send + Sync {
    /// The provider for an organization that names none.
    fn default_provider(&self) -> MailProvider;

    /// Returns within [`baton_core::email::PROVIDER_TIMEOUT`].
    async fn send(&self, provider: &MailProvider, envelope: Envelope<'_>) -> Result<(), MailError>;
}

/// A service that takes a finished MIME message.
#[async_trait]
pub trait MimeSender: Send + Sync {
    async fn send(&self, from: &str, email: &Email, mime: Vec<u8>) -> Result<(), MailError>;
}
