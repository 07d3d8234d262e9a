//! Opens a data folder or an AWS stack, so that a command behaves the same on both.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Result, bail};
use baton_app::{
    App, Outside,
    db::Db,
    ports::{Files, Queue, SecretValues, Secrets, Store},
};
use baton_aws::{SdkConfig, SecretsManager, Ses, Stack};
use baton_core::{id::OrgId, settings::Settings};
use baton_local::{DataFolder, NoQueue};
use baton_mail::PostOffice;
use baton_model::Models;
use baton_twilio::Twilio;
use baton_web::WebClient;

pub(crate) const DEFAULT_DATA: &str = "baton-data";
const DEFAULT_URL: &str = "http://127.0.0.1:8080";

#[derive(clap::Args)]
pub(crate) struct Target {
    /// The data folder of `baton serve`
    #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA)]
    data: PathBuf,
    /// An AWS stack, instead of a data folder
    #[arg(long, value_name = "NAME", conflicts_with = "data")]
    stack: Option<String>,
}

#[derive(clap::Args)]
pub(crate) struct OrgTarget {
    #[command(flatten)]
    target: Target,
    /// The organization, if there is more than one
    #[arg(long, value_name = "ID")]
    org: Option<String>,
}

pub(crate) struct Deployment {
    pub(crate) app: App,
    pub(crate) twilio: Arc<Twilio>,
    pub(crate) folder: Option<DataFolder>,
    pub(crate) aws: Option<Aws>,
}

/// What only a stack has.
pub(crate) struct Aws {
    pub(crate) stack: Stack,
    pub(crate) config: SdkConfig,
    pub(crate) secrets: Arc<SecretsManager>,
}

/// What a process on this machine takes from its environment.
#[derive(Clone)]
pub(crate) struct Environment {
    pub(crate) secrets: Arc<SecretValues>,
    pub(crate) twilio_api_base_url: Option<String>,
}

impl Environment {
    pub(crate) fn read() -> Self {
        let variables = std::env::vars_os().filter_map(|(name, value)| {
            Some((name.into_string().ok()?, value.into_string().ok()?))
        });
        let secrets = variables.filter(|(name, _)| {
            ["TWILIO_", "SIGN_IN_", "SMTP_PASSWORD", "ASSISTANT_API_KEY"]
                .iter()
                .any(|start| name.starts_with(start))
        });
        Self {
            secrets: Arc::new(secrets.map(|(name, value)| (name, value.into())).collect()),
            twilio_api_base_url: std::env::var("TWILIO_API_BASE_URL").ok(),
        }
    }

    /// Baton on a data folder.
    pub(crate) fn open(
        &self,
        folder: &DataFolder,
        store: Arc<dyn Store>,
        queue: Arc<dyn Queue>,
        public_url: &str,
    ) -> Deployment {
        let secrets: Arc<dyn Secrets> = Arc::new(folder.secrets(&self.secrets));
        let mailer = PostOffice {
            ses: Arc::new(Ses::on_demand()),
            secrets,
            folder: Some(folder.mail()),
            from: None,
            stage: None,
        };
        let db = baton_host::db(store, queue);
        assemble(
            db,
            mailer,
            Arc::new(folder.files()),
            self.twilio_api_base_url.as_deref(),
            public_url,
        )
    }
}

fn assemble(
    db: Db,
    mailer: PostOffice,
    files: Arc<dyn Files>,
    twilio_url: Option<&str>,
    public_url: &str,
) -> Deployment {
    let twilio = Arc::new(Twilio::new(
        Arc::new(WebClient::default()),
        mailer.secrets.clone(),
        twilio_url,
        public_url,
    ));
    let app = App::new(
        db,
        Outside {
            carrier: twilio.clone(),
            model: Arc::new(Models {
                http: Arc::new(WebClient::default()),
                secrets: mailer.secrets.clone(),
            }),
            secrets: mailer.secrets.clone(),
            mailer: Arc::new(mailer),
            files,
            web: Arc::new(WebClient::default()),
            public_url: public_url.to_owned(),
        },
    );
    Deployment { app, twilio, folder: None, aws: None }
}

impl Target {
    pub(crate) async fn open_or_create(&self) -> Result<Deployment> {
        if self.stack.is_none() {
            DataFolder::create(&self.data)?.store()?;
        }
        self.open().await
    }
    pub(crate) async fn open(&self) -> Result<Deployment> {
        match &self.stack {
            Some(name) => open_stack(name).await,
            None => open_folder(&self.data),
        }
    }
}

fn open_folder(path: &Path) -> Result<Deployment> {
    let folder = DataFolder::existing(path)?;
    let public_url = folder.public_url().unwrap_or_else(|| DEFAULT_URL.to_owned());
    let deployment = Environment::read().open(
        &folder,
        Arc::new(folder.store()?),
        Arc::new(NoQueue),
        &public_url,
    );
    Ok(Deployment { folder: Some(folder), ..deployment })
}

async fn open_stack(name: &str) -> Result<Deployment> {
    let config = baton_aws::command_config().await;
    if config.region().is_none() {
        bail!("no AWS region is set; set AWS_REGION, or AWS_PROFILE to a profile that has one");
    }
    let stack = Stack::describe(&config, name).await?;
    let secrets = Arc::new(stack.secrets(&config));
    let (from, stage) = (stack.mail_from.clone(), stack.stage.clone());
    let mailer = PostOffice {
        ses: Arc::new(stack.ses(&config)),
        secrets: secrets.clone(),
        folder: None,
        from,
        stage,
    };
    let db = baton_host::db(Arc::new(stack.store(&config)), Arc::new(stack.queue(&config)));
    let deployment = assemble(
        db,
        mailer,
        Arc::new(stack.files(&config)),
        stack.twilio_api_base_url.as_deref(),
        &stack.public_url,
    );
    Ok(Deployment { aws: Some(Aws { stack, config, secrets }), ..deployment })
}

impl OrgTarget {
    pub(crate) async fn open(&self) -> Result<(App, Arc<Settings>)> {
        let (deployment, settings) = self.open_deployment().await?;
        Ok((deployment.app, settings))
    }

    pub(crate) async fn open_deployment(&self) -> Result<(Deployment, Arc<Settings>)> {
        let deployment = self.target.open().await?;
        let app = &deployment.app;
        let org = match (&self.org, app.directory().sole_organization().await?) {
            (Some(id), _) => OrgId::new(id),
            (None, Some(only)) => only,
            (None, None) => {
                let known: Vec<String> = app
                    .directory()
                    .organizations()
                    .await?
                    .iter()
                    .map(ToString::to_string)
                    .collect();
                if known.is_empty() {
                    bail!("no settings are stored yet; run `baton config push` first");
                }
                bail!("name the organization with --org: one of {}", known.join(", "));
            }
        };
        let settings = app.directory().settings(&org).await?;
        Ok((deployment, settings))
    }
}
