//! The one shape of every error. What went wrong inside is logged, and not shown.

use axum::{
    Json,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use baton_app::metrics::Metric;
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Error)]
pub(crate) struct ApiError {
    #[serde(skip)]
    status: StatusCode,
    /// For programs. It never changes.
    #[schema(example = "INVALID_FIELD")]
    code: &'static str,
    message: String,
    #[schema(required)]
    details: Option<Details>,
    /// What to do about it.
    #[schema(required)]
    hint: Option<String>,
}

#[derive(Debug, Serialize, ToSchema)]
#[schema(as = ErrorDetails)]
struct Details {
    /// The field, parameter or header at fault.
    field: String,
}

impl ApiError {
    pub(crate) fn new(status: StatusCode, code: &'static str, message: impl Into<String>) -> Self {
        Self { status, code, message: message.into(), details: None, hint: None }
    }

    pub(crate) fn not_found(what: &str) -> Self {
        Self::new(StatusCode::NOT_FOUND, "NOT_FOUND", format!("there is no such {what}"))
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}

impl From<baton_app::Error> for ApiError {
    fn from(error: baton_app::Error) -> Self {
        tracing::error!(%error, "a request failed");
        Metric::Failures.count();
        Self::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "UNAVAILABLE",
            "the request could not be completed",
        )
        .hint("try again")
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        (self.status, Json(self)).into_response()
    }
}
