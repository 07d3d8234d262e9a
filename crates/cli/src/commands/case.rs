use crate::{args::one_of, deployment::OrgTarget, output};
use anyhow::{Context, Result};
use baton_app::views::{CaseDetail, CaseView, List, MessageView, Time};
use baton_app::{App, CaseFilter};
use baton_core::{
    address::Address,
    case::{Case, Status},
    code::Code,
    id::{CaseId, OperatorId},
    settings::Settings,
    sms,
};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// List cases, newest first
    #[command(after_help = "Example:\n  baton case list --state unanswered")]
    List {
        /// Only cases in this state
        #[arg(long, value_parser = one_of::<Status>(Status::NAMES))]
        state: Option<Status>,
        /// Only cases that this operator holds, held or was alerted to
        #[arg(long, value_name = "ID")]
        operator: Option<String>,
        /// The most to list
        #[arg(long, default_value_t = 50)]
        limit: usize,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        target: OrgTarget,
    },
    /// Show every message, attempt and decision in a case
    #[command(after_help = "Example:\n  baton case show 418")]
    Show {
        /// The case's code or id
        code: String,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        target: OrgTarget,
    },
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        match self {
            Self::List { state, operator, limit, json, target } => {
                let (app, settings) = target.open().await?;
                let filter = CaseFilter {
                    status: state,
                    operator: operator.map(OperatorId::new),
                    ..CaseFilter::default()
                };
                let items = list(&app, &settings, &filter, limit).await?;
                if json { output::json(&List::whole(items)) } else { print_list(&settings, items) }
            }
            Self::Show { code, json, target } => {
                let (app, settings) = target.open().await?;
                let detail = detail(&app, &settings, &find(&app, &settings, &code).await?).await?;
                if json { output::json(&detail) } else { print_timeline(&settings, &detail) }
            }
        }
    }
}

async fn list(
    app: &App,
    settings: &Settings,
    filter: &CaseFilter,
    limit: usize,
) -> Result<Vec<CaseView>> {
    let (mut cases, mut cursor) = (Vec::new(), None);
    loop {
        let page = app.cases(&settings.organization.id, filter, cursor.as_deref(), 100).await?;
        cases.extend(page.items.iter().map(CaseView::from));
        cursor = page.next_cursor;
        if cursor.is_none() || cases.len() >= limit {
            cases.truncate(limit);
            return Ok(cases);
        }
    }
}

async fn find(app: &App, settings: &Settings, name: &str) -> Result<Case> {
    let org = &settings.organization.id;
    let case = match Code::parse(name.trim_start_matches('#')) {
        Some(code) => app.case_by_code(org, code).await?,
        None => app.case(org, &CaseId::new(name)).await?,
    };
    case.with_context(|| format!("there is no case {name}; `baton case list` shows the codes"))
}

pub(crate) async fn detail(app: &App, settings: &Settings, case: &Case) -> Result<CaseDetail> {
    Ok(CaseDetail::new(settings, case, &app.timeline(case, None, usize::MAX - 1).await?))
}

fn local(settings: &Settings, Time(at): Time, format: &str) -> String {
    settings.zone().to_datetime(at).strftime(format).to_string()
}

fn print_list(settings: &Settings, cases: Vec<CaseView>) -> Result<()> {
    if cases.is_empty() {
        output::note("There are no such cases.");
        return Ok(());
    }
    let row = |case: CaseView| {
        [
            format!("#{}", case.code),
            case.state.to_owned(),
            output::time(settings, case.opened_at),
            case.customer_name.or(case.customer).unwrap_or_default(),
            case.operator.unwrap_or_default(),
            sms::shorten(&sms::one_line(&case.first_text), 50),
        ]
    };
    Ok(output::table(
        ["CODE", "STATE", "OPENED", "CUSTOMER", "OPERATOR", "TEXT"],
        cases.into_iter().map(row),
    )?)
}

pub(crate) fn print_timeline(settings: &Settings, detail: &CaseDetail) -> Result<()> {
    let case = &detail.case;
    let holder = case.operator.as_ref().map(|id| format!(" by {id}")).unwrap_or_default();
    let (from, opened) =
        (case.customer.as_deref().unwrap_or("an app"), local(settings, case.opened_at, "%Y-%m-%d"));
    output::line(sms::harmless(&format!(
        "Case #{} from {from}, opened {opened}: {}{holder}\n",
        case.code, case.state
    )))?;

    let decisions = detail.history.iter().filter(|entry| entry.action != "received").map(|entry| {
        let step = entry.step.map(|step| format!("step {step}: ")).unwrap_or_default();
        (
            entry.at,
            [
                entry.action.replace('_', " "),
                entry.operator.clone().unwrap_or_default(),
                format!("{step}{}", entry.reason),
            ],
        )
    });
    let mut rows: Vec<_> =
        decisions.chain(detail.messages.iter().flat_map(|it| message_rows(settings, it))).collect();
    rows.sort_by_key(|(at, _)| *at);
    let format = if rows.iter().all(|(at, _)| local(settings, *at, "%Y-%m-%d") == opened) {
        "%H:%M:%S"
    } else {
        "%m-%d %H:%M:%S"
    };
    let rows = rows
        .into_iter()
        .map(|(at, [what, who, words])| [local(settings, at, format), what, who, words]);
    Ok(output::table(["TIME", "EVENT", "WHO", "DETAIL"], rows)?)
}

/// The message, and then each attempt that did not simply succeed.
fn message_rows(settings: &Settings, message: &MessageView) -> Vec<(Time, [String; 3])> {
    let is_inbound = message.direction == "in";
    let address =
        Address::new(if is_inbound { &message.from_identifier } else { &message.to_identifier });
    let who = settings.operator_at(&address).map_or("customer", |operator| operator.id.as_str());
    let words = [std::slice::from_ref(&message.body), &message.media_urls].concat().join("\n");
    let what = if is_inbound { "text in".to_owned() } else { format!("text {}", message.status) };
    let mut rows = vec![(message.created_at, [what, who.to_owned(), words])];
    for (number, attempt) in (1..).zip(&message.attempts) {
        if let Some(error) = &attempt.error {
            rows.push((
                attempt.at,
                [
                    format!("attempt {number}"),
                    who.to_owned(),
                    format!("{}: {}", attempt.outcome, error.message),
                ],
            ));
        }
    }
    rows
}
