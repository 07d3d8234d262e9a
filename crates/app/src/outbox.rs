//! Lines messages up, so that one recipient's leave in the order in which they were written.
//!
//! A line is a linked list: its record names the last message, and each message names the one that
//! is waiting for it. So no item grows, and nobody polls.

use baton_core::{
    case::Case,
    compose::Content,
    id::{MessageId, OrgId},
    outbound::{Draft, Outbound, Purpose, Status},
    time::{after, days},
};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    App, Result,
    change::Change,
    db::{Due, Lifetime, Record, decode},
    ports::{Item, Key, MAX_WRITES},
    records::outbound_key,
};

/// Past this many writes, each further operator's messages take one write and follow in a commit
/// of their own. It leaves room for everyone in the largest chain.
const CROWDED: usize = MAX_WRITES / 2;

/// The end of one line. A customer has one on each channel; an operator has one for each case.
#[derive(Serialize, Deserialize)]
struct Line {
    key: Key,
    last: MessageId,
    at: Timestamp,
}

impl Record for Line {
    const KIND: &'static str = "line";

    fn key(&self) -> Key {
        self.key.clone()
    }

    fn lifetime(&self) -> Lifetime {
        Lifetime::RetainedFrom(self.at)
    }
}

fn line_key(org: &OrgId, draft: &Draft) -> Option<Key> {
    match (draft.purpose.operator(), &draft.case) {
        (None, _) => {
            let contact = format!("contact#{org}#{}", draft.to.person());
            Some(Key::state(contact, format!("line#{}", draft.channel)))
        }
        (Some(operator), Some(case)) => {
            Some(Key::state(format!("case#{org}#{case}"), format!("line#{operator}")))
        }
        (Some(_), None) => None,
    }
}

/// One recipient's messages that did not fit in the commit that wrote them.
#[derive(Serialize, Deserialize)]
pub(crate) struct Overflow {
    org: OrgId,
    id: MessageId,
    messages: Vec<Outbound>,
}

impl Record for Overflow {
    const KIND: &'static str = "overflow";

    fn key(&self) -> Key {
        Key { sk: Self::KIND.to_owned(), ..outbound_key(&self.org, &self.id) }
    }

    fn due(&self, now: Timestamp) -> Option<Due> {
        Some(Due::At(now))
    }
}

impl Change<'_> {
    /// Queues messages for one recipient, and returns their ids, or none if a limit stops them.
    pub(crate) async fn send(&mut self, drafts: Vec<Draft>) -> Result<Vec<MessageId>> {
        match drafts.first() {
            Some(first)
                if self.loop_guard_admits(first).await?
                    && self.daily_cap_admits(&drafts).await? => {}
            _ => return Ok(Vec::new()),
        }
        let now = self.tx.now;
        let job = match drafts.first().filter(|first| {
            first.purpose.operator().is_none() && first.purpose != Purpose::JobUpdate
        }) {
            Some(first) => self.app.active_jobs(&self.org, &first.to).await?.into_iter().next(),
            None => None,
        };
        let mut messages = Vec::new();
        for draft in drafts {
            let id = MessageId::generate(now, self.tx.random());
            if let Some(case) = &draft.case {
                self.history_of(case).sent.push(id.clone());
            }
            if let Some(job) = &job {
                self.log_sent(&job.id, &id)?;
            }
            messages.push(Outbound::new(id, self.org.clone(), draft, now));
        }
        let ids = messages.iter().map(|message| message.id.clone()).collect();
        self.line_up(messages).await?;
        Ok(ids)
    }

    /// Counts Baton's own texts to a customer. A person's reply starts the count again.
    async fn loop_guard_admits(&mut self, draft: &Draft) -> Result<bool> {
        if !matches!(draft.purpose, Purpose::Automatic | Purpose::Assistant | Purpose::Reply { .. })
        {
            return Ok(true);
        }
        let mut contact = self.contact(&draft.channel, &draft.to).await?;
        let before = contact.guard;
        let admitted = if matches!(draft.purpose, Purpose::Automatic | Purpose::Assistant) {
            contact.guard.admit(self.tx.now)
        } else {
            contact.guard.reset();
            true
        };
        if contact.guard != before {
            self.tx.put(&contact)?;
        }
        Ok(admitted)
    }

    async fn line_up(&mut self, mut messages: Vec<Outbound>) -> Result<()> {
        let Some(first) = messages.first() else { return Ok(()) };
        let key = line_key(&self.org, &first.draft);
        let room = if first.is_for_customer() {
            messages.len()
        } else {
            CROWDED.saturating_sub(self.tx.writes())
        };
        let later = messages.split_off(room.min(messages.len()));
        if let Some(id) = later.first().map(|first| first.id.clone()) {
            self.tx.put(&Overflow { org: self.org.clone(), id, messages: later })?;
        }
        let mut last: Option<MessageId> = match &key {
            Some(key) if !messages.is_empty() => {
                self.tx.get::<Line>(key).await?.map(|line| line.last)
            }
            _ => None,
        };
        for mut message in messages {
            message.behind = last.replace(message.id.clone());
            self.wait_behind_previous(&mut message).await?;
            self.tx.put(&message)?;
        }
        match (key, last) {
            (Some(key), Some(last)) => self.tx.put(&Line { key, last, at: self.tx.now }),
            _ => Ok(()),
        }
    }

    /// Makes `message` wait if the one before it has yet to leave, and otherwise lets it go.
    pub(crate) async fn wait_behind_previous(&mut self, message: &mut Outbound) -> Result<()> {
        let previous: Option<Outbound> = match &message.behind {
            Some(id) => self.tx.get(&outbound_key(&self.org, id)).await?,
            None => None,
        };
        match previous.filter(Outbound::holds_up_the_line) {
            Some(mut previous) => {
                message.wait_in_line(self.tx.now);
                if previous.ahead_of.replace(message.id.clone()).is_none() {
                    self.tx.put(&previous)?;
                }
            }
            None => message.release(self.tx.now),
        }
        Ok(())
    }

    /// Whether the carrier handed a customer's message back after a later one had left. Sending it
    /// again would put them out of order.
    pub(crate) async fn has_been_overtaken_in_line(&mut self, message: &Outbound) -> Result<bool> {
        let was_accepted = message.is_for_customer()
            && message.status == Status::Sent
            && message.ahead_of.is_none();
        let Some(key) = line_key(&self.org, &message.draft).filter(|_| was_accepted) else {
            return Ok(false);
        };
        Ok(self.tx.get::<Line>(&key).await?.is_some_and(|line| line.last != message.id))
    }

    /// Lets go the message behind `message`, once that has left.
    pub(crate) async fn release_next(&mut self, message: &mut Outbound) -> Result<()> {
        if !message.holds_up_the_line()
            && let Some(id) = message.ahead_of.take()
            && let Some(mut next) = self.tx.get::<Outbound>(&outbound_key(&self.org, &id)).await?
        {
            next.release(self.tx.now);
            self.tx.put(&next)?;
        }
        Ok(())
    }
}

impl App {
    /// The business's latest text to the case's customer, if it went in the day before the case
    /// opened. The customer may be answering it.
    pub(crate) async fn text_before(&self, case: &Case) -> Result<Option<String>> {
        let (about, Some(customer)) = (&case.about, &case.about.customer) else { return Ok(None) };
        let key = line_key(
            &about.org,
            &Draft::new(&about.channel, customer, Purpose::Api, Content::default()),
        );
        let mut next =
            self.db.get_readable::<Line>(key.as_slice()).await?.pop().map(|line| line.last);
        for _ in 0..25 {
            let Some(id) = next else { break };
            let Some(message) = self.db.get::<Outbound>(&outbound_key(&about.org, &id)).await?
            else {
                break;
            };
            if message.draft.purpose != Purpose::Assistant {
                return Ok((after(message.created_at, days(1)) > about.opened_at)
                    .then_some(message.draft.content.body));
            }
            next = message.behind;
        }
        Ok(None)
    }
    pub(crate) async fn line_up_overflow(&self, item: &Item) -> Result<()> {
        let Overflow { org, .. } = decode(item)?;
        let change = || async {
            let mut change = self.change(&org).await?;
            if let Some(overflow) = change.tx.get::<Overflow>(&item.key).await? {
                change.tx.delete(item.key.clone());
                change.line_up(overflow.messages).await?;
            }
            change.commit().await
        };
        self.db.retrying(change).await
    }
}
