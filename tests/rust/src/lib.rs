//! The world in which Baton's stories are told: the real routes, use cases and Twilio client, with
//! the simulator for Twilio, on a clock that only moves when a test says so.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "all of it is test code"
)]

mod client;
pub mod conformance;
pub mod fakes;
mod memory;
pub mod model;
mod phones;
pub mod settings;
pub mod simulation;
mod users;
mod world;

pub use client::Client;
pub use memory::MemoryStore;
pub use users::{PASSWORD, User, token_in};
pub use world::{Reply, World};

pub const BUSINESS: &str = "+12025550199";
pub const CUSTOMER: &str = "+12025550150";
pub const OTHER_CUSTOMER: &str = "+12025550151";
pub const PRIMARY: &str = "+12025550101";
pub const SECONDARY: &str = "+12025550102";
pub const BACKUP: &str = "+12025550103";
pub const OWNER: &str = "owner@example.com";

pub const PUBLIC_URL: &str = "https://sms.example.com";
pub const TWILIO_URL: &str = "http://127.0.0.1:1";
pub const ACCOUNT: &str = "AC00000000000000000000000000000000";
pub const TOKEN: &str = "primary-token";
pub const SECONDARY_TOKEN: &str = "secondary-token";
