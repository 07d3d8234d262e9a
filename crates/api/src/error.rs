//! The one shape of every error. What went wrong inside is logged, and not shown.

use axum::{
    Json,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use baton_app::{Rejection, metrics::Metric};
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

    pub(crate) fn forbidden(message: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, "FORBIDDEN", message)
    }

    pub(crate) fn field(field: &str, problem: impl std::fmt::Display) -> Self {
        let field = baton_core::sms::shorten(field, 100);
        Self::new(StatusCode::BAD_REQUEST, "INVALID_FIELD", format!("{field}: {problem}"))
            .about(&field)
    }

    pub(crate) fn too_many_requests(wait: jiff::SignedDuration) -> Response {
        let seconds = wait.as_secs().max(0) + 1;
        let error = Self::new(
            StatusCode::TOO_MANY_REQUESTS,
            "RATE_LIMITED",
            "there have been too many requests",
        );
        (
            [(header::RETRY_AFTER, seconds.to_string())],
            error.hint(format!("wait {seconds} seconds")),
        )
            .into_response()
    }

    pub(crate) fn about(self, field: &str) -> Self {
        Self { details: Some(Details { field: field.to_owned() }), ..self }
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}

impl From<Rejection> for ApiError {
    fn from(rejection: Rejection) -> Self {
        let conflict = |code| Self::new(StatusCode::CONFLICT, code, rejection.to_string());
        match &rejection {
            Rejection::NotFound(what) => Self::not_found(what),
            Rejection::Taken(..) => Self::forbidden("that belongs to another organization"),
            Rejection::Case(_) | Rejection::JobHeld => conflict("CASE_CONFLICT"),
            Rejection::Job(_) | Rejection::JobEnded | Rejection::AlreadyOffered => {
                conflict("IMPOSSIBLE_MOVE")
            }
            Rejection::OptedOut => conflict("OPTED_OUT").hint("they must text START first"),
            Rejection::KeyReused => conflict("IDEMPOTENCY_CONFLICT").about("Idempotency-Key"),
            Rejection::TooMany(..) | Rejection::BadBackup(_) | Rejection::NotEmpty(_) => {
                conflict("LIMIT_REACHED")
            }
            Rejection::DailyCap => conflict("DAILY_CAP_REACHED")
                .hint("it starts again at midnight; [limits] daily_segments sets it"),
            Rejection::CursorExpired => {
                Self::new(StatusCode::GONE, "CURSOR_EXPIRED", rejection.to_string())
                    .hint("start again without `after`")
            }
            Rejection::PrivateUrl => Self::field("url", &rejection)
                .hint("[network] allow_private_urls in the settings file allows it"),
        }
    }
}

impl From<baton_app::Error> for ApiError {
    fn from(error: baton_app::Error) -> Self {
        if let baton_app::Error::Rejected(rejection) = error {
            return rejection.into();
        }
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
