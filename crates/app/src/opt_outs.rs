//! People who must not be texted. An opt-out covers all of the organization's channels, and never
//! expires.

use baton_core::{
    address::Address,
    id::{ChannelId, OrgId},
    letters,
};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{Result, change::Change, db::Record, ports::Key};

#[derive(Clone, Debug, Serialize, Deserialize)]
struct OptOut {
    org: OrgId,
    address: Address,
    channel: ChannelId,
    at: Timestamp,
}

pub(crate) fn opt_out_key(org: &OrgId, address: &Address) -> Key {
    Key::directory(format!("person#{org}#{}", address.person()), "opt_out")
}

impl Record for OptOut {
    const KIND: &'static str = "opt_out";

    fn key(&self) -> Key {
        opt_out_key(&self.org, &self.address)
    }
}

impl Change<'_> {
    pub(crate) async fn is_opted_out(&mut self, address: &Address) -> Result<bool> {
        // Even a damaged record stands.
        self.tx.exists(&opt_out_key(&self.org, address)).await
    }

    pub(crate) async fn opt_out(&mut self, channel: &ChannelId, address: &Address) -> Result<()> {
        if self.is_opted_out(address).await? {
            return Ok(());
        }
        let (org, at) = (self.org.clone(), self.tx.now);
        self.tx.put(&OptOut { org, address: address.clone(), channel: channel.clone(), at })?;
        let settings = self.settings.clone();
        if let Some(operator) = settings.operator_at(address) {
            self.presence_changed(&operator.id)?;
            self.tell_owner(letters::operator_opted_out(&settings, operator, channel))?;
        }
        Ok(())
    }

    pub(crate) async fn opt_in(&mut self, address: &Address) -> Result<()> {
        if self.is_opted_out(address).await? {
            self.tx.delete(opt_out_key(&self.org, address));
            if let Some(operator) = self.settings.operator_at(address).map(|it| it.id.clone()) {
                self.presence_changed(&operator)?;
            }
        }
        Ok(())
    }
}
