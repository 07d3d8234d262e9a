//! The assistant, which is off until it is given a model.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::assistant::Workflow;

named! {
    /// Who gets a channel's new cases.
    pub enum Responder {
        Chain = "chain",
        Assistant = "assistant",
    }
}

named! {
    /// Which API the model is behind.
    pub enum ModelApi {
        OpenAi = "openai",
        Anthropic = "anthropic",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assistant {
    /// True only with a URL and a model.
    pub enabled: bool,
    pub provider: ModelApi,
    pub base_url: Option<String>,
    /// Only a URL from a file may be private, or be sent the deployment's key.
    pub is_url_from_file: bool,
    pub model: Option<String>,
    pub facts: String,
    pub urgent_words: Vec<String>,
    /// How many answers it gives in one case.
    pub max_turns: u32,
    pub daily_tokens: u64,
    /// Whether each conversation is summarized for the digest when it closes.
    pub summarize_cases: bool,
    /// The organization's own prompts.
    pub prompts: BTreeMap<Workflow, String>,
}

impl Assistant {
    pub fn prompt(&self, workflow: Workflow) -> &str {
        self.prompts.get(&workflow).map_or(workflow.default_prompt(), String::as_str)
    }
}
