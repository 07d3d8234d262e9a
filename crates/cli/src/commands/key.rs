use anyhow::Result;
use baton_app::{
    Once,
    views::{KeyView, List},
};
use baton_core::{access::Scope, sms};

use crate::{args::one_of, deployment::OrgTarget, output};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Print a new key. It cannot be shown again
    #[command(after_help = "Example:\n  baton key create --scope write --name dispatch-app")]
    Create {
        /// What it may do. Each scope includes those before it
        #[arg(long, value_parser = one_of::<Scope>(Scope::NAMES))]
        scope: Scope,
        /// What it is for
        #[arg(long, default_value = "unnamed")]
        name: String,
        #[command(flatten)]
        target: OrgTarget,
    },
    /// List keys, newest first
    #[command(after_help = "Example:\n  baton key list")]
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        target: OrgTarget,
    },
    /// Stop a key from working, at once
    #[command(after_help = "Example:\n  baton key revoke 3f9a1c0b7d2e")]
    Revoke {
        /// The id that `baton key list` shows, or the key itself
        id: String,
        #[command(flatten)]
        target: OrgTarget,
    },
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        match self {
            Self::Create { scope, name, target } => {
                let (app, settings) = target.open().await?;
                let name = sms::shorten(&sms::one_line(&name), 97);
                let (_, key) = app
                    .create_key(&settings.organization.id, &name, scope, &Once::default())
                    .await?;
                Ok(output::line(key.unwrap_or_default())?)
            }
            Self::List { json, target } => {
                let (app, settings) = target.open().await?;
                let keys =
                    app.keys(&settings.organization.id, None, 10_000).await?.map(KeyView::from);
                if json {
                    return output::json(&List::from(keys));
                }
                let row = |key: KeyView| {
                    [
                        key.id,
                        key.scope.to_owned(),
                        output::time(&settings, key.created_at),
                        key.name,
                    ]
                };
                Ok(output::table(
                    ["ID", "SCOPE", "CREATED", "NAME"],
                    keys.items.into_iter().map(row),
                )?)
            }
            Self::Revoke { id, target } => {
                let (app, settings) = target.open().await?;
                app.revoke_key(&settings.organization.id, &id).await?;
                Ok(output::line("Revoked.")?)
            }
        }
    }
}
