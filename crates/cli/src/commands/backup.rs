use std::{
    fs::File,
    io::{BufReader, BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use baton_app::{App, Copied};
use baton_core::id::OrgId;
use tempfile::NamedTempFile;

use crate::{
    deployment::{OrgTarget, Target},
    output,
};

/// DynamoDB has no snapshots, so it is read until two readings agree, or this many have not.
const MOST_READINGS: usize = 4;

/// Write one organization to a file, while Baton runs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  baton backup acme.jsonl --data baton-data")]
pub(crate) struct Backup {
    /// The file to write. It holds messages and secrets, so only you can read it
    file: PathBuf,
    #[command(flatten)]
    target: OrgTarget,
}

impl Backup {
    pub(crate) async fn run(self) -> Result<()> {
        let (deployment, settings) = self.target.open_deployment().await?;
        let take = || take(&deployment.app, &settings.organization.id, &self.file);
        let (mut file, mut copied) = take().await?;
        let mut is_consistent = deployment.aws.is_none();
        for _ in 1..MOST_READINGS {
            if !is_consistent {
                let (later_file, later) = take().await?;
                (is_consistent, file, copied) = (later == copied, later_file, later);
            }
        }
        file.persist(&self.file)
            .with_context(|| format!("cannot write {}", self.file.display()))?;
        if !is_consistent {
            output::note(
                "warning: records kept changing, so a conversation in progress may be partly in the backup; repeat it when the line is quiet",
            );
        }
        report("Backed up", &copied)
    }
}

/// Writes beside `path`, so that a backup that fails never replaces a good one.
async fn take(app: &App, org: &OrgId, path: &Path) -> Result<(NamedTempFile, Copied)> {
    let folder =
        path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = NamedTempFile::new_in(folder)
        .with_context(|| format!("cannot write in {}", folder.display()))?;
    let mut out = BufWriter::new(file.reopen()?);
    let copied = app.backup(org, &mut out).await?;
    out.flush()?;
    file.as_file().sync_all()?;
    Ok((file, copied))
}

/// Put a backup into a data folder or a stack
#[derive(clap::Args)]
#[command(after_help = "Example:\n  baton restore acme.jsonl --stack baton-production")]
pub(crate) struct Restore {
    /// What `baton backup` wrote
    file: PathBuf,
    /// Write over an organization that already has cases
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    target: Target,
}

impl Restore {
    pub(crate) async fn run(self) -> Result<()> {
        let file = File::open(&self.file)
            .with_context(|| format!("cannot read {}", self.file.display()))?;
        let app = self.target.open_or_create().await?.app;
        report("Restored", &app.restore(&mut BufReader::new(file), self.force).await?)
    }
}

fn report(verb: &str, Copied { org, items, files, .. }: &Copied) -> Result<()> {
    Ok(output::line(format_args!("{verb} {org}. Records: {items}. Files: {files}."))?)
}
