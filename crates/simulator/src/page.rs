//! The page of phones, compiled into the binary.

use axum::{Router, http::header, routing::get};

use crate::Simulator;

/// Attachments are shown from wherever the sender put them, which in a simulation is loopback.
const POLICY: &str = "default-src 'self'; img-src 'self' data: http://127.0.0.1:* http://localhost:*; frame-ancestors 'none'";

const FILES: [(&str, &str, &str); 3] = [
    ("/", "text/html; charset=utf-8", include_str!("../page/index.html")),
    ("/page.css", "text/css; charset=utf-8", include_str!("../page/page.css")),
    ("/page.js", "text/javascript; charset=utf-8", include_str!("../page/page.js")),
];

pub(crate) fn routes() -> Router<Simulator> {
    FILES.into_iter().fold(Router::new(), |router, (path, content_type, body)| {
        let headers =
            [(header::CONTENT_TYPE, content_type), (header::CONTENT_SECURITY_POLICY, POLICY)];
        router.route(path, get(move || async move { (headers, body) }))
    })
}
