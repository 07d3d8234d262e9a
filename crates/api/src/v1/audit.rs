use axum::{
    Json,
    http::header,
    response::{IntoResponse, Response},
};
use baton_app::views::{AuditRow, List, ReportView};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{Answer, Routes};
use crate::{
    error::ApiError,
    extract::{Between, Paging, Params},
    gate::Call,
};

pub(crate) const NEXT_CURSOR: &str = "x-next-cursor";
const MOST_CASES_IN_REPORT: u32 = 5000;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(list_audit)).routes(routes!(get_report))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Format {
    /// `json`, `csv` or `jsonl`. The last two give the next page's cursor in `X-Next-Cursor`.
    format: Option<String>,
}

/// Rows as CSV. The heading has a byte-order mark, without which Excel misreads UTF-8.
pub fn audit_csv(rows: &[AuditRow], with_heading: bool) -> Vec<u8> {
    let mark = if with_heading { "\u{feff}" } else { "" };
    // Every cell is quoted, so that a spreadsheet that splits on semicolons finds no cell within one.
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(mark.as_bytes().to_vec());
    let heading = with_heading.then(|| AuditRow::COLUMNS.map(str::to_owned));
    let written = heading
        .into_iter()
        .chain(rows.iter().map(AuditRow::cells))
        .try_for_each(|row| writer.write_record(row));
    written.ok().and_then(|()| writer.into_inner().ok()).unwrap_or_default()
}

/// List every routing decision, newest first
#[utoipa::path(get, path = "/audit", tag = "Audit", params(Format, Between, Paging), responses((status = OK, content((List<AuditRow> = "application/json"), (String = "text/csv"), (String = "application/x-ndjson")))))]
async fn list_audit(
    call: Call,
    Params(Format { format }): Params<Format>,
    Params(between): Params<Between>,
    paging: Paging,
) -> Result<Response, ApiError> {
    let page =
        call.app.audit(&call.org, between.period(&call)?, paging.cursor(), paging.limit()).await?;
    let (content_type, body) = match format.as_deref() {
        Some("json") | None => return Ok(Json(List::from(page)).into_response()),
        Some("csv") => {
            ("text/csv; charset=utf-8", audit_csv(&page.items, paging.cursor().is_none()))
        }
        Some("jsonl") => {
            let lines =
                page.items.iter().map(|row| serde_json::to_string(row).unwrap_or_default() + "\n");
            ("application/x-ndjson", lines.collect::<String>().into_bytes())
        }
        Some(_) => return Err(ApiError::field("format", "use one of: json, csv, jsonl")),
    };
    Ok((
        [(header::CONTENT_TYPE, content_type)],
        page.next_cursor.map(|cursor| [(NEXT_CURSOR, cursor)]),
        body,
    )
        .into_response())
}

/// Get each operator's alerts, share taken and time to take
///
/// It reads the newest 5,000 cases of the period at most.
#[utoipa::path(get, path = "/report", tag = "Audit", params(Between), responses((status = OK, body = ReportView)))]
async fn get_report(call: Call, Params(between): Params<Between>) -> Answer<ReportView> {
    let (figures, complete) =
        call.app.figures(&call.org, between.period(&call)?, MOST_CASES_IN_REPORT, |_| true).await?;
    Ok(Json(ReportView::new(&call.settings, figures, complete)))
}
