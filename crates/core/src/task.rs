//! An internal to-do with a criticality.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    code::Code,
    id::{CaseId, OperatorId, OrgId, TaskId},
    letters::Letter,
    settings::Settings,
    sms,
};

named! {
    pub enum Criticality {
        /// One line in the digest's summary.
        Low = "low",
        /// Listed in the digest.
        Medium = "medium",
        /// An email and a Slack message at once.
        High = "high",
        /// Those, and a text that walks a chain.
        Critical = "critical",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub id: TaskId,
    pub org: OrgId,
    pub title: String,
    pub description: String,
    pub criticality: Criticality,
    pub assignee: Option<OperatorId>,
    /// The case through which it last alerted.
    pub alert: Option<(CaseId, Code)>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    pub completed_at: Option<Timestamp>,
}

impl Task {
    /// Whether the change from `before` interrupts someone at once.
    pub fn calls_for_notice(&self, before: Option<&Task>) -> bool {
        let is_news = |before: &Task| {
            self.criticality > before.criticality
                || before.completed_at.is_some()
                || (self.criticality == Criticality::High
                    && self.assignee.is_some()
                    && self.assignee != before.assignee)
        };
        self.completed_at.is_none()
            && self.criticality >= Criticality::High
            && before.is_none_or(is_news)
    }

    /// What operators are texted. The email has the whole description.
    pub fn alert_words(&self) -> String {
        format!("{}\n{}", self.title, sms::shorten(self.description.trim(), 600))
            .trim_end()
            .to_owned()
    }

    /// The email, and whom it is for.
    pub fn letter(&self, settings: &Settings) -> (String, Letter) {
        let assignee = self.assignee.as_ref().and_then(|id| settings.operator(id));
        let to = assignee
            .and_then(|operator| operator.email.as_ref())
            .unwrap_or(&settings.organization.email);
        let is_critical = self.criticality == Criticality::Critical;
        let paragraphs = [
            Some(self.title.clone()),
            Some(self.description.trim().to_owned()).filter(|text| !text.is_empty()),
            assignee.map(|operator| format!("It is assigned to {}.", operator.name)),
            self.alert.as_ref().filter(|_| is_critical).map(|(_, code)| {
                format!("Operators are being texted until one replies OK {code}.")
            }),
        ];
        let subject =
            format!("{} task: {}", if is_critical { "Critical" } else { "Important" }, self.title);
        (
            to.clone(),
            Letter::plain(
                &subject,
                paragraphs.into_iter().flatten().collect::<Vec<_>>().join("\n\n") + "\n",
            ),
        )
    }
}
