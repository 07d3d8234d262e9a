//! The benchmarks' yardstick for `baton serve`: a route that makes one durable SQLite insert and
//! nothing else. Usage: `bare_route DATABASE ADDRESS`.

use std::sync::{Arc, Mutex};

use axum::{Router, body::Bytes, http::StatusCode, routing::post, serve::ListenerExt};
use rusqlite::Connection;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, database, address]: [String; 3] = Vec::from_iter(std::env::args())
        .try_into()
        .map_err(|_| "usage: bare_route DATABASE ADDRESS")?;
    let connection = Connection::open(database)?;
    connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE IF NOT EXISTS texts (form BLOB)")?;
    let connection = Arc::new(Mutex::new(connection));
    let insert = async move |form: Bytes| {
        let insert = move || {
            connection
                .lock()
                .ok()?
                .prepare_cached("INSERT INTO texts VALUES (?)")
                .ok()?
                .execute([&form[..]])
                .ok()
        };
        match tokio::task::spawn_blocking(insert).await {
            Ok(Some(_)) => StatusCode::OK,
            _ => StatusCode::SERVICE_UNAVAILABLE,
        }
    };
    let listener = tokio::net::TcpListener::bind(address)
        .await?
        .tap_io(|connection| _ = connection.set_nodelay(true));
    Ok(axum::serve(listener, Router::new().fallback(post(insert))).await?)
}
