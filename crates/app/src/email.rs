//! The queue that all of Baton's mail goes through.

use baton_core::{
    case::Event,
    email::{AlertOf, Email, EmailState, MailError},
    id::EmailId,
    letters::Letter,
};

use crate::{
    App, Result,
    change::Change,
    db::{Record, decode},
    metrics::Metric,
    ports::{Envelope, Item},
};

impl Change<'_> {
    pub(crate) fn mail(
        &mut self,
        to: String,
        letter: Letter,
        alert: Option<AlertOf>,
    ) -> Result<()> {
        let id = EmailId::generate(self.tx.now, self.tx.random());
        self.tx.put(&Email { alert, ..Email::new(id, self.org.clone(), to, letter, self.tx.now) })
    }

    pub(crate) async fn tell_owner(&mut self, letter: Letter) -> Result<()> {
        self.mail(self.settings.organization.email.clone(), letter, None)
    }
}

impl App {
    pub(crate) async fn send_email(&self, item: &Item) -> Result<()> {
        let Email { org, .. } = decode(item)?;
        let lease = || async {
            let mut change = self.change(&org).await?;
            let now = change.tx.now;
            let stored: Option<Email> = change.tx.get(&item.key).await?;
            let Some(mut email) = stored.filter(|it| Email::due(it).is_some_and(|due| due <= now))
            else {
                return Ok(None);
            };
            email.begin_attempt(now);
            change.tx.put(&email)?;
            change.commit().await.map(|()| Some(email))
        };
        let Some(email) = self.db.retrying(lease).await? else { return Ok(()) };
        let result = self.try_providers(&email).await?;
        self.db.retrying(|| self.record_email_result(&email, result.clone())).await
    }

    /// Tries each provider in turn. If all fail, the most hopeful failure counts.
    async fn try_providers(&self, email: &Email) -> Result<Result<(), MailError>> {
        let settings = self.directory.settings(&email.org).await?;
        let default = [self.outside.mailer.default_provider()];
        let providers = if settings.email.providers.is_empty() {
            &default[..]
        } else {
            &settings.email.providers
        };
        let mut failures = Vec::new();
        for provider in providers {
            match self.outside.mailer.send(provider, Envelope { settings: &settings, email }).await
            {
                Ok(()) => return Ok(Ok(())),
                Err(error) => {
                    tracing::warn!(email_id = %email.id, %error, "could not send an email");
                    failures.push(error);
                }
            }
        }
        let hope = |error: &MailError| match error {
            MailError::Permanent(_) => 0,
            MailError::Temporary(_) => 1,
            MailError::Quota(_) => 2,
        };
        Ok(failures.into_iter().max_by_key(hope).map_or(Ok(()), Err))
    }

    async fn record_email_result(
        &self,
        leased: &Email,
        result: Result<(), MailError>,
    ) -> Result<()> {
        let mut change = self.change(&leased.org).await?;
        let stored: Option<Email> = change.tx.get(&leased.key()).await?;
        let Some(mut email) = stored.filter(|it| it == leased || result.is_ok()) else {
            return Ok(());
        };
        email.finish_attempt(result, change.tx.now);
        change.tx.put(&email)?;
        if email.state == EmailState::DeadLettered {
            change.tx.count(Metric::EmailsDeadLettered);
            if let Some(AlertOf { case, operator, turn }) = email.alert {
                let reason = "the email could not be sent".to_owned();
                change.tell_case(&case, Event::AlertFailed { operator, turn, reason }).await?;
            }
        }
        change.commit().await
    }
}
