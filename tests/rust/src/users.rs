//! People who sign in.

use baton_accounts::{Accounts, NewInvitation};
use baton_app::Once;
use baton_core::{email::Email, id::OrgId};
use serde_json::{Value, json};

use crate::{Client, World};

pub const PASSWORD: &str = "gravel lantern orchard";

/// Someone who is signed in with a bearer token.
pub struct User<'a> {
    pub id: String,
    pub email: String,
    /// The answer that signed them in.
    pub session: Value,
    client: Client<'a>,
}

impl<'a> std::ops::Deref for User<'a> {
    type Target = Client<'a>;

    fn deref(&self) -> &Client<'a> {
        &self.client
    }
}

pub fn token_in(email: &Email) -> String {
    email.letter.text.split("token=").nth(1).unwrap().split_whitespace().next().unwrap().to_owned()
}

impl World {
    /// The token of an invitation from whoever deployed Baton.
    pub async fn invitation(&self, org: &str, email: &str, role: &str) -> String {
        let new = NewInvitation {
            email: email.into(),
            role: role.parse().unwrap(),
            operator: None,
            channels: Vec::new(),
            by: None,
        };
        Accounts::new(self.app.clone())
            .invite(&OrgId::new(org), &new, &Once::default())
            .await
            .unwrap();
        self.settle().await;
        token_in(&self.expect_email(email, "You are invited"))
    }

    /// Invites `role@org.example.com`, who accepts.
    pub async fn user(&self, org: &str, role: &str) -> User<'_> {
        self.accept(&self.invitation(org, &format!("{role}@{org}.example.com"), role).await).await
    }

    pub async fn accept(&self, token: &str) -> User<'_> {
        self.holder_of(
            self.stranger()
                .post("/auth/register", json!({ "token": token, "password": PASSWORD }))
                .await,
        )
    }

    pub async fn sign_in(&self, email: &str) -> User<'_> {
        self.holder_of(
            self.stranger()
                .post("/auth/login", json!({ "email": email, "password": PASSWORD }))
                .await,
        )
    }

    pub fn holder_of(&self, session: Value) -> User<'_> {
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        let client = self
            .stranger()
            .with("authorization", format!("Bearer {}", text(&session["access_token"])));
        User {
            id: text(&session["user"]["id"]),
            email: text(&session["user"]["email"]),
            session,
            client,
        }
    }
}
