use anyhow::Result;
use baton_app::views::{EmailStats, EmailView, List, ProcessedEmails, SuppressionView};
use baton_core::{email::Stage, id::EmailId};

use crate::{args::one_of, deployment::OrgTarget, output};

#[derive(clap::Args)]
pub(crate) struct Common {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: OrgTarget,
}

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Count the emails in each state
    #[command(after_help = "Example:\n  baton email stats --json")]
    Stats(Common),
    /// Try what is waiting now
    #[command(after_help = "Example:\n  baton email process")]
    Process(Common),
    /// List emails, newest first
    #[command(after_help = "Example:\n  baton email list --state dead_lettered")]
    List {
        /// Only emails in this state
        #[arg(long, value_parser = one_of::<Stage>(Stage::NAMES))]
        state: Option<Stage>,
        /// The most to list
        #[arg(long, default_value_t = 50)]
        limit: u16,
        #[command(flatten)]
        common: Common,
    },
    /// Give a dead letter a fresh set of attempts
    #[command(after_help = "Example:\n  baton email retry mail_01a2")]
    Retry {
        /// The id that `baton email list` shows
        id: String,
        #[command(flatten)]
        common: Common,
    },
    /// List the addresses that bounced or complained
    #[command(after_help = "Example:\n  baton email suppressions")]
    Suppressions(Common),
    /// Let such an address be mailed again
    #[command(after_help = "Example:\n  baton email clear owner@example.com")]
    Clear {
        /// The address
        address: String,
        #[command(flatten)]
        common: Common,
    },
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        let (Self::Stats(common)
        | Self::Process(common)
        | Self::Suppressions(common)
        | Self::List { common, .. }
        | Self::Retry { common, .. }
        | Self::Clear { common, .. }) = &self;
        let ((app, settings), json) = (common.target.open().await?, common.json);
        let org = &settings.organization.id;
        match self {
            Self::Stats(_) => {
                let stats @ EmailStats { pending, retrying, dead_lettered, processed_last_24h } =
                    app.email_stats(org).await?;
                output::either(
                    json,
                    &stats,
                    format!(
                        "Pending: {pending}. Retrying: {retrying}. Dead letters: {dead_lettered}. Sent in 24 hours: {processed_last_24h}."
                    ),
                )
            }
            Self::Process(_) => {
                let result @ ProcessedEmails { processed, failed, remaining } =
                    app.process_emails(org).await?;
                output::either(
                    json,
                    &result,
                    format!("Sent: {processed}. Failed: {failed}. Remaining: {remaining}."),
                )
            }
            Self::List { state, limit, .. } => {
                let emails = List::from(
                    app.emails(org, state, None, limit.into())
                        .await?
                        .map(|email| EmailView::from(&email)),
                );
                let row = |it: EmailView| {
                    [
                        it.id,
                        it.state.to_owned(),
                        output::time(&settings, it.created_at),
                        it.to,
                        it.subject,
                        it.error.unwrap_or_default(),
                    ]
                };
                output::list(
                    json,
                    emails,
                    ["ID", "STATE", "CREATED", "TO", "SUBJECT", "ERROR"],
                    row,
                )
            }
            Self::Retry { id, .. } => {
                let email = EmailView::from(&app.retry_email(org, &EmailId::new(id)).await?);
                output::either(json, &email, format!("It is {}.", email.state))
            }
            Self::Suppressions(_) => {
                let row = |it: SuppressionView| {
                    [it.address, output::time(&settings, it.created_at), it.reason]
                };
                output::list(
                    json,
                    app.suppressions(org, None, 10_000).await?.into(),
                    ["ADDRESS", "SINCE", "REASON"],
                    row,
                )
            }
            Self::Clear { address, .. } => {
                app.clear_suppression(org, &address).await?;
                output::either(json, &serde_json::json!({ "cleared": address }), "Cleared.")
            }
        }
    }
}
