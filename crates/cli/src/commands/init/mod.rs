use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use baton_core::address::Address;
use baton_settings::phone;
use jiff::tz::TimeZone;

use crate::{output, prompt};

/// Write a settings file. It asks for whatever no flag gives
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  baton init --name 'Example Hauling' --email owner@example.com --timezone America/Chicago \\\n    --number 202-555-0199 --operator Primary=202-555-0101 --operator Backup=202-555-0102"
)]
pub(crate) struct Args {
    /// The business's name
    #[arg(long)]
    name: Option<String>,
    /// The owner's email address
    #[arg(long, value_name = "ADDRESS")]
    email: Option<String>,
    /// Such as America/Chicago [default: this machine's]
    #[arg(long, value_name = "ZONE")]
    timezone: Option<String>,
    /// The Twilio number that customers text
    #[arg(long, value_name = "PHONE")]
    number: Option<String>,
    /// Someone who answers. Repeat it, in the order in which they are alerted
    #[arg(long, value_name = "NAME=PHONE")]
    operator: Vec<String>,
    /// The country of numbers written without a country code
    #[arg(long, value_name = "CODE", default_value = "US")]
    region: String,
    /// The organization's id, which then starts its channel's too [default: made from its name]
    #[arg(long, value_name = "ID")]
    org: Option<String>,
    /// The file to write
    #[arg(long, value_name = "FILE", default_value = "baton.toml")]
    output: PathBuf,
    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
}

/// The flag's value, or else the answer to `question`. A person is asked again after a mistake.
fn value<T>(
    flag: &str,
    given: &Option<String>,
    question: &str,
    read: impl Fn(&str) -> Result<T>,
) -> Result<T> {
    if let Some(text) = given {
        return read(text.trim()).with_context(|| flag.to_owned());
    }
    loop {
        let answer = prompt::ask(question)?;
        match (read(answer.as_deref().unwrap_or_default()), answer) {
            (Ok(value), _) => return Ok(value),
            (Err(_), None) => bail!("{flag} is missing"),
            (Err(error), _) if io::stdin().is_terminal() => output::note(error),
            (Err(error), _) => return Err(error.context(flag.to_owned())),
        }
    }
}

fn id_from(name: &str, otherwise: &str) -> String {
    let plain = |it: char| {
        "áàâäãåçéèêëíìîïñóòôöõúùûü"
            .chars()
            .zip("aaaaaaceeeeiiiinooooouuuu".chars())
            .find(|(from, _)| *from == it)
            .map_or(it, |(_, to)| to)
    };
    let name: String = name.to_lowercase().chars().map(plain).collect();
    let words: Vec<_> = name
        .split(|it: char| !it.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() { otherwise.to_owned() } else { format!("{:.40}", words.join("-")) }
}

/// A JSON string is a TOML one too.
fn quoted(text: impl ToString) -> String {
    serde_json::Value::from(text.to_string()).to_string()
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let path = self.output.display().to_string();
        ensure!(
            self.force || !self.output.exists(),
            "{path} exists; name another with --output, or overwrite it with --force"
        );
        ensure!(
            phone::is_region(&self.region.to_uppercase()),
            "--region {:?} is not a country code, such as US or GB",
            self.region
        );
        let text = self.settings()?;
        if let Some(problem) = baton_settings::parse(&path, text.as_bytes())
            .err()
            .and_then(|problems| problems.0.into_iter().next())
        {
            bail!("{}; {}", problem.message, problem.fix);
        }
        std::fs::write(&self.output, text).with_context(|| format!("cannot write {path}"))?;
        output::note(format_args!(
            "Wrote {path}. Next, with TWILIO_ACCOUNT_SID and TWILIO_AUTH_TOKEN set:\n  baton serve --config {path} --public-url URL\n  baton connect\n  baton doctor --send-test\n  baton user invite"
        ));
        Ok(())
    }

    fn settings(&self) -> Result<String> {
        let name = value("--name", &self.name, "The business's name:", |name| {
            Some(name.to_owned()).filter(|it| !it.is_empty()).context("it is empty")
        })?;
        let email = value("--email", &self.email, "The owner's email address:", |text| {
            baton_settings::is_email(text)
                .then(|| text.to_owned())
                .ok_or_else(|| anyhow!("{text:?} is not an email address"))
        })?;
        let usual = TimeZone::system().iana_name().unwrap_or("UTC").to_owned();
        let timezone =
            value("--timezone", &self.timezone, &format!("Time zone [{usual}]:"), |text| {
                let zone = TimeZone::get(if text.is_empty() { &usual } else { text }).ok();
                zone.and_then(|zone| zone.iana_name().map(str::to_owned))
                    .ok_or_else(|| anyhow!("{text:?} is not a time zone, such as America/Chicago"))
            })?;
        let number =
            value("--number", &self.number, "The Twilio number that customers text:", |text| {
                self.phone(text)
            })?;
        let (mut operators, mut steps, mut ids) = (String::new(), String::new(), Vec::new());
        for (index, (name, phone)) in self.operators()?.into_iter().enumerate() {
            let id = Some(id_from(&name, "operator"))
                .filter(|id| !ids.contains(id))
                .unwrap_or_else(|| format!("operator-{}", index + 1));
            operators += &format!(
                "[[operators]]\nid = {}\nname = {}\nphone = {}\n\n",
                quoted(&id),
                quoted(name),
                quoted(phone)
            );
            steps += &format!("  {{ notify = [{}] }},\n", quoted(&id));
            ids.push(id);
        }
        let id = self.org.clone().unwrap_or_else(|| id_from(&name, "business"));
        let values = [
            (
                "channel",
                quoted(self.org.as_ref().map_or("sms".to_owned(), |org| format!("{org}-sms"))),
            ),
            ("id", quoted(id)),
            ("name", quoted(name)),
            ("timezone", quoted(timezone)),
            ("region", quoted(self.region.to_uppercase())),
            ("email", quoted(email)),
            ("operators", operators.trim_end().to_owned() + "\n"),
            ("steps", steps),
            ("number", quoted(number)),
        ];
        // Line by line, so that braces in an answer are never taken for a placeholder.
        let fill = |line: &str| {
            values
                .iter()
                .find(|(key, _)| line.contains(&format!("{{{key}}}")))
                .map_or(line.to_owned(), |(key, value)| line.replace(&format!("{{{key}}}"), value))
        };
        Ok(include_str!("baton.toml").split_inclusive('\n').map(fill).collect())
    }

    fn phone(&self, text: &str) -> Result<Address> {
        phone::number(text, &self.region.to_uppercase())
            .map_err(|_| anyhow!("{text:?} is not a complete phone number, such as 202-555-0101"))
    }

    fn operators(&self) -> Result<Vec<(String, Address)>> {
        let mut operators = Vec::new();
        for text in &self.operator {
            let (name, phone) = text
                .rsplit_once('=')
                .with_context(|| format!("write --operator {text:?} as NAME=PHONE"))?;
            operators.push((name.trim().to_owned(), self.phone(phone).context("--operator")?));
        }
        while self.operator.is_empty() {
            let question = if operators.is_empty() {
                "Who is alerted first?"
            } else {
                "Who is alerted next? (Enter if nobody)"
            };
            let Some(name) = prompt::ask(question)?.filter(|name| !name.is_empty()) else { break };
            operators.push((
                name,
                value("--operator", &None, "Their mobile number:", |text| self.phone(text))?,
            ));
        }
        ensure!(!operators.is_empty(), "--operator is missing");
        Ok(operators)
    }
}
