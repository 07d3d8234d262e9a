use std::{collections::BTreeMap, path::PathBuf};

use anyhow::{Result, bail};
use baton_app::ports::SecretValues;
use baton_core::settings::Settings;
use baton_settings::{Problem, Problems};
use baton_twilio::Credentials;

use crate::{
    deployment::{Aws, Environment, Target},
    output,
};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Find mistakes in settings files
    #[command(after_help = "Example:\n  baton config check baton.toml")]
    Check {
        #[command(flatten)]
        files: Files,
    },
    /// Store settings in a deployment, and in a stack the credentials from the environment too
    #[command(after_help = "Example:\n  baton config push baton.toml --stack baton-production")]
    Push {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        target: Target,
    },
}

#[derive(clap::Args)]
pub(crate) struct Files {
    /// Settings files [default: baton.toml]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The same as FILE
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
}

impl Files {
    fn read(self) -> Result<Vec<Settings>> {
        let mut paths = [self.files, self.config].concat();
        if paths.is_empty() {
            paths.push("baton.toml".into());
        }
        let (organizations, warnings) = read_all(&paths)?;
        warnings.iter().for_each(|warning| output::note(format_args!("warning: {warning}")));
        Ok(organizations)
    }
}

/// Reads one organization from each file, and checks that they can share a deployment.
pub(crate) fn read_all(paths: &[PathBuf]) -> Result<(Vec<Settings>, Vec<Problem>)> {
    let (mut organizations, mut warnings, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    let mut claimed = BTreeMap::new();
    for path in paths {
        match baton_settings::read(path) {
            Ok(checked) => {
                let settings = checked.settings;
                let channels = settings
                    .channels
                    .iter()
                    .map(|channel| format!("the channel id `{}`", channel.id));
                for name in [format!("the organization id `{}`", settings.organization.id)]
                    .into_iter()
                    .chain(channels)
                {
                    if let Some(other) = claimed.insert(name.clone(), path) {
                        bail!(
                            "{} and {} both have {name}; each needs its own",
                            other.display(),
                            path.display()
                        );
                    }
                }
                organizations.push(settings);
                warnings.extend(checked.warnings);
            }
            Err(Problems(problems)) => errors.extend(problems),
        }
    }
    if errors.is_empty() { Ok((organizations, warnings)) } else { Err(Problems(errors).into()) }
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        match self {
            Self::Check { files } => files.read()?.iter().try_for_each(|settings| {
                let Settings { organization, operators, chains, channels, .. } = settings;
                let (operators, chains, channels) = (operators.len(), chains.len(), channels.len());
                Ok(output::line(format_args!(
                    "{}: ok (operators: {operators}, chains: {chains}, channels: {channels})",
                    organization.id
                ))?)
            }),
            Self::Push { files, target } => push(&files.read()?, &target).await,
        }
    }
}

async fn push(organizations: &[Settings], target: &Target) -> Result<()> {
    let deployment = target.open().await?;
    for settings in organizations {
        deployment.app.directory().save(settings).await?;
        output::line(format_args!("Stored the settings of {}.", settings.organization.id))?;
        let Some(Aws { secrets, .. }) = &deployment.aws else { continue };
        let changes = secrets_for(settings, &Environment::read().secrets);
        if !changes.is_empty() {
            let names = changes.keys().cloned().collect::<Vec<_>>().join(", ");
            secrets.update(changes).await?;
            output::line(format_args!("Stored {names} in the stack's secret."))?;
        }
        let ready = deployment.app.ready_channels(&settings.organization.id).await?;
        for channel in settings.channels.iter().filter(|channel| !ready.contains(&channel.id)) {
            let prefix = Credentials::prefix(channel.credentials.as_deref());
            output::note(format_args!(
                "warning: {} has no credentials; set {prefix}ACCOUNT_SID and {prefix}AUTH_TOKEN, and push again",
                channel.id
            ));
        }
    }
    output::line("\nIn Twilio, set each number's incoming-message webhook and its fallback to:")?;
    for channel in organizations.iter().flat_map(|settings| &settings.channels) {
        let url = baton_twilio::webhook_url(deployment.app.public_url(), &channel.id);
        output::line(format_args!("  {}  {url}", channel.address))?;
    }
    Ok(())
}

/// Only what these settings use, so that an unrelated variable is never uploaded.
fn secrets_for(settings: &Settings, environment: &SecretValues) -> SecretValues {
    let sets = settings.channels.iter().map(|channel| channel.credentials.as_deref());
    let mut names: Vec<String> = sets.flat_map(Credentials::names).collect();
    names.extend(settings.email.uses_smtp().then(|| "SMTP_PASSWORD".to_owned()));
    environment
        .iter()
        .filter(|(name, _)| names.contains(name))
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect()
}
