//! The routes that apps and people call.

mod assets;
mod docs;
mod error;
mod extract;
mod fields;
mod gate;
mod health;
mod media;
mod openapi;
mod page;
mod track;
mod v1;

use axum::{
    Router,
    extract::DefaultBodyLimit,
    http::{HeaderName, Method, StatusCode, header},
    middleware,
    routing::get,
};
use baton_app::App;
use error::ApiError;
pub use gate::IamRole;
pub use openapi::spec;
use tower_http::cors::{AllowOrigin, CorsLayer};
pub use v1::audit::audit_csv;

const MAX_BODY_BYTES: usize = 256 * 1024;

pub fn router(app: App) -> Router {
    let (routes, _) = v1::routes().split_for_parts();
    let v1 = with_fallbacks(routes).layer(middleware::from_fn_with_state(app.clone(), gate::admit));
    let open = Router::new()
        .route("/health", get(health::health))
        .route("/openapi.json", get(openapi::serve))
        .route("/docs", get(docs::show))
        .route("/track", get(track::show))
        .route("/media/{name}", get(media::download))
        .route("/assets/{name}", get(assets::serve));
    with_fallbacks(open)
        .nest("/v1", v1.clone())
        // API Gateway lets only signed AWS requests through to this prefix.
        .nest("/iam/v1", v1)
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(middleware::from_fn_with_state(cors(app.clone()), cors_if_asked))
        .with_state(app)
}

fn with_fallbacks(routes: Router<App>) -> Router<App> {
    let not_allowed = || {
        ApiError::new(
            StatusCode::METHOD_NOT_ALLOWED,
            "METHOD_NOT_ALLOWED",
            "this route does not take that method",
        )
    };
    routes
        .fallback(async || ApiError::not_found("route").hint("/docs lists the routes"))
        .method_not_allowed_fallback(async move || not_allowed())
}

/// The CORS layer answers every OPTIONS itself, so it is left out unless a browser is asking.
async fn cors_if_asked(
    axum::extract::State(cors): axum::extract::State<CorsLayer>,
    request: axum::extract::Request,
    next: middleware::Next,
) -> axum::response::Response {
    use tower::{Layer, ServiceExt};
    if !request.headers().contains_key(header::ORIGIN) {
        return next.run(request).await;
    }
    let Ok(response) = cors.layer(next).oneshot(request).await;
    response
}

fn cors(app: App) -> CorsLayer {
    let is_listed = move |origin: header::HeaderValue, _: &_| async move {
        app.directory().allows_origin(origin.to_str().unwrap_or_default()).await.unwrap_or(false)
    };
    CorsLayer::new()
        .allow_origin(AllowOrigin::async_predicate(is_listed))
        .allow_methods([Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE])
        .allow_headers([
            header::AUTHORIZATION,
            header::CONTENT_TYPE,
            gate::API_KEY,
            extract::IDEMPOTENCY_KEY,
        ])
        .expose_headers([header::RETRY_AFTER, HeaderName::from_static(v1::audit::NEXT_CURSOR)])
        .max_age(std::time::Duration::from_secs(600))
}
