//! Who is calling, and whether they may. It is decided before anything else is looked at.

use std::sync::Arc;

use axum::{
    extract::{FromRequestParts, Request, State},
    http::{HeaderMap, HeaderName, Method, StatusCode, header, request::Parts},
    middleware::Next,
    response::{IntoResponse, Response},
};
use baton_app::{App, Caller};
use baton_core::{access::Scope, id::OrgId, settings::Settings};

use crate::error::ApiError;

pub(crate) const API_KEY: HeaderName = HeaderName::from_static("x-api-key");

/// The ARN of a caller whom API Gateway has verified. Only the Lambda function adds it to a request.
#[derive(Clone)]
pub struct IamRole(pub String);

/// A request that has been let in.
#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) app: App,
    pub(crate) org: OrgId,
    pub(crate) settings: Arc<Settings>,
}

impl<S: Sync> FromRequestParts<S> for Call {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        parts.extensions.remove().ok_or_else(unauthorized)
    }
}

fn unauthorized() -> ApiError {
    ApiError::new(StatusCode::UNAUTHORIZED, "UNAUTHORIZED", "the request has no valid API key")
        .hint("send one in X-API-Key; `baton key create` makes one")
}

/// The scope that a request needs. `path` is the part after `/v1`.
pub(crate) fn scope_needed(method: &Method, path: &str) -> Scope {
    match (path.trim_start_matches('/').split('/').next(), method) {
        (Some("keys" | "webhooks"), _) => Scope::Admin,
        (_, &Method::GET | &Method::HEAD) => Scope::Read,
        _ => Scope::Write,
    }
}

pub(crate) async fn identify(
    app: &App,
    headers: &HeaderMap,
    role: Option<&IamRole>,
) -> Result<Option<Caller>, ApiError> {
    match (role, headers.get(API_KEY).and_then(|key| key.to_str().ok())) {
        (Some(IamRole(arn)), _) => {
            let unmapped = || {
                ApiError::forbidden("this IAM role belongs to no organization")
                    .hint("list it under [[api.roles]] in the settings")
            };
            app.caller_with_role(arn).await?.ok_or_else(unmapped).map(Some)
        }
        (None, Some(key)) => Ok(app.caller_with_key(key.trim()).await?),
        (None, None) => Ok(None),
    }
}

pub(crate) async fn admit(
    State(app): State<App>,
    mut request: Request,
    next: Next,
) -> Result<Response, ApiError> {
    let caller = identify(&app, request.headers(), request.extensions().get())
        .await?
        .ok_or_else(unauthorized)?;
    if let Some(wait) = app.count_request(&caller).await? {
        return Ok(ApiError::too_many_requests(wait));
    }
    let needed = scope_needed(request.method(), request.uri().path());
    if caller.scope < needed {
        let message = format!(
            "this needs the scope {}, and the caller has {}",
            needed.name(),
            caller.scope.name()
        );
        return Err(ApiError::forbidden(message));
    }
    let settings = app.directory().settings(&caller.org).await?;
    request.extensions_mut().insert(Call { app, org: caller.org, settings });
    let headers =
        [(header::CACHE_CONTROL, "no-store"), (header::X_CONTENT_TYPE_OPTIONS, "nosniff")];
    Ok((headers, next.run(request).await).into_response())
}
