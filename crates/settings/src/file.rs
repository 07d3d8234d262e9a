//! The settings file, as it is written. `docs/settings.md` explains each key.

use std::collections::BTreeMap;

use baton_core::{
    access::Scope,
    settings::{ExportFormat, ModelApi, ProviderKind, Responder, SmtpSecurity, Via},
};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SettingsFile {
    pub(crate) organization: Organization,
    pub(crate) operators: Vec<Operator>,
    pub(crate) chains: Vec<Chain>,
    pub(crate) channels: Vec<Channel>,
    #[serde(default)]
    pub(crate) cases: Cases,
    #[serde(default)]
    pub(crate) storage: Storage,
    #[serde(default)]
    pub(crate) email: Email,
    #[serde(default)]
    pub(crate) wording: BTreeMap<String, String>,
    #[serde(default)]
    pub(crate) api: Api,
    #[serde(default)]
    pub(crate) jobs: Jobs,
    #[serde(default)]
    pub(crate) network: Network,
    #[serde(default)]
    pub(crate) digest: Digest,
    #[serde(default)]
    pub(crate) slack: Slack,
    #[serde(default)]
    pub(crate) messaging: Messaging,
    #[serde(default)]
    pub(crate) exports: Exports,
    #[serde(default)]
    pub(crate) sign_in: SignIn,
    #[serde(default)]
    pub(crate) assistant: Assistant,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Organization {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) timezone: String,
    pub(crate) region: Option<String>,
    pub(crate) email: String,
    pub(crate) retention: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Operator {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) phone: String,
    pub(crate) whatsapp: Option<String>,
    pub(crate) slack: Option<String>,
    pub(crate) email: Option<String>,
    #[serde(default)]
    pub(crate) shifts: Vec<Shift>,
    #[serde(default)]
    pub(crate) overrides: Vec<Override>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Shift {
    pub(crate) days: String,
    pub(crate) from: String,
    pub(crate) to: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Override {
    pub(crate) from: String,
    pub(crate) to: String,
    pub(crate) on_duty: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Chain {
    pub(crate) id: String,
    pub(crate) ack_timeout: Option<String>,
    #[serde(default)]
    pub(crate) repeat: u32,
    pub(crate) steps: Vec<Step>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Step {
    pub(crate) notify: Vec<String>,
    #[serde(default)]
    #[schemars(with = "String", extend("enum" = ["text", "call", "email"]))]
    pub(crate) via: Via,
    pub(crate) ack_timeout: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Channel {
    pub(crate) id: String,
    pub(crate) address: String,
    pub(crate) chain: String,
    pub(crate) credentials: Option<String>,
    #[serde(default)]
    #[schemars(with = "String", extend("enum" = Responder::NAMES))]
    pub(crate) first_responder: Option<Responder>,
    #[serde(default)]
    pub(crate) first_answer: bool,
    #[serde(default)]
    pub(crate) after_hours_answer: bool,
    pub(crate) template: Option<String>,
    pub(crate) sms_fallback: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cases {
    pub(crate) remind_after: Option<String>,
    pub(crate) return_after: Option<String>,
    pub(crate) close_after: Option<String>,
    pub(crate) close_unanswered_after: Option<String>,
    pub(crate) keep_text_for: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Storage {
    pub(crate) enabled: Option<bool>,
    pub(crate) max_megabytes: Option<u32>,
    pub(crate) link_lifetime: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Email {
    pub(crate) from: Option<String>,
    pub(crate) from_name: Option<String>,
    pub(crate) reply_to: Option<String>,
    pub(crate) providers: Option<Vec<Provider>>,
    pub(crate) smtp: Option<Smtp>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Provider {
    Ses,
    Smtp,
    Files,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Smtp {
    pub(crate) host: String,
    pub(crate) port: Option<u16>,
    #[serde(default)]
    #[schemars(with = "String", extend("enum" = ["starttls", "tls", "none"]))]
    pub(crate) security: SmtpSecurity,
    pub(crate) username: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Api {
    pub(crate) requests_per_minute: Option<u32>,
    #[serde(default)]
    pub(crate) cors_origins: Vec<String>,
    #[serde(default)]
    pub(crate) roles: Vec<Role>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Role {
    pub(crate) arn: String,
    #[schemars(with = "String", extend("enum" = Scope::NAMES))]
    pub(crate) scope: Scope,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Jobs {
    pub(crate) chain: Option<String>,
    pub(crate) ack_timeout: Option<String>,
    #[serde(default)]
    pub(crate) notify_customer: bool,
    pub(crate) link_lifetime: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Network {
    #[serde(default)]
    pub(crate) allow_private_urls: bool,
    pub(crate) heartbeat_url: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Digest {
    pub(crate) at: Option<String>,
    pub(crate) every: Option<String>,
    pub(crate) recipients: Option<Vec<Recipient>>,
    #[serde(default)]
    pub(crate) themes: BTreeMap<String, Vec<String>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Recipient {
    pub(crate) to: String,
    pub(crate) at: Option<String>,
    pub(crate) every: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Slack {
    pub(crate) webhook_url: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Messaging {
    pub(crate) enabled: Option<bool>,
    pub(crate) default_channel: Option<String>,
    pub(crate) daily_segments: Option<usize>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Exports {
    pub(crate) enabled: Option<bool>,
    #[serde(default)]
    #[schemars(with = "String", extend("enum" = ExportFormat::NAMES))]
    pub(crate) default_format: Option<ExportFormat>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SignIn {
    #[serde(default)]
    pub(crate) open_registration: bool,
    #[serde(default)]
    pub(crate) origins: Vec<String>,
    #[serde(default)]
    pub(crate) providers: Vec<SignInProvider>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SignInProvider {
    pub(crate) id: String,
    #[serde(default)]
    #[schemars(with = "String", extend("enum" = ProviderKind::NAMES))]
    pub(crate) kind: Option<ProviderKind>,
    pub(crate) name: Option<String>,
    pub(crate) issuer: Option<String>,
    pub(crate) client_id: String,
    #[serde(default)]
    pub(crate) native_client_ids: Vec<String>,
    pub(crate) team_id: Option<String>,
    pub(crate) key_id: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Assistant {
    pub(crate) enabled: Option<bool>,
    #[serde(default)]
    #[schemars(with = "String", extend("enum" = ModelApi::NAMES))]
    pub(crate) provider: Option<ModelApi>,
    pub(crate) base_url: Option<String>,
    pub(crate) model: Option<String>,
    #[serde(default)]
    pub(crate) facts: String,
    pub(crate) urgent_words: Option<Vec<String>>,
    pub(crate) max_turns: Option<u32>,
    pub(crate) daily_tokens: Option<u64>,
    #[serde(default)]
    pub(crate) summarize_cases: bool,
    #[serde(default)]
    pub(crate) prompts: BTreeMap<String, String>,
}
