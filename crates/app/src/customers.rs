//! Customers' names, which then appear in alerts.

use baton_core::{address::Address, id::OrgId};
use futures_util::future::try_join_all;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    App, Result,
    change::Change,
    db::{Listing, Page, Record},
    opt_outs::opt_out_key,
    ports::{IndexKey, Key},
    views::{CustomerView, Time},
};

const NAMES_PER_COMMIT: usize = 50;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Customer {
    org: OrgId,
    address: Address,
    name: String,
    created_at: Timestamp,
}

pub(crate) fn customer_key(org: &OrgId, address: &Address) -> Key {
    Key { sk: Customer::KIND.to_owned(), ..opt_out_key(org, address) }
}

fn customer_list(org: &OrgId) -> Listing {
    Listing::in_directory("customers", org)
}

impl Record for Customer {
    const KIND: &'static str = "customer";

    fn key(&self) -> Key {
        customer_key(&self.org, &self.address)
    }

    fn listed(&self) -> Option<IndexKey> {
        Some(customer_list(&self.org).place(self.created_at, &self.key()))
    }
}

impl Change<'_> {
    pub(crate) async fn customer_name(&mut self, address: &Address) -> Result<Option<String>> {
        Ok(self
            .tx
            .get::<Customer>(&customer_key(&self.org, address))
            .await?
            .map(|customer| customer.name))
    }

    pub(crate) async fn name_customer(&mut self, address: &Address, name: &str) -> Result<()> {
        let stored: Option<Customer> = self.tx.get(&customer_key(&self.org, address)).await?;
        if stored.as_ref().is_some_and(|stored| stored.name == name) {
            return Ok(());
        }
        let created_at = stored.map_or(self.tx.now, |stored| stored.created_at);
        self.tx.put(&Customer {
            org: self.org.clone(),
            address: Address::new(address.person()),
            name: name.to_owned(),
            created_at,
        })
    }
}

impl App {
    pub async fn name_customers(&self, org: &OrgId, names: &[(Address, String)]) -> Result<()> {
        for batch in names.chunks(NAMES_PER_COMMIT) {
            let save = || async {
                let mut change = self.change(org).await?;
                change
                    .tx
                    .preload(batch.iter().map(|(address, _)| customer_key(org, address)).collect())
                    .await?;
                for (address, name) in batch {
                    change.name_customer(address, name).await?;
                }
                change.commit().await
            };
            self.db.retrying(save).await?;
        }
        Ok(())
    }

    /// `None` for someone who has no name and has not opted out.
    pub async fn customer(&self, org: &OrgId, address: &Address) -> Result<Option<CustomerView>> {
        let named: Option<Customer> = self.db.get(&customer_key(org, address)).await?;
        let view = self.customer_view(org, address.clone(), named).await?;
        Ok(Some(view).filter(|view| view.name.is_some() || view.opted_out))
    }

    /// Those who have a name, the last to be given one first.
    pub async fn customers(
        &self,
        org: &OrgId,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<CustomerView>> {
        let Page { items, next_cursor } =
            self.db.list::<Customer>(customer_list(org).page(cursor, limit)).await?;
        let views = items
            .into_iter()
            .map(|customer| self.customer_view(org, customer.address.clone(), Some(customer)));
        Ok(Page { items: try_join_all(views).await?, next_cursor })
    }

    async fn customer_view(
        &self,
        org: &OrgId,
        address: Address,
        named: Option<Customer>,
    ) -> Result<CustomerView> {
        let opted_out = self.db.store.get(&opt_out_key(org, &address)).await?.is_some();
        let (name, created_at) =
            named.map(|customer| (customer.name, Time(customer.created_at))).unzip();
        Ok(CustomerView { phone: address.person().to_owned(), name, opted_out, created_at })
    }
}
