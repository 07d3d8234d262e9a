use anyhow::{Context, Result, ensure};
use baton_core::{address::Medium, sms::harmless};
use baton_twilio::{Credentials, Difference};

use crate::{args, deployment::OrgTarget, output, prompt::Consent};

/// Point each Twilio number's webhook and fallback at Baton, with retries on
///
/// It shows the change first. The old values are printed, so that they can be put back.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  baton connect --stack baton-production")]
pub(crate) struct Args {
    /// Only this channel
    #[arg(long, value_name = "ID")]
    channel: Option<String>,
    /// Show the change, and make none
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    target: OrgTarget,
}

impl Args {
    pub(crate) async fn run(self) -> Result<()> {
        let (deployment, settings) = self.target.open_deployment().await?;
        let (twilio, public_url) = (&deployment.twilio, deployment.app.public_url());
        ensure!(
            twilio.is_stand_in() || !args::is_local(public_url),
            "Twilio cannot reach {public_url}; start `baton serve` with --public-url"
        );
        let channels: Vec<_> = settings
            .channels
            .iter()
            .filter(|it| self.channel.as_ref().is_none_or(|id| it.id.as_str() == id))
            .collect();
        ensure!(!channels.is_empty(), "there is no such channel");
        let (ready, mut changes) =
            (deployment.app.ready_channels(&settings.organization.id).await?, Vec::new());
        for channel in channels {
            let (webhook, name) = (
                baton_twilio::webhook_url(public_url, &channel.id),
                format!("{} ({})", channel.id, channel.address),
            );
            if channel.address.medium() == Medium::WhatsApp {
                output::line(format_args!(
                    "{name}: set a WhatsApp sender's or the sandbox's webhook in Twilio's console, to\n  {webhook}"
                ))?;
                continue;
            }
            let prefix = Credentials::prefix(channel.credentials.as_deref());
            ensure!(
                ready.contains(&channel.id),
                "{name} has no credentials; set {prefix}ACCOUNT_SID and {prefix}AUTH_TOKEN"
            );
            let number = twilio.number(channel).await.with_context(|| {
                format!("cannot look up {name}; check {prefix}ACCOUNT_SID and {prefix}AUTH_TOKEN")
            })?;
            let number =
                number.with_context(|| format!("the Twilio account does not own {name}"))?;
            let differences = number.differences(&webhook);
            output::line(format_args!(
                "{name}{}",
                if differences.is_empty() { " is already connected." } else { ":" }
            ))?;
            for Difference { name, now, wanted } in &differences {
                let shown = |value: &str| {
                    if value.is_empty() { "(none)".to_owned() } else { harmless(value) }
                };
                output::line(format_args!(
                    "  {name}\n    old: {}\n    new: {}",
                    shown(now),
                    shown(wanted)
                ))?;
            }
            changes.extend((!differences.is_empty()).then_some((
                channel,
                webhook,
                number,
                differences,
            )));
        }
        if self.dry_run || changes.is_empty() {
            return Ok(());
        }
        self.consent.confirm("Make this change in Twilio?")?;
        for (channel, webhook, number, differences) in changes {
            let after = twilio
                .change_number(channel, &number, &differences)
                .await
                .with_context(|| format!("cannot change {}", channel.address))?;
            ensure!(
                after.differences(&webhook).is_empty(),
                "Twilio did not keep the change to {}; make it in Twilio's console",
                channel.address
            );
            output::line(format_args!("Connected {}.", channel.address))?;
        }
        output::note(
            "If a number is in a Messaging Service, set that to defer to the sender's webhook.",
        );
        Ok(())
    }
}
