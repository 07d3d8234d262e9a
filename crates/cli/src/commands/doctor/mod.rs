//! Checks a deployment from the outside, as Twilio and SES would find it.

mod carrier;
mod deployment;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use baton_core::sms::harmless;
use baton_settings::{Checked, Problems};
use serde::Serialize;

use crate::{deployment::OrgTarget, output};

/// Check the settings, Twilio, the public URL, mail and the worker, and say how to mend each fault
///
/// It exits with 1 if any check fails. A warning does not count.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  baton doctor --config baton.toml --send-test")]
pub(crate) struct Args {
    /// Check this settings file too, and whether it is what is stored
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Text each operator, and wait for the receipts
    #[arg(long)]
    send_test: bool,
    /// Print JSON. It holds no secret and no phone number
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: OrgTarget,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Status {
    Ok,
    Warning,
    Failed,
}

#[derive(Serialize)]
struct Finding {
    check: &'static str,
    /// The channel or the operator.
    subject: Option<String>,
    status: Status,
    message: String,
    remedy: Option<String>,
}

#[derive(Default)]
struct Findings(Vec<Finding>);

/// One check, about to be given its result.
struct Check<'a>(&'a mut Findings, &'static str, Option<String>);

impl Findings {
    fn of(&mut self, check: &'static str) -> Check<'_> {
        Check(self, check, None)
    }

    fn about(&mut self, check: &'static str, subject: impl ToString) -> Check<'_> {
        Check(self, check, Some(subject.to_string()))
    }
}

impl Check<'_> {
    fn end(self, status: Status, message: impl ToString, remedy: Option<String>) {
        let Self(findings, check, subject) = self;
        findings.0.push(Finding {
            check,
            subject,
            status,
            message: without_numbers(&message.to_string()),
            remedy,
        });
    }

    fn ok(self, message: impl ToString) {
        self.end(Status::Ok, message, None);
    }

    fn warn(self, message: impl ToString, remedy: impl ToString) {
        self.end(Status::Warning, message, Some(remedy.to_string()));
    }

    fn fail(self, message: impl ToString, remedy: impl ToString) {
        self.end(Status::Failed, message, Some(remedy.to_string()));
    }
}

/// A report gets pasted into bug trackers, and an error can quote a phone number.
fn without_numbers(text: &str) -> String {
    let mask = |(index, part): (usize, &str)| match part
        .chars()
        .take_while(char::is_ascii_digit)
        .count()
    {
        digits @ 7.. if index > 0 => format!("***{}", &part[digits - 4..]),
        _ => part.to_owned(),
    };
    text.split('+').enumerate().map(mask).collect::<Vec<_>>().join("+")
}

#[derive(Serialize)]
struct Report {
    ok: bool,
    version: &'static str,
    findings: Vec<Finding>,
}

impl Args {
    pub(crate) async fn run(self) -> Result<()> {
        let mut findings = Findings::default();
        let file = self.config.as_ref().and_then(|path| read(path, &mut findings));
        match self.target.open_deployment().await {
            Ok((deployment, settings)) => {
                deployment::check(&deployment, &settings, file.as_ref(), &mut findings).await?;
                carrier::check(&deployment, &settings, &mut findings).await?;
                if self.send_test {
                    carrier::send_tests(&deployment.app, &settings, &mut findings).await;
                }
            }
            Err(error) => findings.of("deployment").fail(
                output::describe(&error),
                "start `baton serve` or run `make deploy`, and name it with --data or --stack",
            ),
        }
        let failures = findings.0.iter().filter(|it| it.status == Status::Failed).count();
        let report =
            Report { ok: failures == 0, version: env!("CARGO_PKG_VERSION"), findings: findings.0 };
        if self.json {
            output::json(&report)?
        } else {
            report.findings.iter().try_for_each(print)?
        }
        ensure!(failures == 0, "checks that failed: {failures}");
        Ok(())
    }
}

fn read(path: &std::path::Path, findings: &mut Findings) -> Option<Checked> {
    let report = |Problems(problems)| {
        for problem in problems {
            findings
                .about("settings", format!("{}:{}", problem.file, problem.line.unwrap_or(0)))
                .fail(problem.message, problem.fix);
        }
    };
    baton_settings::read(path).map_err(report).ok()
}

fn print(finding: &Finding) -> std::io::Result<()> {
    let status = match finding.status {
        Status::Ok => "ok",
        Status::Warning => "WARN",
        Status::Failed => "FAIL",
    };
    let subject =
        finding.subject.as_ref().map(|subject| format!(" ({subject})")).unwrap_or_default();
    output::line(format_args!(
        "{status:4}  {}{subject}: {}",
        finding.check.replace('_', " "),
        harmless(&finding.message)
    ))?;
    finding
        .remedy
        .iter()
        .try_for_each(|remedy| output::line(format_args!("      remedy: {}", harmless(remedy))))
}
