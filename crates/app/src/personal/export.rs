//! One customer's data, in the API's shapes.

use base64::{Engine, engine::general_purpose::STANDARD};
use baton_core::{address::Address, id::OrgId, inbound::Inbound, outbound::Outbound};
use serde::Serialize;

use crate::{
    App, Result,
    db::decode,
    views::{CaseView, HistoryView, JobView, MessageView, Time, WaypointView},
};

const EVERYTHING: usize = 1_000_000;

/// Operators' own texts and numbers are left out: they are the operators' data.
#[derive(Serialize)]
pub struct CustomerExport {
    phone: String,
    name: Option<String>,
    opted_out: bool,
    exported_at: Time,
    /// To and from them, oldest first.
    messages: Vec<MessageView>,
    cases: Vec<ExportedCase>,
    jobs: Vec<ExportedJob>,
    files: Vec<ExportedFile>,
}

#[derive(Serialize)]
struct ExportedCase {
    #[serde(flatten)]
    case: CaseView,
    summary: Option<String>,
    history: Vec<HistoryView>,
}

#[derive(Serialize)]
struct ExportedJob {
    #[serde(flatten)]
    job: JobView,
    /// Those that went some other way than through Baton.
    logged_messages: Vec<MessageView>,
    waypoints: Vec<WaypointView>,
}

#[derive(Serialize)]
struct ExportedFile {
    /// As in a message's `media_urls`.
    url: String,
    base64: String,
}

impl CustomerExport {
    pub fn is_empty(&self) -> bool {
        self.name.is_none()
            && !self.opted_out
            && self.messages.is_empty()
            && self.cases.is_empty()
            && self.jobs.is_empty()
    }
}

impl App {
    pub async fn export_customer(&self, org: &OrgId, address: &Address) -> Result<CustomerExport> {
        let (settings, found) =
            (self.directory.settings(org).await?, self.footprint(org, address).await?);
        let (name, opted_out) =
            self.customer(org, address).await?.map_or((None, false), |it| (it.name, it.opted_out));
        let (mut messages, cases, jobs, files) = <(Vec<_>, _, _, _)>::default();
        self.each_item(org, |item| {
            messages.extend(
                decode(&item)
                    .ok()
                    .filter(|it: &Inbound| found.is_them(&it.arrival.from))
                    .map(|it| MessageView::inbound(&it)),
            );
            messages.extend(
                decode(&item)
                    .ok()
                    .filter(|it: &Outbound| found.is_them(&it.draft.to))
                    .map(|it| MessageView::outbound(&settings, &it)),
            );
        })
        .await?;
        messages.sort_by_key(|message| message.created_at);
        let mut export = CustomerExport {
            phone: found.person.clone(),
            name,
            opted_out,
            exported_at: Time(self.now()),
            messages,
            cases,
            jobs,
            files,
        };
        for case in &found.cases {
            let history = self
                .timeline(case, None, EVERYTHING)
                .await?
                .entries
                .iter()
                .map(HistoryView::from)
                .collect();
            export.cases.push(ExportedCase {
                case: case.into(),
                summary: self.summary_of(case).await?,
                history,
            });
        }
        for job in &found.jobs {
            export.jobs.push(ExportedJob {
                job: JobView::new(job, self.public_url()),
                logged_messages: self
                    .job_messages(job, None, EVERYTHING)
                    .await?
                    .filter(|it| it.status == "logged")
                    .items,
                waypoints: self
                    .waypoints(job, None, EVERYTHING)
                    .await?
                    .map(WaypointView::from)
                    .items,
            });
        }
        for url in export.messages.iter().flat_map(|message| &message.media_urls) {
            if let Some(name) = Self::file_name(url)
                && self.has_file(org, name).await?
                && let Some(bytes) = self.outside.files.get(name).await?
            {
                export
                    .files
                    .push(ExportedFile { url: url.clone(), base64: STANDARD.encode(bytes) });
            }
        }
        Ok(export)
    }
}
