use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use baton_contacts::Contacts;

use crate::{deployment::OrgTarget, output};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Take customers' names from a CSV or vCard file
    #[command(after_help = "Example:\n  baton customer import contacts.vcf")]
    Import {
        file: PathBuf,
        /// The file's encoding, if it is not Unicode or Windows-1252
        #[arg(long, value_name = "NAME")]
        encoding: Option<String>,
        /// Print what would be imported, and store nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        target: OrgTarget,
    },
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        match self {
            Self::Import { file, encoding, dry_run, target } => {
                let (app, settings) = target.open().await?;
                let Contacts { names, skipped, .. } =
                    read(&file, &settings.organization.region, encoding.as_deref())?;
                ensure!(!names.is_empty(), "{} has no row that can be used", file.display());
                if dry_run {
                    return Ok(output::table(
                        ["PHONE", "NAME"],
                        names.into_iter().map(|(phone, name)| [phone.to_string(), name]),
                    )?);
                }
                app.name_customers(&settings.organization.id, &names).await?;
                Ok(output::line(format_args!(
                    "Imported: {}. Skipped: {}.",
                    names.len(),
                    skipped.len()
                ))?)
            }
        }
    }
}

/// Reads a file of contacts, and reports what it could not use.
pub(crate) fn read(
    file: &std::path::Path,
    region: &str,
    encoding: Option<&str>,
) -> Result<Contacts> {
    let contacts = baton_contacts::read(file, region, encoding)
        .with_context(|| format!("cannot read {}", file.display()))?;
    if let Some(encoding) = contacts.assumed_encoding {
        output::note(format_args!(
            "warning: the file is not Unicode, and was read as {encoding}; if accents look wrong, save it as UTF-8"
        ));
    }
    for row in &contacts.skipped {
        output::note(format_args!("{}:{}: skipped: {}", file.display(), row.line, row.reason));
    }
    Ok(contacts)
}
