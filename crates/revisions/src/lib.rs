//! Settings have two authors, a file and the console, and neither may undo the other unseen.
//!
//! Both end as one stored text with a version. A file is merged into it section by section, against
//! the file before it, or against the version that it says it was pulled from.

mod edit;
mod file;

use baton_settings::{Checked, Document, Problems};
pub use edit::{FILE_ONLY, current, edit};
pub use file::{Plan, plan, pull};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    App(#[from] baton_app::Error),
    #[error(transparent)]
    Invalid(#[from] Problems),
}

type Result<T> = std::result::Result<T, Error>;

const MODEL_URL: &str = "assistant.base_url";

/// Notes whether the model's URL is the one that `file` names, and so the deployer's.
fn against_file(mut checked: Checked, file: &Document) -> Checked {
    checked.settings.assistant.is_url_from_file =
        checked.document.get(MODEL_URL) == file.get(MODEL_URL);
    checked
}
