//! Shows the `.eml` files in a folder.

use std::path::Path;

use axum::{Json, extract::State};
use mail_parser::MessageParser;
use serde_json::{Value, json};

use crate::Simulator;

const MOST_SHOWN: usize = 50;

/// Newest first.
pub(crate) async fn list(State(simulator): State<Simulator>) -> Json<Value> {
    let folder = simulator.0.config.mail_folder.clone();
    let items =
        tokio::task::spawn_blocking(move || folder.map(|folder| read_folder(&folder))).await;
    Json(json!({ "items": items.ok().flatten().unwrap_or_default() }))
}

fn read_folder(folder: &Path) -> Vec<Value> {
    let files = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<_> =
        files.filter(|file| file.path().extension().is_some_and(|it| it == "eml")).collect();
    files.sort_by_cached_key(|file| {
        (file.metadata().and_then(|it| it.modified()).ok(), file.file_name())
    });
    files.iter().rev().take(MOST_SHOWN).filter_map(|file| read(&file.path())).collect()
}

fn read(path: &Path) -> Option<Value> {
    let bytes = std::fs::read(path).ok()?;
    let mail = MessageParser::new().parse(&bytes)?;
    Some(json!({
        "id": path.file_stem()?.to_string_lossy(),
        "to": mail.to().and_then(|to| to.first()?.address()),
        "subject": mail.subject(),
        "date": mail.date().map(|date| date.to_rfc3339()),
        "text": mail.body_text(0),
    }))
}
