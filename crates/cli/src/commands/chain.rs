use std::path::PathBuf;

use anyhow::{Result, bail};
use baton_app::views::List;
use baton_core::{
    roster::Roster,
    settings::{Chain, Settings},
    time,
};
use jiff::Timestamp;
use serde::Serialize;

use crate::{deployment::OrgTarget, output};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Show who would be alerted, step by step, for a text that nobody takes
    #[command(
        after_help = "Example:\n  baton chain preview --config baton.toml --at '2027-01-09 23:30'"
    )]
    Preview {
        /// When the text arrives, on the organization's clock or with an offset [default: now]
        #[arg(long, value_name = "TIME")]
        at: Option<String>,
        /// Only this chain
        #[arg(long, value_name = "ID")]
        chain: Option<String>,
        /// A settings file, instead of a deployment, which also knows who has texted OFF
        #[arg(long, value_name = "FILE", conflicts_with_all = ["data", "stack", "org"])]
        config: Option<PathBuf>,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        target: OrgTarget,
    },
}

#[derive(Serialize)]
struct Row {
    chain: String,
    step: usize,
    at: Timestamp,
    operator: String,
    via: &'static str,
    alerted: bool,
    /// Why they are skipped.
    reason: Option<String>,
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        let Self::Preview { at, chain, config, json, target } = self;
        let (settings, roster) = match config {
            Some(path) => (baton_settings::read(&path)?.settings.into(), Roster::default()),
            None => {
                let (app, settings) = target.open().await?;
                let roster = app.roster(&settings.organization.id).await?;
                (settings, roster)
            }
        };
        let at = crate::args::time("--at", &at, settings.zone())?.unwrap_or_else(Timestamp::now);
        let chains: Vec<&Chain> = settings
            .chains
            .iter()
            .filter(|it| chain.as_ref().is_none_or(|id| it.id.as_str() == id))
            .collect();
        if chains.is_empty() {
            bail!(
                "there is no such chain; use one of: {}",
                settings.chains.iter().map(|it| it.id.as_str()).collect::<Vec<_>>().join(", ")
            );
        }
        let items: Vec<Row> =
            chains.into_iter().flat_map(|chain| walk(&settings, &roster, chain, at)).collect();
        if json {
            return output::json(&List::whole(items));
        }
        let row = |row: Row| {
            let what = row
                .reason
                .map_or(format!("alerted by {}", row.via), |reason| format!("skipped: {reason}"));
            [
                row.chain,
                row.step.to_string(),
                time::date_and_time(row.at, settings.zone()),
                row.operator,
                what,
            ]
        };
        Ok(output::table(
            ["CHAIN", "STEP", "TIME", "OPERATOR", "WHAT"],
            items.into_iter().map(row),
        )?)
    }
}

/// One lap of the chain, which starts with the next shift if nobody is on duty.
fn walk(settings: &Settings, roster: &Roster, chain: &Chain, arrival: Timestamp) -> Vec<Row> {
    let start = roster.first_on_duty(settings, chain, arrival);
    if start != Some(arrival) {
        let until = start
            .map_or("any shift starts".to_owned(), |at| time::date_and_time(at, settings.zone()));
        output::note(format_args!(
            "Nobody in {} is on duty then, so the case waits until {until}.",
            chain.id
        ));
    }
    let (mut at, mut rows) = (start.unwrap_or(arrival), Vec::new());
    for (number, step) in (1..).zip(&chain.steps) {
        let row = |operator| {
            let reason = roster.absence(settings, operator, at).map(|absence| absence.to_string());
            let (chain, operator) = (chain.id.to_string(), operator.to_string());
            Row {
                chain,
                step: number,
                at,
                operator,
                via: step.via.name(),
                alerted: reason.is_none(),
                reason,
            }
        };
        let step_rows: Vec<Row> = step.notify.iter().map(row).collect();
        if step_rows.iter().any(|row| row.alerted) {
            at = time::after(at, step.ack_timeout);
        }
        rows.extend(step_rows);
    }
    rows
}
