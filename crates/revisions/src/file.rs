//! Settings that come from a file.

use baton_app::{App, Rejection, Revision, Stored};
use baton_core::id::OrgId;
use baton_settings::{Checked, Document, Sections};

use crate::{Result, against_file};

const PULLED: &str = "# Pulled from settings version ";

/// What storing a file would do.
pub struct Plan {
    pub revision: Revision,
    /// The sections in which the console's changes stand, and the file is behind.
    pub kept: Vec<String>,
    /// Those of them that the file has changed too, so that its changes are left out.
    pub conflicts: Vec<String>,
}

/// The stored settings, as a file that knows where it came from.
pub async fn pull(app: &App, org: &OrgId) -> Result<String> {
    let current = stored(app, org).await?.current;
    let lines = current.text.split_inclusive('\n').filter(|line| !line.starts_with(PULLED));
    Ok(format!("{PULLED}{}\n{}", current.number, lines.collect::<String>()))
}

pub(crate) async fn stored(app: &App, org: &OrgId) -> baton_app::Result<Stored> {
    Ok(app.directory().stored(org).await?.ok_or(Rejection::NotFound("settings file"))?)
}

/// With `overwrite`, the file wins whatever the console has done.
pub async fn plan(app: &App, file: &Checked, overwrite: bool) -> Result<Plan> {
    let org = &file.settings.organization.id;
    let (follows, current, base) = match app.directory().stored(org).await? {
        Some(Stored { current, last_file }) => {
            let pulled = match pulled_from(&file.document).filter(|number| {
                *number >= last_file.number && file.document.text() != last_file.text
            }) {
                Some(number) if number == current.number => Some(current.clone()),
                Some(number) => app.directory().version(org, number).await?,
                None => None,
            };
            (
                current.number,
                Document::parse(&current.text)?,
                Document::parse(&pulled.unwrap_or(last_file).text)?,
            )
        }
        None => Default::default(),
    };
    let (in_console, in_file) = (base.differences(&current), base.differences(&file.document));
    let mut kept = file.document.differences(&current);
    kept.retain(|name| in_console.contains(name) && !overwrite);
    let theirs: Sections =
        kept.iter().map(|name| (name.clone(), current.get(name).clone())).collect();
    let (merged, conflicts) = match file.document.with(&theirs) {
        Ok(merged) => {
            (merged, kept.iter().filter(|name| in_file.contains(name)).cloned().collect())
        }
        // Each is sound alone and they do not fit together, so the stored settings stay whole.
        Err(_) => (current.with(&Sections::new())?, in_file),
    };
    let merged = against_file(merged, &file.document);
    let revision = Revision {
        changed: current.differences(&merged.document),
        text: merged.document.text().to_owned(),
        settings: merged.settings,
        by: "file".to_owned(),
        follows,
        // A conflict is reported each time, until someone settles it.
        file: Vec::is_empty(&conflicts).then(|| file.document.text().to_owned()),
    };
    Ok(Plan { revision, kept, conflicts })
}

fn pulled_from(file: &Document) -> Option<u32> {
    file.text().lines().find_map(|line| line.strip_prefix(PULLED)?.trim().parse().ok())
}
