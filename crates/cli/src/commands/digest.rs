use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use baton_app::App;
use baton_core::{digest::Digest, email::EmailState, settings::Settings};

use crate::{args::Between, deployment::OrgTarget, output};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Write the digest so far to a file
    #[command(
        after_help = "Example:\n  baton digest preview --since 2027-01-04 --output digest.html"
    )]
    Preview {
        /// Plain text if it ends in .txt, and otherwise HTML
        #[arg(long, short, value_name = "FILE", default_value = "digest.html")]
        output: PathBuf,
        #[command(flatten)]
        between: Between,
        #[command(flatten)]
        target: OrgTarget,
    },
    /// Email the digest so far. The scheduled one still goes
    #[command(after_help = "Example:\n  baton digest send --to owner@example.com")]
    Send {
        /// Instead of the recipients in the settings. May be repeated
        #[arg(long, value_name = "ADDRESS")]
        to: Vec<String>,
        #[command(flatten)]
        between: Between,
        #[command(flatten)]
        target: OrgTarget,
    },
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        let (Self::Preview { between, target, .. } | Self::Send { between, target, .. }) = &self;
        let (app, settings) = target.open().await?;
        let Some(digest) = gather(&app, &settings, between).await? else {
            output::note("Nothing has happened and nothing needs a person, so there is no digest.");
            return Ok(());
        };
        let letter = baton_digest::letter(&digest);
        match self {
            Self::Preview { output, .. } => {
                let is_text = output.extension().is_some_and(|extension| extension == "txt");
                let content = letter.html.filter(|_| !is_text).unwrap_or(letter.text);
                std::fs::write(&output, content)
                    .with_context(|| format!("cannot write {}", output.display()))?;
                output::line(output.display())?;
            }
            Self::Send { mut to, .. } => {
                if to.is_empty() {
                    to = settings
                        .digest
                        .recipients
                        .iter()
                        .map(|recipient| recipient.to.clone())
                        .collect();
                }
                ensure!(
                    !to.is_empty() && to.iter().all(|it| baton_settings::is_email(it)),
                    "name an email address with --to"
                );
                let mut failures = Vec::new();
                for address in to {
                    match app.mail_now(&settings.organization.id, &address, letter.clone()).await? {
                        Some(email) if email.state != EmailState::Sent => failures
                            .push(format!("{address}: {}", email.last_error.unwrap_or_default())),
                        _ => output::line(format_args!("Sent to {address}."))?,
                    }
                }
                if !failures.is_empty() {
                    bail!("not sent yet; `baton email list` follows it\n{}", failures.join("\n"));
                }
            }
        }
        Ok(())
    }
}

async fn gather(app: &App, settings: &Settings, between: &Between) -> Result<Option<Digest>> {
    let (org, period) = (&settings.organization.id, between.period(settings.zone())?);
    let since = match period.since {
        Some(since) => since,
        None => app
            .next_digest_begins(org)
            .await?
            .min(baton_core::time::after(app.now(), baton_core::time::days(-1))),
    };
    Ok(app.digest(org, since, period.until.unwrap_or(app.now())).await?)
}
