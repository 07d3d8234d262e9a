use std::{fs, path::PathBuf, process};

use anyhow::{Context, Result, ensure};
use clap::Parser;

use super::{source::home, watch};
use crate::output;

const NAME: &str = "baton-watch";
/// Where to look for credentials, and never the credentials themselves.
const VARIABLES: [&str; 3] = ["AWS_PROFILE", "AWS_REGION", "PATH"];

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Install a launchd agent or a systemd user timer
    #[command(
        after_help = "Example:\n  baton archive schedule install -- --email owner@example.com"
    )]
    Install {
        /// Minutes between runs
        #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..=1440))]
        every: u16,
        /// What to give `baton archive watch`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "WATCH_ARGS")]
        arguments: Vec<String>,
    },
    /// Stop it and remove its files
    #[command(after_help = "Example:\n  baton archive schedule remove")]
    Remove,
}

#[derive(Parser)]
#[command(name = "baton archive watch", no_binary_name = true)]
struct WatchCommand {
    #[command(flatten)]
    args: watch::Args,
}

/// What is to be run.
struct Job {
    command: Vec<String>,
    folder: String,
    variables: Vec<(&'static str, String)>,
    minutes: u16,
}

fn paths() -> Result<Vec<PathBuf>> {
    Ok(if cfg!(target_os = "macos") {
        vec![home()?.join(format!("Library/LaunchAgents/{NAME}.plist"))]
    } else {
        let config = std::env::var_os("XDG_CONFIG_HOME")
            .filter(|it| !it.is_empty())
            .map_or_else(|| home().map(|it| it.join(".config")), |it| Ok(it.into()))?;
        ["service", "timer"].map(|kind| config.join(format!("systemd/user/{NAME}.{kind}"))).into()
    })
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        let paths = paths()?;
        let Self::Install { every, arguments } = self else {
            switch(&paths, false);
            for path in paths.iter().filter(|path| path.exists()) {
                fs::remove_file(path)
                    .with_context(|| format!("cannot remove {}", path.display()))?;
                output::line(format_args!("Removed {}", path.display()))?;
            }
            return Ok(());
        };
        WatchCommand::parse_from(&arguments).args.check_for_schedule()?;
        let program = std::env::current_exe()?.display().to_string();
        let job = Job {
            command: [program, "archive".to_owned(), "watch".to_owned()]
                .into_iter()
                .chain(arguments)
                .collect(),
            folder: std::env::current_dir()?.display().to_string(),
            variables: VARIABLES
                .into_iter()
                .filter_map(|name| Some((name, std::env::var(name).ok()?)))
                .collect(),
            minutes: every,
        };
        let words = job
            .command
            .iter()
            .chain([&job.folder])
            .chain(job.variables.iter().map(|(_, value)| value));
        ensure!(
            words.into_iter().all(|word| !word.contains(char::is_control)),
            "an argument has a line break or another control character"
        );
        let contents =
            if cfg!(target_os = "macos") { vec![job.launchd()] } else { job.systemd().into() };
        for (path, content) in paths.iter().zip(contents) {
            path.parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::write(path, content))
                .with_context(|| format!("cannot write {}", path.display()))?;
            output::line(format_args!("Wrote {}", path.display()))?;
        }
        switch(&paths, true);
        Ok(())
    }
}

/// Tells the system to start or stop running it. If that fails, it says what to type.
fn switch(paths: &[PathBuf], on: bool) {
    let (plist, timer) = (
        paths.first().map(|path| path.display().to_string()).unwrap_or_default(),
        format!("{NAME}.timer"),
    );
    let commands: Vec<Vec<&str>> = match (cfg!(target_os = "macos"), on) {
        (true, true) => {
            vec![vec!["launchctl", "unload", &plist], vec!["launchctl", "load", &plist]]
        }
        (true, false) => vec![vec!["launchctl", "unload", &plist]],
        (false, true) => vec![
            vec!["systemctl", "--user", "daemon-reload"],
            vec!["systemctl", "--user", "enable", "--now", &timer],
        ],
        (false, false) => vec![vec!["systemctl", "--user", "disable", "--now", &timer]],
    };
    let results: Vec<bool> = commands
        .iter()
        .map(|it| {
            process::Command::new(it[0])
                .args(&it[1..])
                .output()
                .is_ok_and(|done| done.status.success())
        })
        .collect();
    if let (true, Some(false), Some(command)) = (on, results.last(), commands.last()) {
        output::note(format_args!(
            "warning: it is not running yet; start it with: {}",
            command.join(" ")
        ));
    }
}

impl Job {
    fn systemd(&self) -> [String; 2] {
        let quoted = |word: &str| {
            format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\"").replace('%', "%%"))
        };
        let command: Vec<String> =
            self.command.iter().map(|word| quoted(word).replace('$', "$$")).collect();
        let variables: String = self
            .variables
            .iter()
            .map(|(name, value)| format!("Environment={}\n", quoted(&format!("{name}={value}"))))
            .collect();
        let (about, folder) =
            ("[Unit]\nDescription=Baton looks for new messages\n", self.folder.replace('%', "%%"));
        [
            format!(
                "{about}\n[Service]\nType=oneshot\nWorkingDirectory={folder}\n{variables}ExecStart={}\n",
                command.join(" ")
            ),
            format!(
                "{about}\n[Timer]\nOnActiveSec=10s\nOnUnitActiveSec={}min\n\n[Install]\nWantedBy=timers.target\n",
                self.minutes
            ),
        ]
    }

    fn launchd(&self) -> String {
        let string = |text: &str| {
            format!(
                "<string>{}</string>",
                text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
            )
        };
        let command: String = self.command.iter().map(|word| string(word)).collect();
        let variables: String = self
            .variables
            .iter()
            .map(|(name, value)| format!("<key>{name}</key>{}", string(value)))
            .collect();
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n<key>Label</key><string>{NAME}</string>\n\
             <key>ProgramArguments</key><array>{command}</array>\n<key>WorkingDirectory</key>{}\n\
             <key>EnvironmentVariables</key><dict>{variables}</dict>\n<key>StartInterval</key><integer>{}</integer>\n\
             <key>RunAtLoad</key><true/>\n</dict></plist>\n",
            string(&self.folder),
            u32::from(self.minutes) * 60
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_stay_text_in_both_kinds_of_file() {
        let job = Job {
            command: vec!["baton".into(), "a \"b\" $HOME %h <&>".into()],
            folder: "/srv".into(),
            variables: vec![],
            minutes: 5,
        };
        assert!(job.systemd()[0].ends_with("ExecStart=\"baton\" \"a \\\"b\\\" $$HOME %%h <&>\"\n"));
        assert!(job.launchd().contains("<string>a \"b\" $HOME %h &lt;&amp;&gt;</string>"));
    }
}
