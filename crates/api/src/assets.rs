//! Stylesheets and scripts, compiled into the binary.

use axum::{extract::Path, http::header, response::IntoResponse};

use crate::error::ApiError;

macro_rules! assets {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../assets/", $name)))),*] };
}

const ASSETS: &[(&str, &str)] = assets!["pages.css", "track.js"];

pub(crate) async fn serve(Path(name): Path<String>) -> Result<impl IntoResponse, ApiError> {
    let (_, body) = ASSETS
        .iter()
        .find(|(known, _)| *known == name)
        .ok_or_else(|| ApiError::not_found("file"))?;
    let content_type = if name.ends_with(".css") {
        "text/css; charset=utf-8"
    } else {
        "text/javascript; charset=utf-8"
    };
    Ok((
        [(header::CONTENT_TYPE, content_type), (header::CACHE_CONTROL, "public, max-age=300")],
        *body,
    ))
}
