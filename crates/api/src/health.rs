//! `GET /health`

use axum::{Json, extract::State};
use baton_app::App;
use serde::Serialize;

use crate::error::ApiError;

#[derive(Serialize)]
pub(crate) struct Health {
    status: &'static str,
    /// The ids of the channels that have credentials.
    channels: Vec<String>,
}

pub(crate) async fn health(State(app): State<App>) -> Result<Json<Health>, ApiError> {
    let channels = match app.directory().sole_organization().await? {
        Some(org) => app.ready_channels(&org).await?,
        None => Vec::new(),
    };
    Ok(Json(Health { status: "ok", channels: channels.iter().map(ToString::to_string).collect() }))
}
