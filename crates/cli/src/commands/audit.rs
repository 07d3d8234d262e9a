use std::io::Write;

use anyhow::Result;
use baton_app::views::{AuditRow, List};

use crate::{args::Between, deployment::OrgTarget, output};

/// List every routing decision, newest first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  baton audit --since 2027-01-01 --format csv > audit.csv")]
pub(crate) struct Args {
    /// How to print it
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// The most to list [default: 200 in a table, and otherwise all]
    #[arg(long)]
    limit: Option<usize>,
    #[command(flatten)]
    between: Between,
    #[command(flatten)]
    target: OrgTarget,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Table,
    Csv,
    Json,
    Jsonl,
}

impl Args {
    pub(crate) async fn run(self) -> Result<()> {
        let (app, settings) = self.target.open().await?;
        let (period, format) = (
            self.between.period(settings.zone())?,
            if self.json { Format::Json } else { self.format },
        );
        let mut left = self.limit.unwrap_or(if format == Format::Table { 200 } else { usize::MAX });
        let (mut held, mut cursor) = (Vec::new(), None::<String>);
        while left > 0 {
            let page = app
                .audit(&settings.organization.id, period, cursor.as_deref(), left.min(200))
                .await?;
            left -= page.items.len();
            match format {
                Format::Csv => std::io::stdout()
                    .write_all(&baton_api::audit_csv(&page.items, cursor.is_none()))?,
                Format::Jsonl => page.items.iter().try_for_each(output::json_line)?,
                Format::Table | Format::Json => held.extend(page.items),
            }
            cursor = page.next_cursor;
            if cursor.is_none() {
                break;
            }
        }
        let row = |row: AuditRow| {
            let (time, customer, operator) = (
                output::time(&settings, row.time),
                row.customer.unwrap_or_default(),
                row.operator.unwrap_or_default(),
            );
            [
                time,
                format!("#{}", row.code),
                customer,
                row.action.to_owned(),
                operator,
                row.taken_by.unwrap_or_default(),
                row.reason,
            ]
        };
        match format {
            Format::Table => Ok(output::table(
                ["TIME", "CODE", "CUSTOMER", "ACTION", "OPERATOR", "TAKEN BY", "REASON"],
                held.into_iter().map(row),
            )?),
            Format::Json => output::json(&List::whole(held)),
            Format::Csv | Format::Jsonl => Ok(()),
        }
    }
}
