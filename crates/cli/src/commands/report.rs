use anyhow::Result;
use baton_app::views::{OperatorReport, ReportView};
use baton_core::time;

use crate::{args::Between, deployment::OrgTarget, output};

/// Show each operator's alerts, share taken and time to take
#[derive(clap::Args)]
#[command(after_help = "Example:\n  baton report --since 2027-01-01 --until 2027-02-01")]
pub(crate) struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    between: Between,
    #[command(flatten)]
    target: OrgTarget,
}

impl Args {
    pub(crate) async fn run(self) -> Result<()> {
        let (app, settings) = self.target.open().await?;
        let (figures, complete) = app
            .figures(
                &settings.organization.id,
                self.between.period(settings.zone())?,
                u32::MAX,
                |_| true,
            )
            .await?;
        let report = ReportView::new(&settings, figures, complete);
        if self.json {
            return output::json(&report);
        }
        let span = |seconds: Option<i64>| {
            seconds.map_or("-".to_owned(), |seconds| time::span(time::seconds(seconds)))
        };
        let ReportView { cases, taken, unanswered, median_seconds_to_take, .. } = report;
        output::line(format_args!(
            "Cases: {cases}. Taken: {taken}. Unanswered: {unanswered}. Median time to take: {}.\n",
            span(median_seconds_to_take)
        ))?;
        let row = |it: OperatorReport| {
            let share =
                it.share_taken.map_or("-".to_owned(), |share| format!("{:.0}%", share * 100.0));
            [
                it.operator,
                it.alerts.to_string(),
                it.taken.to_string(),
                share,
                span(it.median_seconds_to_take),
            ]
        };
        Ok(output::table(
            ["OPERATOR", "ALERTS", "TAKEN", "SHARE", "MEDIAN TIME TO TAKE"],
            report.operators.into_iter().map(row),
        )?)
    }
}
