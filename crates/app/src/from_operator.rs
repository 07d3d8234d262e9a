//! An operator's text is a command, a reply, or something to ask them about.

use baton_core::{
    case::{Case, Refusal},
    code::Code,
    compose::{self, Content},
    desk::{Answer, Desk, Intent, Kept, Request, Scene, Slip, interpret},
    id::{ChannelId, OperatorId},
    inbound::Inbound,
    outbound::{Draft, Purpose},
    settings::Operator,
    time::after,
};

use crate::{
    App, Result,
    change::Change,
    db::decode,
    ports::{Item, Range, Table},
    records::{SLIP_PREFIX, desk_key},
};

/// An operator with more cases than this always has to name one.
const MOST_SLIPS: usize = 1000;

/// An operator's desk while one change works on it.
pub(crate) struct AtDesk {
    pub(crate) desk: Desk,
    slips: Vec<Slip>,
    /// Where answers are sent from.
    channel: ChannelId,
}

impl Change<'_> {
    pub(crate) async fn desk(&mut self, operator: &OperatorId) -> Result<Desk> {
        let stored = self.tx.get(&desk_key(&self.org, operator)).await?;
        Ok(stored.unwrap_or_else(|| Desk::new(self.org.clone(), operator.clone())))
    }

    /// For an answer that lists no cases.
    pub(crate) async fn at_desk(
        &mut self,
        operator: &OperatorId,
        channel: &ChannelId,
    ) -> Result<AtDesk> {
        Ok(AtDesk { desk: self.desk(operator).await?, slips: Vec::new(), channel: channel.clone() })
    }

    pub(crate) async fn operator_wrote(
        &mut self,
        operator: &Operator,
        inbound: &mut Inbound,
    ) -> Result<()> {
        let mut at = self.at_desk(&operator.id, &inbound.channel).await?;
        let slips = Range::new(Table::State, desk_key(&self.org, &operator.id).pk, MOST_SLIPS);
        at.slips = self.app.db.query(slips.prefixed(SLIP_PREFIX)).await?;
        let (opted_out, quoted) =
            (self.is_opted_out(&operator.phone).await?, self.quoted_code(inbound).await?);
        let intent = interpret(&Scene {
            settings: &self.settings,
            now: self.tx.now,
            inbound,
            desk: &at.desk,
            slips: &at.slips,
            overflowing: at.slips.len() == MOST_SLIPS,
            opted_out,
            quoted,
        });
        let outcome = self.act_on(intent, operator, &mut at, inbound).await?;
        inbound.outcome = Some(outcome);
        if inbound.missing_media() > 0 {
            self.answer(&mut at, Answer::MediaNotSent(inbound.missing_media())).await?;
        }
        self.tx.put(&at.desk)
    }

    async fn act_on(
        &mut self,
        intent: Intent,
        operator: &Operator,
        at: &mut AtDesk,
        inbound: &mut Inbound,
    ) -> Result<String> {
        let now = self.tx.now;
        let (outcome, answer) = match intent {
            Intent::OnCase(code, request) => return self.request(code, request, at, inbound).await,
            Intent::OnJob(code, progress) => match self.case_by_code(code).await? {
                Some(mut offer) => {
                    inbound.case = Some(offer.about.id.clone());
                    at.desk.guard.reset();
                    match self.report_progress(&mut offer, &operator.id, progress).await? {
                        Ok(answer) => ("applied to its job", answer),
                        Err(refusal) => ("refused", Answer::Refused(code, refusal)),
                    }
                }
                None => ("refused: no case has that code", Answer::UnknownCode(code.to_string())),
            },
            Intent::Ignore(reason) => return Ok(format!("ignored: {reason}")),
            Intent::OptOut => {
                self.opt_out(&inbound.channel, &operator.phone).await?;
                return Ok("opted out".to_owned());
            }
            Intent::OptIn => {
                self.opt_in(&operator.phone).await?;
                return Ok("opted in".to_owned());
            }
            Intent::SetOff(off) => {
                at.desk.off = off;
                at.desk.guard.reset();
                self.presence_changed(&operator.id)?;
                let on_shift = operator.schedule.is_on_duty(now, self.settings.zone());
                off.map_or(("went on", Answer::On { on_shift }), |off| {
                    ("went off", Answer::Off(off.until))
                })
            }
            // Without the question, the operator could not know which text a code would send.
            Intent::Keep(_) if at.desk.guard.is_spent(now) => {
                at.desk.kept = None;
                (
                    "dropped: too many unanswered questions in a row",
                    Answer::Which { replaced: None },
                )
            }
            Intent::Keep(content) => {
                let (written_at, expires_at) =
                    (inbound.written_at(), after(now, self.settings.cases.keep_text_for));
                let kept = Kept {
                    content: content.clone(),
                    channel: at.channel.clone(),
                    written_at,
                    expires_at,
                };
                let replaced =
                    at.desk.kept.replace(kept).map(|old| old.content).filter(|old| *old != content);
                ("kept: it could be for more than one case", Answer::Which { replaced })
            }
            Intent::Answer(answer) => {
                if matches!(answer, Answer::List | Answer::Help) {
                    at.desk.guard.reset();
                }
                ("answered; no case changed", answer)
            }
        };
        self.answer(at, answer).await?;
        Ok(outcome.to_owned())
    }

    async fn request(
        &mut self,
        code: Code,
        request: Request,
        at: &mut AtDesk,
        inbound: &mut Inbound,
    ) -> Result<String> {
        let Some(mut case) = self.case_by_code(code).await? else {
            self.answer(at, Answer::UnknownCode(code.to_string())).await?;
            return Ok("refused: no case has that code".to_owned());
        };
        inbound.case = Some(case.about.id.clone());
        let by = at.desk.operator.clone();
        let is_holder = case.holder() == Some(&by);
        if inbound.arrival.body.contains(&code.to_string()) || request.changes_hands(is_holder) {
            at.desk.guard.reset();
        } else if request == Request::Take && !at.desk.guard.admit(self.tx.now) {
            // A machine that says OK to everything would be thanked for ever.
            return Ok("ignored: too many in a row".to_owned());
        }

        let sent = request.words().cloned();
        let result = match request.into_event(by) {
            Some(event) => self.apply(&mut case, event).await?,
            None => Err(whereabouts(&case)),
        };
        match result {
            Ok(()) => {
                // They have moved on, so a code alone can no longer be trusted to mean the kept text.
                if let Some(kept) = at
                    .desk
                    .kept
                    .take_if(|_| sent.is_some())
                    .filter(|kept| Some(&kept.content) != sent.as_ref())
                {
                    self.answer(at, Answer::KeptExpired(kept.content)).await?;
                }
                Ok("applied to its case".to_owned())
            }
            Err(refusal) => {
                let outcome = format!("refused: {refusal}");
                at.desk.distraction = Some((Some(code), self.tx.now));
                self.answer(at, Answer::Refused(code, refusal)).await?;
                Ok(outcome)
            }
        }
    }

    /// Sends an automatic answer, unless the operator has had too many in a row.
    pub(crate) async fn answer(&mut self, at: &mut AtDesk, answer: Answer) -> Result<()> {
        if at.desk.guard.admit(self.tx.now) {
            self.tell(at, answer).await?;
        }
        Ok(())
    }

    pub(crate) async fn tell(&mut self, at: &mut AtDesk, answer: Answer) -> Result<()> {
        let settings = self.settings.clone();
        let (Some(operator), Some(channel)) =
            (settings.operator(&at.desk.operator), settings.channel(&at.channel))
        else {
            return Ok(());
        };
        at.desk.answered_at = Some(self.tx.now);
        let medium = channel.address.medium();
        let (code, words) = answer.words(&settings, &at.slips);
        let purpose = Purpose::Notice { operator: operator.id.clone() };
        let draft = |content| {
            Draft::new(&channel.id, &operator.address_on(medium), purpose.clone(), content)
        };
        let parts = compose::pack(code, &Content::text(words), medium);
        self.send(parts.into_iter().map(draft).collect()).await.map(drop)
    }
}

fn whereabouts(case: &Case) -> Refusal {
    match (case.closed_at(), case.holder()) {
        (Some(_), _) => Refusal::Closed,
        (None, Some(holder)) => Refusal::HeldBy(holder.clone()),
        (None, None) => Refusal::NotHolder,
    }
}

impl App {
    pub(crate) async fn expire_kept_text(&self, item: &Item) -> Result<()> {
        let Desk { org, operator, .. } = decode(item)?;
        let change = || async {
            let mut change = self.change(&org).await?;
            let mut desk = change.desk(&operator).await?;
            if let Some(kept) = desk.kept.take_if(|kept| kept.expires_at <= change.tx.now) {
                let mut at = AtDesk { desk, slips: Vec::new(), channel: kept.channel };
                change.answer(&mut at, Answer::KeptExpired(kept.content)).await?;
                change.tx.put(&at.desk)?;
            }
            change.commit().await
        };
        self.db.retrying(change).await
    }
}
