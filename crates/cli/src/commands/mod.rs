//! One module for each subcommand.

pub(crate) mod case;
pub(crate) mod chain;
pub(crate) mod config;
pub(crate) mod demo;
pub(crate) mod serve;
pub(crate) mod simulator;
