//! Every story, in one binary to save linking.

#![cfg(test)]

mod alerts;
mod api;
mod assistant;
mod auth;
mod backups;
mod calls;
mod catch_up;
mod chain;
mod commands;
mod damage;
mod digests;
mod docs;
mod email_queue;
mod floods;
mod formats;
mod holding;
mod media;
mod names;
mod opt_outs;
mod personal_data;
mod phone_habits;
mod properties;
mod receipts;
mod replies;
mod reply_delivery;
mod settings;
mod shifts;
mod simulation;
mod stores;
mod webhook;
mod whatsapp;

mod prelude {
    pub(crate) use baton_core::{
        case::Status,
        time::{days, hours, minutes, seconds},
    };
    pub(crate) use baton_simulator::{Behaviour, HangUp, Incoming};
    pub(crate) use baton_tests::{settings::acme, *};
    pub(crate) use serde_json::{Value, json};
}
