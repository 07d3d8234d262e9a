//! Questions on the terminal. Answers can be piped in too.

use std::io::{self, BufRead, IsTerminal, Write};

use anyhow::{Result, bail};

/// `None` when there is no more input.
pub(crate) fn ask(question: &str) -> io::Result<Option<String>> {
    if io::stdin().is_terminal() {
        write!(io::stderr(), "{question} ")?;
    }
    let mut line = Vec::new();
    let length = io::Read::take(io::stdin().lock(), 10_000).read_until(b'\n', &mut line)?;
    Ok((length > 0)
        .then(|| String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').trim().to_owned()))
}

#[derive(clap::Args)]
pub(crate) struct Consent {
    /// Go ahead without asking
    #[arg(long, short)]
    yes: bool,
}

impl Consent {
    pub(crate) fn confirm(&self, question: &str) -> Result<()> {
        if !self.yes
            && !ask(&format!("{question} [y/N]"))?
                .is_some_and(|answer| ["y", "yes"].contains(&answer.to_lowercase().as_str()))
        {
            bail!("nothing was changed; answer y, or pass --yes");
        }
        Ok(())
    }
}
