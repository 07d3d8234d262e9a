use anyhow::Result;
use baton_app::views::{List, Time};
use baton_core::{email::Stage, sms};
use serde::Serialize;

use crate::{deployment::OrgTarget, output};

const MOST: usize = 1000;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// List dead queue records, stored items that were set aside, and dead emails
    #[command(after_help = "Example:\n  baton dlq list --stack baton-production")]
    List {
        /// Print JSON, with each record whole
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        target: OrgTarget,
    },
    /// Put them all back to be tried again
    #[command(after_help = "Example:\n  baton dlq redrive --stack baton-production")]
    Redrive {
        #[command(flatten)]
        target: OrgTarget,
    },
}

#[derive(Serialize)]
struct DeadLetter {
    kind: &'static str,
    at: Option<Time>,
    name: String,
    reason: String,
    content: serde_json::Value,
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        let (Self::List { target, .. } | Self::Redrive { target }) = &self;
        let (deployment, settings) = target.open_deployment().await?;
        let (app, org) = (&deployment.app, &settings.organization.id);
        let (items, emails) = (
            app.items_set_aside(org).await?,
            app.emails(org, Some(Stage::DeadLettered), None, MOST).await?.items,
        );
        let Self::List { json, .. } = self else {
            let mut count = match &deployment.aws {
                Some(aws) => aws.stack.redrive(&aws.config, MOST).await?,
                None => 0,
            };
            for item in &items {
                if app.put_back(item).await? {
                    count += 1;
                } else {
                    output::note(format_args!(
                        "warning: {:?} stays set aside, as a new record has taken its place",
                        item.item.key
                    ));
                }
            }
            for email in &emails {
                app.retry_email(org, &email.id).await?;
            }
            return Ok(output::line(format_args!("Put back: {}.", count + emails.len()))?);
        };

        let mut dead = Vec::new();
        if let Some(aws) = &deployment.aws {
            for record in aws.stack.dead_letters(&aws.config, MOST).await? {
                let reason = "the worker failed on it repeatedly".to_owned();
                dead.push(DeadLetter {
                    kind: "queue_record",
                    at: None,
                    name: record.id,
                    reason,
                    content: record.body.into(),
                });
            }
        }
        for it in items {
            let (name, content) = (format!("{:?}", it.item.key), serde_json::to_value(&it.item)?);
            dead.push(DeadLetter {
                kind: "stored_item",
                at: Some(Time(it.at)),
                name,
                reason: it.reason,
                content,
            });
        }
        for it in emails {
            let (reason, content) = (
                it.last_error.unwrap_or_default(),
                serde_json::json!({ "to": it.to, "subject": it.letter.subject, "text": it.letter.text }),
            );
            dead.push(DeadLetter {
                kind: "email",
                at: Some(Time(it.at)),
                name: it.id.to_string(),
                reason,
                content,
            });
        }
        let row = |it: DeadLetter| {
            [
                it.kind.to_owned(),
                it.at.map(|at| output::time(&settings, at)).unwrap_or_default(),
                it.name,
                sms::one_line(&it.reason),
            ]
        };
        output::list(json, List::whole(dead), ["KIND", "TIME", "NAME", "REASON"], row)
    }
}
