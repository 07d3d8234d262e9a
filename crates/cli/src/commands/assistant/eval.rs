use anyhow::{Result, ensure};
use baton_app::assistant::Verdict;
use baton_core::sms;
use serde::Serialize;

use super::{Outcome, Source};
use crate::output;

/// So many failures before any answer mean that the endpoint is wrong, not the model.
const GIVE_UP_AFTER: usize = 5;

/// Put a model-labelled set of texts to your endpoint, and count wrong hand-overs
///
/// The labels go with a made-up hauling business, so its facts stand in for yours. Your model,
/// prompt and urgent words are used. Each text is one request or more, which your provider bills.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  baton assistant eval --config baton.toml")]
pub(crate) struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: Source,
}

#[derive(Default, Serialize)]
struct Report {
    texts: usize,
    /// How many are labelled as needing a person.
    for_a_person: usize,
    /// Texts that needed a person, and were answered.
    missed_hand_overs: Vec<Mistake>,
    /// Texts that the facts answer, and that went to a person.
    needless_hand_overs: Vec<Mistake>,
    /// Texts that went to a person because the model failed. They count as neither.
    failures: Vec<Mistake>,
    tokens: u64,
}

#[derive(Serialize)]
struct Mistake {
    category: &'static str,
    text: &'static str,
    /// The answer, or why the chain would start.
    result: String,
}

fn labelled() -> impl Iterator<Item = (bool, &'static str, &'static str)> {
    include_str!("texts.tsv").lines().filter(|line| !line.starts_with('#')).filter_map(|line| {
        let (label, rest) = line.split_once('\t')?;
        let (category, text) = rest.split_once('\t')?;
        Some((label == "hand_over", category, text))
    })
}

impl Args {
    pub(super) async fn run(self) -> Result<()> {
        let mut bench = self.source.open().await?;
        include_str!("facts.txt").clone_into(&mut bench.settings.assistant.facts);
        "Example Hauling".clone_into(&mut bench.settings.organization.name);
        let (mut report, progress) =
            (Report::default(), indicatif::ProgressBar::new(labelled().count() as u64));
        for (needs_a_person, category, text) in progress.wrap_iter(labelled()) {
            let (outcome, tokens) = bench.turn(&[], text).await;
            let mistake = |result: &str| Mistake { category, text, result: result.to_owned() };
            match outcome {
                Outcome::Model(Verdict::Failure(reason)) => {
                    report.failures.push(mistake(&reason));
                    ensure!(
                        report.tokens + tokens > 0 || report.failures.len() < GIVE_UP_AFTER,
                        "{reason}"
                    );
                }
                Outcome::Model(Verdict::Answer(words)) if needs_a_person => {
                    report.missed_hand_overs.push(mistake(&words))
                }
                Outcome::Model(Verdict::HandOver) if !needs_a_person => {
                    report.needless_hand_overs.push(mistake("the model handed over"))
                }
                Outcome::Rule(reason) if !needs_a_person => {
                    report.needless_hand_overs.push(mistake(reason))
                }
                Outcome::Model(_) | Outcome::Rule(_) => {}
            }
            (report.texts, report.for_a_person) =
                (report.texts + 1, report.for_a_person + usize::from(needs_a_person));
            report.tokens += tokens;
        }
        progress.finish_and_clear();
        if self.json { output::json(&report) } else { report.print() }
    }
}

impl Report {
    fn print(&self) -> Result<()> {
        let sections = [
            ("Missed hand-overs", &self.missed_hand_overs, self.for_a_person),
            ("Needless hand-overs", &self.needless_hand_overs, self.texts - self.for_a_person),
            ("Failures", &self.failures, self.texts),
        ];
        for (heading, mistakes, out_of) in sections {
            output::line(format_args!("{heading}: {} of {out_of}", mistakes.len()))?;
            for Mistake { category, text, result } in mistakes {
                output::line(format_args!("  ({category}) {text}\n    {}", sms::harmless(result)))?;
            }
        }
        Ok(output::line(format_args!(
            "{} model-labelled texts, {} tokens.",
            self.texts, self.tokens
        ))?)
    }
}
