//! Baton's own side: its settings, mail, sweep and dead letters.

use anyhow::Result;
use baton_app::{
    App,
    assistant::{Consultation, Verdict},
};
use baton_core::{
    case::LONGEST_TURN,
    settings::{MailProvider, Settings},
    time::{self, minutes},
};
use baton_settings::Checked;

use super::Findings;
use crate::deployment::Deployment;

pub(super) async fn check(
    deployment: &Deployment,
    settings: &Settings,
    file: Option<&Checked>,
    findings: &mut Findings,
) -> Result<()> {
    stored_settings(&deployment.app, settings, file, findings).await?;
    secrets(&deployment.app, settings, findings).await;
    mail(deployment, settings, findings).await;
    assistant(&deployment.app, settings, findings).await;
    sweep(deployment, findings).await?;
    dead_letters(deployment, settings, findings).await
}

async fn stored_settings(
    app: &App,
    settings: &Settings,
    file: Option<&Checked>,
    findings: &mut Findings,
) -> Result<()> {
    let (version, current) = baton_revisions::current(app, &settings.organization.id).await?;
    findings
        .of("settings")
        .ok(format!("version {version} of {} is stored", settings.organization.id));
    current
        .warnings
        .into_iter()
        .for_each(|warning| findings.of("settings").warn(warning.message, warning.fix));
    let differences =
        file.map(|file| file.document.differences(&current.document)).unwrap_or_default();
    if !differences.is_empty() {
        let message =
            format!("the file differs from what is stored in: {}", differences.join(", "));
        findings.of("settings").warn(message, "`baton config push` stores the file, and `baton config pull` writes out what is stored");
    }
    Ok(())
}

async fn secrets(app: &App, settings: &Settings, findings: &mut Findings) {
    let Ok(secrets) = app.outside().secrets.load().await else { return };
    let has_login = settings
        .email
        .providers
        .iter()
        .any(|it| matches!(it, MailProvider::Smtp(smtp) if smtp.username.is_some()));
    let needed = settings
        .sign_in
        .providers
        .iter()
        .map(|it| it.secret_name())
        .chain(has_login.then(|| "SMTP_PASSWORD".to_owned()));
    for name in needed.filter(|name| !secrets.contains_key(name)) {
        findings.about("credentials", &name).warn(
            "it is not set",
            "set it where `baton serve` and this command run, or push it to the stack",
        );
    }
}

async fn mail(deployment: &Deployment, settings: &Settings, findings: &mut Findings) {
    let default = [deployment.app.outside().mailer.default_provider()];
    let providers =
        if settings.email.providers.is_empty() { &default[..] } else { &settings.email.providers };
    for provider in providers {
        match provider {
            MailProvider::Files => findings.of("mail").warn("mail is written to files, where the owner will not see that a text went unanswered", "add [email.smtp] to the settings"),
            MailProvider::Smtp(smtp) => {
                let connection = tokio::time::timeout(std::time::Duration::from_secs(5), tokio::net::TcpStream::connect((smtp.host.as_str(), smtp.port))).await;
                match connection {
                    Ok(Ok(_)) => findings.of("mail").ok(format!("{}:{} takes connections; `baton digest send` tries it in full", smtp.host, smtp.port)),
                    _ => findings.of("mail").fail(format!("{}:{} cannot be reached from here", smtp.host, smtp.port), "check `host` and `port` under [email.smtp]"),
                }
            }
            MailProvider::Ses => ses(deployment, settings, findings).await,
        }
    }
}

async fn ses(deployment: &Deployment, settings: &Settings, findings: &mut Findings) {
    let (config, from) = match &deployment.aws {
        Some(aws) => (aws.config.clone(), aws.stack.mail_from.as_ref()),
        None => (baton_aws::command_config().await, None),
    };
    let sender = settings.email.from.as_ref().or(from).unwrap_or(&settings.organization.email);
    let standing = match baton_aws::ses_standing(&config, sender).await {
        Ok(standing) => standing,
        Err(error) => {
            return findings.of("ses").warn(
                error,
                "run this with AWS credentials that may read SES's quota and identities",
            );
        }
    };
    if standing.is_paused {
        findings.of("ses").fail(
            "SES has paused this account's sending",
            "see the reputation page in SES's console",
        );
    }
    match standing.is_in_sandbox {
        true => findings.of("ses_sandbox").warn(
            "the account is in the sandbox: 200 emails a day, to verified addresses only",
            "request production access in SES's console, in this region",
        ),
        false => findings.of("ses_sandbox").ok("the account is out of the sandbox"),
    }
    match standing.is_sender_verified {
        true => findings.of("ses_sender").ok(format!("{sender} is verified")),
        false => findings.of("ses_sender").fail(
            format!("{sender} is not verified"),
            "verify the address or its domain in SES, in this region",
        ),
    }
}

/// A broken model loses no text, so nothing else would show it.
async fn assistant(app: &App, settings: &Settings, findings: &mut Findings) {
    if !settings.assistant.enabled {
        return;
    }
    let dialogue = vec![(true, "Hello".to_owned())];
    let consultation =
        Consultation { settings, dialogue, earlier_text: None, jobs: &[], public_url: "" };
    match consultation
        .run(&*app.outside().model, &baton_host::System, time::after(app.now(), LONGEST_TURN))
        .await
        .0
    {
        Verdict::Failure(reason) => findings.of("assistant").warn(
            format!("{reason}, so every text goes to a person"),
            "check `base_url`, `model` and the key, with `baton assistant try`",
        ),
        Verdict::Answer(_) | Verdict::HandOver => findings.of("assistant").ok("the model answers"),
    }
}

async fn sweep(deployment: &Deployment, findings: &mut Findings) -> Result<()> {
    let remedy = match deployment.aws {
        Some(_) => "check the worker's schedule and its logs; a new stack sweeps within a minute",
        None => "start `baton serve` on this data folder",
    };
    if deployment.app.last_sweep().await?.is_none() {
        // A server that has just started is in the middle of its first.
        tokio::time::sleep(std::time::Duration::from_secs(2)).await;
    }
    match deployment.app.last_sweep().await?.map(|at| deployment.app.now() - at) {
        Some(age) if age <= minutes(3) => {
            findings.of("sweep").ok(format!("it ran {} ago", time::span(age)))
        }
        Some(age) => findings.of("sweep").fail(
            format!("it last ran {} ago, so overdue work is not picked up", time::span(age)),
            remedy,
        ),
        None => findings.of("sweep").fail("it has never run", remedy),
    }
    Ok(())
}

async fn dead_letters(
    deployment: &Deployment,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<()> {
    let (app, org) = (&deployment.app, &settings.organization.id);
    let mut count =
        app.items_set_aside(org).await?.len() + app.email_stats(org).await?.dead_lettered;
    if let Some(aws) = &deployment.aws {
        match aws.stack.dead_letters(&aws.config, 100).await {
            Ok(records) => count += records.len(),
            Err(error) => findings
                .of("dead_letters")
                .warn(error, "run this with AWS credentials that may read the dead-letter queue"),
        }
    }
    match count {
        0 => findings.of("dead_letters").ok("there are none"),
        _ => findings.of("dead_letters").fail(
            format!("there are {count}"),
            "`baton dlq list` shows why, and `baton dlq redrive` tries them again",
        ),
    }
    Ok(())
}
