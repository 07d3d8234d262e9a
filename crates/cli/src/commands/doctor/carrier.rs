//! Twilio's side: credentials, each number's webhook, the way back to Baton, and recent errors.

use std::time::Duration;

use anyhow::Result;
use baton_app::{App, Once, views::MessageView};
use baton_core::{
    address::Medium,
    settings::{Channel, Settings},
    time::{after, days},
};
use baton_twilio::{Credentials, Twilio};

use super::Findings;
use crate::{args, deployment::Deployment};

const WAIT_FOR_RECEIPTS: Duration = Duration::from_secs(20);

pub(super) async fn check(
    deployment: &Deployment,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<()> {
    let (app, twilio) = (&deployment.app, &*deployment.twilio);
    let url = app.public_url();
    match args::is_local(url) {
        _ if twilio.is_stand_in() => {}
        true => findings.of("public_url").fail(
            format!("Twilio cannot reach {url}"),
            "start `baton serve` with --public-url, behind a proxy or a tunnel",
        ),
        false if !url.starts_with("https://") => findings.of("public_url").warn(
            format!("{url} is not HTTPS, so texts and passwords travel in the clear"),
            "put a proxy with a certificate in front",
        ),
        false => {}
    }
    let ready = app.ready_channels(&settings.organization.id).await?;
    for channel in &settings.channels {
        let prefix = Credentials::prefix(channel.credentials.as_deref());
        let remedy = format!(
            "copy {prefix}ACCOUNT_SID and {prefix}AUTH_TOKEN from Twilio's console into the environment; for a stack, then run `baton config push`"
        );
        if !ready.contains(&channel.id) {
            findings.about("credentials", &channel.id).fail("there are none", remedy);
            continue;
        }
        public_url(twilio, channel, url, findings).await;
        match twilio.recent_failures(channel, after(app.now(), days(-7))).await {
            Err(error) => findings.about("credentials", &channel.id).fail(error, remedy),
            Ok(failures) => {
                account(twilio, channel, findings).await;
                webhook(twilio, channel, url, findings).await;
                if failures.is_empty() {
                    findings.about("carrier_errors", &channel.id).ok("none in the last 7 days");
                }
                for (failure, count) in failures {
                    let check = findings.about("carrier_errors", &channel.id);
                    let code = failure.code.unwrap_or_default();
                    match failure.cause.remedy() {
                        Some(remedy) => check.fail(format!("error {code} on {count} of the last 7 days' texts"), remedy),
                        None => check.warn(format!("{failure}, on {count} of the last 7 days' texts"), format!("see https://www.twilio.com/docs/errors/{code}; the console's reports show whose they were")),
                    }
                }
            }
        }
    }
    Ok(())
}

async fn public_url(twilio: &Twilio, channel: &Channel, url: &str, findings: &mut Findings) {
    let check = findings.about("public_url", &channel.id);
    match twilio.probe(channel, url).await.map(|status| status.as_u16()) {
        Ok(204) => check.ok(format!("{url} takes a signed request")),
        Ok(403) => check.fail(
            format!("{url} refused a signed request"),
            "the server has another auth token, or its --public-url is not this one",
        ),
        Ok(status) => check.fail(
            format!("{url} answered {status}"),
            "check that the URL leads to Baton with no redirect, and read Baton's log",
        ),
        Err(error) => check.fail(
            format!("{url}: {error}"),
            "check that Baton is running, and the proxy, DNS and certificate in front of it",
        ),
    }
}

async fn account(twilio: &Twilio, channel: &Channel, findings: &mut Findings) {
    let check = findings.about("credentials", &channel.id);
    match twilio.account(channel).await {
        Ok(account) if account.status != "active" => check.fail(
            format!("the account is {}", account.status),
            "check its balance and notices in Twilio's console",
        ),
        Ok(account) if account.kind == "Trial" => check.warn(
            "this is a trial account, which texts only verified numbers",
            "upgrade it, or verify each phone in Twilio's console",
        ),
        Ok(_) | Err(_) => check.ok("Twilio accepts them"),
    }
}

async fn webhook(twilio: &Twilio, channel: &Channel, url: &str, findings: &mut Findings) {
    let (check, webhook) =
        (findings.about("webhook", &channel.id), baton_twilio::webhook_url(url, &channel.id));
    if channel.address.medium() == Medium::WhatsApp {
        return check.warn(
            "a WhatsApp sender's webhook is not checked",
            format!("in Twilio's console, see that it is {webhook}"),
        );
    }
    let differences = match twilio.number(channel).await {
        Ok(Some(number)) => number.differences(&webhook),
        Ok(None) => {
            return check.fail(
                "the Twilio account does not own this number",
                "correct the channel's `address`, or its credentials",
            );
        }
        Err(error) => {
            return check.warn(error, "use credentials that may read the account's phone numbers");
        }
    };
    // The old URLs are not quoted, since one may hold a password.
    let names = differences.iter().map(|it| it.name).collect::<Vec<_>>().join(", ");
    let still_arrives = differences.iter().all(|it| {
        it.name.starts_with("SmsFallback")
            || (it.name == "SmsUrl" && it.now.split('#').next() == webhook.split('#').next())
    });
    match differences.len() {
        0 => check.ok("it points at Baton, with retries and a fallback"),
        _ if still_arrives => check.warn(
            format!("it points at Baton without retries or a fallback ({names})"),
            "run `baton connect`",
        ),
        _ => check.fail(format!("it does not point at Baton ({names})"), "run `baton connect`"),
    }
}

pub(super) async fn send_tests(app: &App, settings: &Settings, findings: &mut Findings) {
    let (org, mut sent) = (&settings.organization.id, Vec::new());
    for operator in &settings.operators {
        match app.send_test_alert(org, operator, &Once::default()).await {
            Ok(message) => sent.push((operator, message.id)),
            Err(error) => findings
                .about("test_alert", &operator.id)
                .fail(error, "if they have opted out, they must text START from their own phone"),
        }
    }
    let deadline = tokio::time::Instant::now() + WAIT_FOR_RECEIPTS;
    for (operator, id) in sent {
        let check = findings.about("test_alert", &operator.id);
        loop {
            match app.message(org, &id).await.ok().flatten() {
                Some(MessageView { status: "delivered", .. }) => {
                    break check.ok("it was delivered");
                }
                Some(MessageView { status: "failed" | "undelivered", error, .. }) => {
                    break check.fail(
                        error.map(|it| it.message).unwrap_or_default(),
                        "check their number in the settings, and any finding above",
                    );
                }
                _ if tokio::time::Instant::now() >= deadline => {
                    break check.warn(
                        "no receipt has come",
                        "ask whether they got it; if so, receipts are not reaching the public URL",
                    );
                }
                _ => tokio::time::sleep(Duration::from_millis(200)).await,
            }
        }
    }
}
