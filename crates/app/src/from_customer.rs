//! A customer's text joins their open case, or opens one.

use baton_core::{
    address::Address,
    case::{Case, Event, Said, Status},
    desk::LoopGuard,
    id::{CaseId, ChannelId, OrgId},
    inbound::Inbound,
    job::Job,
    letters,
    phrases::Consent,
};
use futures_util::future::try_join;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    change::Change,
    customers::customer_key,
    db::{Lifetime, Record},
    ports::Key,
    records::case_key,
};

/// What Baton remembers of one address on one channel.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contact {
    org: OrgId,
    channel: ChannelId,
    address: Address,
    /// Two texts that race to open a case both write this, so only one can.
    pub(crate) open_case: Option<CaseId>,
    /// Kept only on WhatsApp, where it opens the 24-hour window.
    pub(crate) last_heard: Option<Timestamp>,
    pub(crate) guard: LoopGuard,
    touched_at: Timestamp,
}

fn contact_key(org: &OrgId, channel: &ChannelId, address: &Address) -> Key {
    Key::state(format!("contact#{org}#{}", address.person()), format!("channel#{channel}"))
}

impl Record for Contact {
    const KIND: &'static str = "contact";

    fn key(&self) -> Key {
        contact_key(&self.org, &self.channel, &self.address)
    }

    fn lifetime(&self) -> Lifetime {
        if self.open_case.is_some() {
            Lifetime::Forever
        } else {
            Lifetime::RetainedFrom(self.touched_at)
        }
    }
}

impl Change<'_> {
    pub(crate) async fn contact(
        &mut self,
        channel: &ChannelId,
        address: &Address,
    ) -> Result<Contact> {
        let stored: Option<Contact> =
            self.tx.get(&contact_key(&self.org, channel, address)).await?;
        let contact = stored.unwrap_or_else(|| Contact {
            org: self.org.clone(),
            channel: channel.clone(),
            address: address.clone(),
            open_case: None,
            last_heard: None,
            guard: LoopGuard::default(),
            touched_at: self.tx.now,
        });
        Ok(Contact { touched_at: self.tx.now, ..contact })
    }

    pub(crate) async fn note_heard_from(&mut self, inbound: &Inbound) -> Result<()> {
        let contact = self.contact(&inbound.channel, &inbound.arrival.from).await?;
        self.tx.put(&Contact { last_heard: Some(inbound.received_at), ..contact })
    }

    pub(crate) async fn customer_wrote(&mut self, inbound: &mut Inbound) -> Result<()> {
        let customer = inbound.arrival.from.clone();
        match inbound.consent() {
            Some(Consent::Stop) => self.opt_out(&inbound.channel, &customer).await?,
            Some(Consent::Start) => self.opt_in(&customer).await?,
            Some(Consent::Help) | None => {}
        }
        let said = Said::from_inbound(inbound, &self.settings.wording);
        let about_them = vec![
            contact_key(&self.org, &inbound.channel, &customer),
            customer_key(&self.org, &customer),
        ];
        let (jobs, ()) =
            try_join(self.app.active_jobs(&self.org, &customer), self.tx.preload(about_them))
                .await?;
        if let Some(job) = jobs.first() {
            self.log_received(&job.id, &inbound.id)?;
        }
        let (case, outcome) = match self.open_case_of(&inbound.channel, &customer).await? {
            Some(case) => (Some(case), "joined the open case"),
            None => {
                (self.open_case_for(&inbound.channel, &customer, &jobs).await?, "opened a case")
            }
        };
        let Some(mut case) = case else {
            inbound.outcome = Some("emailed to the owner, as its channel is gone".to_owned());
            return self.tell_owner(letters::no_channel(
                &inbound.channel,
                &customer,
                &said.content,
            ));
        };
        (inbound.case, inbound.outcome) = (Some(case.about.id.clone()), Some(outcome.to_owned()));
        case.about.customer_name = self.customer_name(&customer).await?;
        self.apply_if_open(&mut case, Event::Text(said)).await
    }

    async fn open_case_of(
        &mut self,
        channel: &ChannelId,
        customer: &Address,
    ) -> Result<Option<Case>> {
        let Some(id) = self.contact(channel, customer).await?.open_case else { return Ok(None) };
        let case: Option<Case> = self.tx.get(&case_key(&self.org, &id)).await?;
        Ok(case.filter(|case| case.status() != Status::Closed))
    }

    /// `None` if the channel left the settings after the text was accepted.
    async fn open_case_for(
        &mut self,
        channel: &ChannelId,
        customer: &Address,
        jobs: &[Job],
    ) -> Result<Option<Case>> {
        let Some(mut chain) = self.settings.chain_of(channel).cloned() else { return Ok(None) };
        if let Some((job, operator)) =
            jobs.iter().find_map(|job| Some((&job.id, job.operator.as_ref()?)))
        {
            chain = chain.led_by(operator, format!("has the customer's active job {job}"));
        }
        let case = self.open_case(channel, Some(customer), chain).await?;
        let contact = self.contact(channel, customer).await?;
        self.tx.put(&Contact { open_case: Some(case.about.id.clone()), ..contact })?;
        Ok(Some(case))
    }
}
