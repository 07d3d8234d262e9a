//! Texts in both directions, and a case changing hands.

use super::{Chase, Decision, Hold, Refusal, Said, Standing, State, Subject};
use crate::{
    address::Address, assistant, compose::Content, history::Action, id::OperatorId,
    outbound::Purpose, roster::Absence, wording::Phrase,
};

impl Decision<'_> {
    pub(super) fn receive(&mut self, said: Said) {
        let (wants_answer, is_for_assistant) = (said.wants_answer, self.is_for_assistant());
        let needs_a_person =
            is_for_assistant.then(|| assistant::needs_a_person(&said, &self.settings.assistant));
        self.case.transcript.push(said);
        let reason = if self.case.is_new() { "opens the case" } else { "joins the open case" };
        self.record_in_step(None, Action::Received, None, reason);
        self.case.last_text_at = self.now;
        if let Some(needs_a_person) = needs_a_person {
            self.assist(needs_a_person, wants_answer);
        } else if self.case.burst.admit(self.now) {
            self.relay(wants_answer);
        }
    }

    /// Passes on the texts that whoever should have them has not seen.
    pub(super) fn relay(&mut self, wants_answer: bool) {
        match self.case.state.clone() {
            State::New => self.begin_chain(),
            State::Alerting(turn) => self.relay_to_step(&turn),
            State::Unanswered { .. } => self.start_chain(None),
            State::Taken(hold) => self.relay_to_holder(&hold, wants_answer),
            State::Assistant(_) | State::AfterHours { .. } | State::Closed { .. } => {}
        }
    }

    fn relay_to_holder(&mut self, hold: &Hold, wants_answer: bool) {
        let holder = &hold.holder;
        if let Some(absence @ (Absence::OptedOut | Absence::Removed)) = self.absence(holder) {
            return self.holder_unreachable(holder, absence.to_string());
        }
        if !self.has_unseen(holder) {
            return;
        }
        self.record(Action::Relayed, Some(holder), "holds the case");
        self.follow_up(holder, Phrase::FollowUp, &[]);
        // A reminder that is already running is not put off by the customer asking again.
        if hold.next == Chase::Close {
            self.hold(holder, if wants_answer { Chase::Remind } else { Chase::Close });
        }
    }

    pub(super) fn take(&mut self, by: &OperatorId) -> Result<(), Refusal> {
        self.check_free_or_held_by(Some(by))?;
        if self.case.holder() == Some(by) {
            self.record(Action::Acknowledged, Some(by), "has seen the latest text");
            self.hold(by, Chase::Close);
            self.notify(by, Phrase::Noted, &[]);
        } else {
            self.hand_to(by, Action::Taken, &self.cause(Some(by), "said OK", "taken"));
            let phrase = match self.case.about.subject {
                Subject::Conversation => Phrase::Yours,
                Subject::Relay | Subject::Task(_) => Phrase::RelayYours,
                Subject::Offer(_) => Phrase::OfferYours,
            };
            self.notify(by, phrase, &[]);
            self.catch_up(by);
        }
        Ok(())
    }

    pub(super) fn reply(
        &mut self,
        by: Option<OperatorId>,
        content: &Content,
        coded: bool,
    ) -> Result<(), Refusal> {
        self.check_free_or_held_by(by.as_ref())?;
        if !coded && self.case.holder() != by.as_ref() {
            return Err(Refusal::NotHolder);
        }
        // With no customer, the words are for the business, which has them in the history.
        if let (None, Some(by)) = (&self.case.about.customer, &by) {
            return self.take(by);
        }
        if !self.case.about.customer.as_ref().is_some_and(Address::can_be_answered) {
            return Err(Refusal::NobodyToAnswer);
        }
        self.send_to_customer(Purpose::Reply { by: by.clone(), coded }, content);
        self.send_bundle();
        if let Some(holder) = self.case.holder().cloned() {
            self.hold(&holder, Chase::Close);
        } else if let Some(by) = &by {
            self.hand_to(by, Action::Taken, &self.cause(Some(by), "replied", "answered"));
            self.catch_up(by);
        }
        self.silence_assistant();
        let reason = self.cause(
            by.as_ref(),
            if coded { "named the case" } else { "holds only this case" },
            "sent",
        );
        self.record(Action::Replied, by.as_ref(), reason);
        self.case.last_text_at = self.now;
        self.case.transcript.mark_answered();
        Ok(())
    }

    pub(super) fn give(&mut self, by: Option<&OperatorId>, to: &OperatorId) -> Result<(), Refusal> {
        self.check_free_or_held_by(by)?;
        if by == Some(to) {
            return self.take(to);
        }
        // Shifts decide who the chain alerts. A colleague may know better.
        if let Some(absence) = self.absence(to).filter(|absence| *absence != Absence::OffShift) {
            return Err(Refusal::Absent(to.clone(), absence));
        }
        let settings = self.settings;
        let giver = by.map_or(settings.organization.name.as_str(), |by| settings.name_of(by));
        if let Some(by) = by {
            self.seat(by, Standing::Released);
            self.notify(by, Phrase::Gave, &[("operator", settings.name_of(to))]);
        }
        self.hand_to(to, Action::Given, &format!("given by {}", self.user.unwrap_or(giver)));
        self.follow_up(to, Phrase::Given, &[("operator", giver)]);
        self.hold(to, Chase::Remind);
        Ok(())
    }

    /// Makes `to` the holder, and tells those who could still have taken the case.
    fn hand_to(&mut self, to: &OperatorId, action: Action, reason: &str) {
        self.record(action, Some(to), reason);
        self.case.first_take.get_or_insert((to.clone(), self.now));
        self.case.trail.clear();
        self.seat(to, Standing::Holding);
        self.hold(to, Chase::Close);
        let name = self.settings.name_of(to);
        self.release_all_but(Some(to), Phrase::TakenBy, &[("operator", name)]);
    }

    /// Sends the holder the texts that they have missed, which they cannot have answered.
    pub(super) fn catch_up(&mut self, holder: &OperatorId) {
        let seen = self.case.seats.get(holder).map_or(0, |seat| seat.seen);
        if seen < self.case.transcript.count() {
            self.follow_up(holder, Phrase::FollowUp, &[]);
            if seen > 0 || self.case.texts() > 1 {
                self.customer_is_waiting();
            }
        }
    }

    /// Starts the holder's reminder, unless it is running.
    pub(super) fn customer_is_waiting(&mut self) {
        if let State::Taken(Hold { holder, next: Chase::Close, .. }) = self.case.state.clone() {
            self.hold(&holder, Chase::Remind);
        }
    }

    pub(super) fn chase(&mut self, hold: Hold) {
        match hold.next {
            Chase::Close => self.close(None, "idle"),
            Chase::Remind => {
                self.record(Action::Reminded, Some(&hold.holder), "the customer is waiting");
                self.remind(&hold.holder);
                self.hold(&hold.holder, Chase::Return);
            }
            Chase::Return => {
                self.notify(&hold.holder, Phrase::Returned, &[]);
                self.return_to_chain(hold.holder, "no answer to the reminder".to_owned());
            }
        }
    }

    pub(super) fn holder_unreachable(&mut self, operator: &OperatorId, reason: String) {
        self.send_failed(operator);
        if self.case.holder() == Some(operator) {
            self.return_to_chain(operator.clone(), format!("cannot be reached: {reason}"));
        }
    }

    fn return_to_chain(&mut self, holder: OperatorId, reason: String) {
        self.record(Action::Returned, Some(&holder), reason);
        self.seat(&holder, Standing::Waiting);
        self.start_chain(Some(holder));
    }

    pub(super) fn close_on_request(&mut self, by: Option<&OperatorId>) -> Result<(), Refusal> {
        self.check_free_or_held_by(by)?;
        // Closing an offer completes its job, which nobody can have done without taking it.
        if by.is_some()
            && self.case.holder().is_none()
            && matches!(self.case.about.subject, Subject::Offer(_))
        {
            return Err(Refusal::NotHolder);
        }
        self.send_bundle();
        if let Some(by) = by {
            self.seat(by, Standing::ClosedByThem);
            if self.case.is_conversation() && self.has_unseen(by) {
                self.follow_up(by, Phrase::FollowUp, &[]);
            }
            self.notify(by, Phrase::Closed, &[]);
        }
        self.release_all_but(None, Phrase::Closed, &[]);
        self.close(by, &self.cause(by, "texted DONE", "closed"));
        Ok(())
    }

    /// Closes the case without a word to anyone, since a timer may do it at night.
    pub(super) fn close(&mut self, by: Option<&OperatorId>, reason: &str) {
        self.release_seats(None);
        self.record(Action::Closed, by, reason);
        (self.case.state, self.case.burst.bundle_at) = (State::Closed { at: self.now }, None);
        self.case.trail.clear();
        self.case.transcript.close();
    }

    fn release_all_but(
        &mut self,
        kept: Option<&OperatorId>,
        news: Phrase,
        values: &[(&str, &str)],
    ) {
        for operator in self.release_seats(kept) {
            self.notify(&operator, news, values);
        }
    }

    /// Returns those who had been sent something that they could have acted on.
    fn release_seats(&mut self, kept: Option<&OperatorId>) -> Vec<OperatorId> {
        let mut released = Vec::new();
        for (operator, seat) in self.case.seats.clone() {
            if seat.standing == Standing::Awaited {
                self.seat(&operator, Standing::Uninvolved);
            } else if seat.is_open() && kept != Some(&operator) {
                self.seat(&operator, Standing::Released);
                released.extend(Some(operator).filter(|_| seat.seen > 0));
            }
        }
        released
    }

    pub(super) fn check_free_or_held_by(&self, by: Option<&OperatorId>) -> Result<(), Refusal> {
        match (self.case.holder(), by) {
            (Some(holder), Some(by)) if holder != by => Err(Refusal::HeldBy(holder.clone())),
            _ => Ok(()),
        }
    }
}
