//! The routes that apps and people call.

mod error;
mod health;
mod media;
pub mod views;

use axum::{Router, routing::get};
use baton_app::App;

pub fn router(app: App) -> Router {
    Router::new()
        .route("/health", get(health::health))
        .route("/media/{name}", get(media::download))
        .with_state(app)
}
