//! One customer's conversation on one channel, from first text to close.
//!
//! [`Case::handle`] is the only way to change a case: an [`Event`] and the time go in, and
//! [`Effect`]s come out for the caller to commit together with the new state. The caller sends
//! [`Event::Tick`] when [`Case::timer`] is due; an early or repeated tick does nothing.

mod assistant;
mod chain;
mod conversation;
mod event;
mod flood;
mod opening;
mod seat;
mod telling;
mod transcript;

use std::collections::BTreeMap;

pub use assistant::LONGEST_TURN;
pub use event::{Effect, Event, Refusal};
use jiff::Timestamp;
pub use opening::{Opening, Subject};
pub use seat::{Seat, Standing};
use serde::{Deserialize, Serialize};
pub use transcript::Said;
use transcript::Transcript;

use crate::{
    address::Address,
    history::{Action, Entry},
    id::OperatorId,
    roster::Roster,
    settings::Settings,
    time::after,
};

/// How many of the chain's entries a case carries for the owner's email.
const TRAIL_LENGTH: usize = 60;

/// What a case needs to know of the world in order to decide.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub roster: &'a Roster,
    /// The user behind an event that is no operator's. Without one, it is an app's.
    pub user: Option<&'a str>,
    pub now: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    #[serde(flatten)]
    pub about: Opening,
    state: State,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    first_take: Option<(OperatorId, Timestamp)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ran_out: bool,
    transcript: Transcript,
    /// When the customer or a person last wrote.
    last_text_at: Timestamp,
    burst: flood::Burst,
    seats: BTreeMap<OperatorId, Seat>,
    /// Counts the steps begun, so that a late failure cannot move a later step.
    turns: u32,
    /// What has happened since the chain last started, until someone takes the case.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    trail: Vec<Entry>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    told_after_hours: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "is", rename_all = "snake_case")]
enum State {
    /// Opened, and about to be given its first text.
    New,
    Assistant(assistant::Assisting),
    Alerting(Turn),
    /// Nobody is on duty, but someone will be within a day.
    AfterHours {
        look_at: Timestamp,
        give_up_at: Timestamp,
    },
    /// `look_at` is set while it waits for anyone to come on duty.
    Unanswered {
        look_at: Option<Timestamp>,
        close_at: Timestamp,
    },
    Taken(Hold),
    Closed {
        at: Timestamp,
    },
}

/// One step of the chain, in progress.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Turn {
    /// Steps passed since the start of the chain, repeats included.
    position: usize,
    deadline: Timestamp,
    /// For each operator being alerted, how many of their sends have not failed.
    live_sends: BTreeMap<OperatorId, usize>,
    /// Whoever let the case go, and is not asked again on this walk.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    without: Option<OperatorId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Hold {
    holder: OperatorId,
    next: Chase,
    at: Timestamp,
}

/// What happens to a taken case if nobody does anything.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Chase {
    Close,
    Remind,
    Return,
}

named! {
    /// A case's state as people see it.
    pub enum Status {
        Assistant = "assistant",
        Escalating = "escalating",
        Taken = "taken",
        Unanswered = "unanswered",
        Closed = "closed",
    }
}

impl Case {
    /// A case that starts its chain with the first [`Event::Text`].
    pub fn open(about: Opening) -> Self {
        Self {
            last_text_at: about.opened_at,
            burst: flood::Burst::new(about.opened_at),
            about,
            state: State::New,
            first_take: None,
            ran_out: false,
            transcript: Transcript::default(),
            seats: BTreeMap::new(),
            turns: 0,
            trail: Vec::new(),
            told_after_hours: false,
        }
    }

    /// Applies `event`. A refusal leaves the case as it was.
    pub fn handle(&mut self, event: Event, context: Context<'_>) -> Result<Vec<Effect>, Refusal> {
        if self.status() == Status::Closed {
            return Err(Refusal::Closed);
        }
        let Context { settings, roster, user, now } = context;
        // The caller read its clock before the case, and a text may have been committed between.
        let now = now.max(self.last_text_at);
        let mut decision =
            Decision { case: self, settings, roster, user, now, effects: Vec::new() };
        match event {
            Event::Text(said) => decision.receive(said),
            Event::Take { by } => decision.take(&by)?,
            Event::Reply { by, content, coded } => decision.reply(by, &content, coded)?,
            Event::Pass { by } => decision.pass(by.as_ref())?,
            Event::Give { by, to } => decision.give(by.as_ref(), &to)?,
            Event::Close { by } => decision.close_on_request(by.as_ref())?,
            Event::AlertFailed { operator, turn, reason } => {
                decision.alert_failed(&operator, turn, reason);
            }
            Event::HolderUnreachable { operator, reason } => {
                decision.holder_unreachable(&operator, reason);
            }
            Event::PresenceChanged { operator } => decision.presence_changed(&operator),
            Event::ReplyFailed => decision.customer_is_waiting(),
            Event::AssistantAnswered { seen, words } => decision.assistant_answered(seen, words),
            Event::AssistantGaveUp { reason } => decision.assistant_gave_up(&reason),
            Event::AssistantUnheard { reason } => decision.assistant_unheard(&reason),
            Event::Tick => decision.tick(),
        }
        Ok(decision.effects)
    }

    /// When the case next needs a tick.
    pub fn timer(&self) -> Option<Timestamp> {
        self.state_timer().into_iter().chain(self.burst.bundle_at).min()
    }

    fn state_timer(&self) -> Option<Timestamp> {
        match &self.state {
            State::Alerting(turn) => Some(turn.deadline),
            State::Assistant(assisting) => Some(assisting.timer()),
            State::AfterHours { look_at, .. } => Some(*look_at),
            State::Unanswered { look_at, close_at } => Some(look_at.unwrap_or(*close_at)),
            // A job may be for next week, so its case lasts as long as it does.
            State::Taken(hold)
                if hold.next == Chase::Close && matches!(self.about.subject, Subject::Offer(_)) =>
            {
                None
            }
            State::Taken(hold) => Some(hold.at),
            State::New | State::Closed { .. } => None,
        }
    }

    pub fn status(&self) -> Status {
        match self.state {
            State::New | State::Alerting(_) | State::AfterHours { .. } => Status::Escalating,
            State::Assistant(_) => Status::Assistant,
            State::Unanswered { .. } => Status::Unanswered,
            State::Taken(_) => Status::Taken,
            State::Closed { .. } => Status::Closed,
        }
    }

    pub fn holder(&self) -> Option<&OperatorId> {
        match &self.state {
            State::Taken(hold) => Some(&hold.holder),
            _ => None,
        }
    }

    /// The step being alerted, counted from 1.
    pub fn step(&self) -> Option<usize> {
        match &self.state {
            State::Alerting(turn) => Some(self.step_at(turn.position)),
            _ => None,
        }
    }

    /// Those who are being asked to take it.
    pub fn alerting(&self) -> Vec<&OperatorId> {
        match &self.state {
            State::Alerting(turn) => turn.live_sends.keys().collect(),
            _ => Vec::new(),
        }
    }

    /// When whoever should act has run out of time. An idle case has no deadline.
    pub fn deadline(&self) -> Option<Timestamp> {
        match &self.state {
            State::Alerting(turn) => Some(turn.deadline),
            State::Taken(hold) if hold.next != Chase::Close => Some(hold.at),
            _ => self.assistant_deadline(),
        }
    }

    /// Who first took it, and when.
    pub fn first_take(&self) -> Option<(&OperatorId, Timestamp)> {
        self.first_take.as_ref().map(|(operator, at)| (operator, *at))
    }

    /// Whether it has ever been unanswered.
    pub(crate) fn ran_out(&self) -> bool {
        self.ran_out
    }

    /// Whether it has yet to be given its first text.
    pub fn is_new(&self) -> bool {
        self.state == State::New
    }

    pub fn is_conversation(&self) -> bool {
        self.about.subject == Subject::Conversation
    }

    pub fn closed_at(&self) -> Option<Timestamp> {
        match self.state {
            State::Closed { at } => Some(at),
            _ => None,
        }
    }

    /// Where the case stands with each operator who has had to do with it.
    pub fn seats(&self) -> &BTreeMap<OperatorId, Seat> {
        &self.seats
    }

    /// The customer as operators see them: their name if known, and their number.
    pub fn customer_label(&self) -> String {
        let number = self.about.customer.as_ref().map(Address::person);
        let parts = self.about.customer_name.as_deref().into_iter().chain(number);
        let label = parts.collect::<Vec<_>>().join(" ");
        if label.is_empty() { "the office".to_owned() } else { label }
    }

    /// How many texts the customer has sent.
    pub fn texts(&self) -> u32 {
        self.transcript.count()
    }

    pub fn last_text_at(&self) -> Timestamp {
        self.last_text_at
    }

    pub fn latest_words(&self) -> &str {
        self.transcript.latest_words()
    }

    /// Whether the customer has written something since the last reply that calls for one.
    pub fn awaits_reply(&self) -> bool {
        self.is_conversation() && self.status() != Status::Closed && self.transcript.awaits_reply()
    }

    /// The words with which the case began.
    pub fn first_words(&self) -> &str {
        self.transcript.first_words()
    }

    fn step_at(&self, position: usize) -> usize {
        position % self.about.chain.steps.len().max(1) + 1
    }
}

/// One event being applied. Its methods are spread over this module's files by topic.
struct Decision<'a> {
    case: &'a mut Case,
    settings: &'a Settings,
    roster: &'a Roster,
    user: Option<&'a str>,
    now: Timestamp,
    effects: Vec<Effect>,
}

impl Decision<'_> {
    fn tick(&mut self) {
        if self.case.burst.bundle_at.is_some_and(|at| at <= self.now) {
            self.send_bundle();
        }
        if self.case.state_timer().is_none_or(|timer| timer > self.now) {
            return;
        }
        match self.case.state.clone() {
            State::Assistant(_) => self.assistant_timed_out(),
            State::Alerting(turn) => self.step_timed_out(turn),
            State::AfterHours { .. } | State::Unanswered { look_at: Some(_), .. } => {
                self.look_for_someone_on_duty();
            }
            State::Unanswered { look_at: None, .. } => self.close(None, "nobody took it in time"),
            State::Taken(hold) => self.chase(hold),
            State::New | State::Closed { .. } => {}
        }
    }

    /// The reason for something that `by` texted, or that was `done` through the API.
    fn cause(&self, by: Option<&OperatorId>, texted: &str, done: &str) -> String {
        match (self.user, by) {
            (None, Some(_)) => texted.to_owned(),
            (user, _) => format!("{done} by {}", user.unwrap_or("an app")),
        }
    }

    fn hold(&mut self, holder: &OperatorId, next: Chase) {
        let times = &self.settings.cases;
        let wait = match next {
            Chase::Close => times.close_after,
            Chase::Remind => times.remind_after,
            Chase::Return => times.return_after,
        };
        self.case.state =
            State::Taken(Hold { holder: holder.clone(), next, at: after(self.now, wait) });
    }

    fn record(&mut self, action: Action, operator: Option<&OperatorId>, reason: impl Into<String>) {
        self.record_in_step(self.case.step(), action, operator, reason);
    }

    fn record_in_step(
        &mut self,
        step: Option<usize>,
        action: Action,
        operator: Option<&OperatorId>,
        reason: impl Into<String>,
    ) {
        use Action::{Alerted, Failed, Passed, Returned, Skipped, TimedOut, Waiting};
        let entry = Entry {
            at: self.now,
            action,
            operator: operator.cloned(),
            step,
            message: self.case.transcript.latest_message(),
            reason: reason.into(),
        };
        if matches!(action, Alerted | Skipped | Failed | TimedOut | Passed | Waiting | Returned) {
            if self.case.trail.len() == TRAIL_LENGTH {
                self.case.trail.remove(0);
            }
            self.case.trail.push(Entry { message: None, ..entry.clone() });
        }
        self.effects.push(Effect::Record(entry));
    }
}
