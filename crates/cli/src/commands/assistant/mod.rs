//! Lets the owner see what their model does before a customer does. Nothing is stored or sent.

mod eval;

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
    sync::Arc,
};

use anyhow::{Result, ensure};
use baton_app::{
    assistant::{Consultation, Verdict},
    ports::{Clock, Model},
};
use baton_core::{
    assistant,
    case::{LONGEST_TURN, Said},
    settings::Settings,
    sms,
    time::after,
    wording::Phrase,
};
use baton_host::System;
use baton_model::Models;
use baton_web::WebClient;

use crate::{
    deployment::{Environment, OrgTarget},
    output, prompt,
};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Text the assistant as a customer would, a line at a time
    #[command(after_help = "Example:\n  baton assistant try --config baton.toml")]
    Try {
        #[command(flatten)]
        source: Source,
    },
    Eval(eval::Args),
}

#[derive(clap::Args)]
pub(crate) struct Source {
    /// A settings file, instead of a deployment's stored settings
    #[arg(long, value_name = "FILE", conflicts_with_all = ["data", "stack", "org"])]
    config: Option<PathBuf>,
    #[command(flatten)]
    target: OrgTarget,
}

struct Bench {
    settings: Settings,
    model: Arc<dyn Model>,
}

/// What came of one text.
enum Outcome {
    /// A rule sent it to a person, and the model was not asked.
    Rule(&'static str),
    Model(Verdict),
}

impl Source {
    async fn open(&self) -> Result<Bench> {
        let bench = match &self.config {
            Some(path) => Bench {
                settings: baton_settings::read(path)?.settings,
                model: Arc::new(Models {
                    http: Arc::new(WebClient::default()),
                    secrets: Arc::new(Environment::read().secrets),
                }),
            },
            None => {
                let (app, settings) = self.target.open().await?;
                Bench { settings: Settings::clone(&settings), model: app.outside().model.clone() }
            }
        };
        let assistant = &bench.settings.assistant;
        ensure!(
            assistant.base_url.is_some() && assistant.model.is_some(),
            "the assistant has no model; add [assistant] with `base_url` and `model`"
        );
        Ok(bench)
    }
}

impl Bench {
    /// Returns the tokens that it cost too.
    async fn turn(&self, earlier: &[(bool, String)], text: &str) -> (Outcome, u64) {
        if let Some(reason) = assistant::needs_a_person(&Said::own(text), &self.settings.assistant)
        {
            return (Outcome::Rule(reason), 0);
        }
        let dialogue = [earlier, &[(true, text.to_owned())]].concat();
        let consultation = Consultation {
            settings: &self.settings,
            dialogue,
            earlier_text: None,
            jobs: &[],
            public_url: "",
        };
        let (verdict, tokens) =
            consultation.run(&*self.model, &System, after(System.now(), LONGEST_TURN)).await;
        (Outcome::Model(verdict), tokens)
    }
}

impl Command {
    pub(crate) async fn run(self) -> Result<()> {
        match self {
            Self::Try { source } => chat(&source.open().await?).await,
            Self::Eval(args) => args.run().await,
        }
    }
}

async fn chat(bench: &Bench) -> Result<()> {
    let (settings, is_person) = (&bench.settings, io::stdin().is_terminal());
    if is_person {
        output::note("Type a customer's text. After a hand-over a new case begins. Ctrl-D ends.");
    }
    let mut dialogue = Vec::new();
    loop {
        let Some(text) = prompt::ask(">")? else { return Ok(()) };
        let outcome = match dialogue.len() / 2 {
            _ if text.is_empty() => continue,
            turns if turns >= settings.assistant.max_turns as usize => {
                Outcome::Rule("the assistant has had its turns")
            }
            _ => bench.turn(&dialogue, &text).await.0,
        };
        let reason = match outcome {
            Outcome::Model(Verdict::Answer(words)) => {
                let values =
                    [("organization", settings.organization.name.as_str()), ("text", &words)];
                let sent = if dialogue.is_empty() {
                    settings.wording.say(Phrase::AssistantFirst, &values)
                } else {
                    words.clone()
                };
                output::line(sms::harmless(&sent))?;
                dialogue.extend([(true, text), (false, words)]);
                continue;
            }
            Outcome::Model(Verdict::HandOver) => "the assistant asked for a person".to_owned(),
            Outcome::Model(Verdict::Failure(reason)) => reason,
            Outcome::Rule(reason) => reason.to_owned(),
        };
        output::line(format_args!("[The chain would start: {reason}.]"))?;
        dialogue.clear();
    }
}
