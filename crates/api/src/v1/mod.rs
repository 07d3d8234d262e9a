//! The routes under `/v1`, one file for each resource. The gate has let the caller in by now.

pub(crate) mod audit;
mod cases;
mod customers;
mod email_queue;
mod events;
mod job_log;
mod jobs;
mod keys;
mod messages;
mod tasks;
mod webhooks;

use axum::{Json, http::StatusCode};
use baton_app::App;
use serde::Deserialize;
use utoipa_axum::router::OpenApiRouter;

use crate::error::ApiError;

type Routes = OpenApiRouter<App>;
type Answer<T> = Result<Json<T>, ApiError>;
type Created<T> = Result<(StatusCode, Json<T>), ApiError>;

fn created<T>(value: T) -> Created<T> {
    Ok((StatusCode::CREATED, Json(value)))
}

/// The body of a call that takes none.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Nothing {}

pub(crate) fn routes() -> Routes {
    [
        audit::routes(),
        cases::routes(),
        customers::routes(),
        email_queue::routes(),
        events::routes(),
        tasks::routes(),
        job_log::routes(),
        jobs::routes(),
        keys::routes(),
        messages::routes(),
        webhooks::routes(),
    ]
    .into_iter()
    .fold(Routes::new(), Routes::merge)
}
