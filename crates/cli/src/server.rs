//! All of Baton in one process, on SQLite.

use std::{net::SocketAddr, path::Path, sync::Arc, time::Duration};

use anyhow::Result;
use axum::{Router, extract::Request, middleware, serve::ListenerExt};
use baton_app::{App, Error};
use baton_core::settings::Settings;
use baton_hooks::Hooks;
use baton_local::{DataFolder, ServeLock, SqliteStore, Worker};
use baton_revisions::Plan;
use baton_settings::Checked;
use baton_twilio::Credentials;
use tokio::{net::TcpListener, sync::watch};
use tracing::Instrument;

use crate::deployment::Environment;

const CHORES_EVERY: Duration = Duration::from_secs(60);
/// How long requests in progress may take to finish once the server is stopping.
const GRACE: Duration = Duration::from_secs(3);

/// A data folder that no other server is using.
pub(crate) struct Claimed(DataFolder, ServeLock);

pub(crate) fn claim(data: &Path) -> Result<Claimed> {
    let folder = DataFolder::create(data)?;
    let lock = folder.lock()?;
    Ok(Claimed(folder, lock))
}

pub(crate) struct Server {
    pub(crate) app: App,
    router: Router,
    pub(crate) store: SqliteStore,
    worker: Worker,
    _lock: ServeLock,
}

impl Server {
    pub(crate) async fn new(
        Claimed(folder, lock): Claimed,
        files: &[Checked],
        public_url: &str,
        environment: &Environment,
    ) -> Result<Self> {
        let store = folder.store()?;
        folder.set_public_url(public_url)?;
        let (timers, worker) = baton_local::timers();
        let app =
            environment.open(&folder, Arc::new(store.clone()), Arc::new(timers), public_url).app;
        let organizations = store_settings(&app, files).await?;
        for settings in &organizations {
            app.catch_up_now(&settings.organization.id).await?;
            if settings.email.providers.is_empty() {
                let folder = folder.mail().display().to_string();
                tracing::warn!(org = %settings.organization.id, folder, "mail is only written to files; add [email.smtp] for the owner to get it");
            }
        }
        for channel in organizations.iter().flat_map(|settings| &settings.channels) {
            let set = channel.credentials.as_deref();
            if Credentials::find(&environment.secrets, set).is_some() {
                tracing::info!(channel = %channel.id, webhook = baton_twilio::webhook_url(public_url, &channel.id), "channel ready");
            } else {
                let prefix = Credentials::prefix(set);
                tracing::warn!(channel = %channel.id, "the channel has no credentials; set {prefix}ACCOUNT_SID and {prefix}AUTH_TOKEN");
            }
        }
        let hooks = Hooks {
            intake: app.intake(),
            secrets: Arc::new(environment.secrets.clone()),
            public_url: public_url.into(),
        };
        let router = logged_as("webhook", hooks.clone().webhook())
            .merge(logged_as("status", hooks.status()))
            .merge(logged_as("api", baton_api::router(app.clone())));
        Ok(Self { app, router, store, worker, _lock: lock })
    }

    /// Serves until `stop`, then lets what is in progress finish.
    pub(crate) async fn run(
        self,
        listener: TcpListener,
        stop: impl Future<Output = ()>,
    ) -> Result<()> {
        let (stopping, watcher) = watch::channel(false);
        let stopped = || {
            let mut watcher = watcher.clone();
            async move { _ = watcher.wait_for(|stopping| *stopping).await }
        };
        let listener = listener.tap_io(|connection| _ = connection.set_nodelay(true));
        let http = tokio::spawn(
            axum::serve(listener, self.router.into_make_service_with_connect_info::<SocketAddr>())
                .with_graceful_shutdown(stopped())
                .into_future(),
        );
        let worker = tokio::spawn(self.worker.run(self.app.clone(), stopped()));
        tokio::select! {
            () = stop => stopping.send_replace(true),
            never = chores(&self.store, &self.app) => never,
        };
        // A client that is waiting for events would keep its connection for much longer.
        let _ = tokio::time::timeout(GRACE, http).await;
        Ok(worker.await?)
    }
}

/// Makes these files' organizations the only ones with channels. A conflict with the console does
/// not stop the server, since texts are waiting.
async fn store_settings(app: &App, files: &[Checked]) -> Result<Vec<Settings>> {
    let mut revisions = Vec::new();
    for file in files {
        let Plan { revision, kept, conflicts } = baton_revisions::plan(app, file, false).await?;
        let org = revision.settings.organization.id.as_str();
        if !conflicts.is_empty() {
            tracing::warn!(
                org,
                sections = conflicts.join(", "),
                "the file and the console have both changed these settings, and the file's changes are NOT in use; start from `baton config pull`, or overwrite with `baton config push --force`"
            );
        } else if !kept.is_empty() {
            tracing::warn!(
                org,
                sections = kept.join(", "),
                "the console's changes to these settings are in use; `baton config pull` writes them out"
            );
        }
        revisions.push(revision);
    }
    app.directory()
        .keep_only_channels_of(&revisions.iter().map(|it| &it.settings).collect::<Vec<_>>())
        .await?;
    let mut stored: Vec<Settings> = Vec::new();
    for revision in revisions {
        let org = &revision.settings.organization.id;
        match app.directory().revise(&revision).await {
            // Another organization may have taken the id in its console.
            Err(Error::Rejected(error)) if files.len() > 1 => {
                tracing::error!(%org, %error, "this organization's file is NOT in use");
                continue;
            }
            result => result?,
        };
        for other in stored.iter().flat_map(|other| &other.channels) {
            if let Some(own) =
                revision.settings.channels.iter().find(|own| own.address == other.address)
            {
                tracing::error!(channel = %own.id, other = %other.id, "two organizations' channels have the same number");
            }
        }
        stored.push(revision.settings);
    }
    Ok(stored)
}

fn logged_as(function: &'static str, router: Router) -> Router {
    router.layer(middleware::from_fn(move |request: Request, next: middleware::Next| {
        next.run(request).instrument(tracing::info_span!(
            "request",
            function,
            request_id = baton_host::request_id()
        ))
    }))
}

/// What schedules and TTL do on AWS.
async fn chores(store: &SqliteStore, app: &App) -> bool {
    let bounces = std::env::var("BATON_SES_EVENTS_QUEUE_URL").ok().filter(|url| !url.is_empty());
    loop {
        if let Err(error) = app
            .send_due_digests(baton_digest::letter)
            .instrument(tracing::info_span!("digest", function = "digest"))
            .await
        {
            tracing::error!(%error, "could not send a digest");
        }
        if let Some(url) = &bounces
            && let Err(error) = baton_aws::collect_bounces(app, url).await
        {
            tracing::error!(%error, "could not collect bounces");
        }
        if let Err(error) = store.delete_expired(app.now()).await {
            tracing::error!(%error, "could not delete what has expired");
        }
        tokio::time::sleep(CHORES_EVERY).await;
    }
}

/// Ends at Ctrl-C or a request to terminate.
pub(crate) async fn interrupted() {
    #[cfg(unix)]
    if let Ok(mut terminate) =
        tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())
    {
        return tokio::select! { _ = terminate.recv() => {}, _ = tokio::signal::ctrl_c() => {} };
    }
    if tokio::signal::ctrl_c().await.is_err() {
        std::future::pending::<()>().await;
    }
}
