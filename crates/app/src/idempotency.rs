//! Makes a creating call safe to repeat. The key is claimed in the commit that creates, so racing
//! repeats have one winner.

use baton_core::{
    id::OrgId,
    time::{after, days},
};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    change::Change,
    db::{Lifetime, Record},
    error::Rejection,
    ports::Key,
    secret,
};

/// A caller's `Idempotency-Key` with the request that it came with, or neither.
#[derive(Clone, Debug, Default)]
pub struct Once(Option<(String, String)>);

impl Once {
    /// `request` is the same text exactly when two requests ask for the same thing.
    pub fn new(key: &str, request: &str) -> Self {
        Self(Some((secret::hash(key), secret::hash(request))))
    }
}

#[derive(Serialize, Deserialize)]
struct Claim {
    org: OrgId,
    key: String,
    request: String,
    created: String,
    at: Timestamp,
}

fn claim_key(org: &OrgId, key: &str) -> Key {
    Key::state(format!("idempotency#{org}#{key}"), "claim")
}

impl Record for Claim {
    const KIND: &'static str = "idempotency";

    fn key(&self) -> Key {
        claim_key(&self.org, &self.key)
    }

    fn lifetime(&self) -> Lifetime {
        Lifetime::Until(after(self.at, days(1)))
    }
}

impl Change<'_> {
    /// The id of what an earlier request with this key created.
    pub(crate) async fn created_before(&mut self, Once(once): &Once) -> Result<Option<String>> {
        let Some((key, request)) = once else { return Ok(None) };
        match self.tx.get::<Claim>(&claim_key(&self.org, key)).await? {
            Some(claim) if claim.request != *request => Err(Rejection::KeyReused.into()),
            claim => Ok(claim.map(|claim| claim.created)),
        }
    }

    /// Commits, claiming the key for what was `created`.
    pub(crate) async fn commit_once(mut self, Once(once): &Once, created: &str) -> Result<()> {
        if let Some((key, request)) = once.clone() {
            self.tx.put(&Claim {
                org: self.org.clone(),
                key,
                request,
                created: created.to_owned(),
                at: self.tx.now,
            })?;
        }
        self.commit().await
    }
}
