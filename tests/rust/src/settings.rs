//! Builds settings files for stories.

use baton_core::settings::Settings;

const BASE: &str = r#"[organization]
id = "acme"
name = "Acme Hauling"
timezone = "America/Los_Angeles"
email = "owner@example.com"

[[operators]]
id = "primary"
name = "Primary"
phone = "(202) 555-0101"

[[operators]]
id = "secondary"
name = "Secondary"
phone = "(202) 555-0102"

[[operators]]
id = "backup"
name = "Backup"
phone = "(202) 555-0103"

[[chains]]
id = "dispatch"
steps = [{ notify = ["primary"] }, { notify = ["secondary"] }, { notify = ["backup"] }]

[[channels]]
id = "sms"
address = "(202) 555-0199"
chain = "dispatch"
"#;

/// Three operators, one after another, on one SMS number.
#[derive(Clone)]
pub struct File(pub String);

pub fn acme() -> File {
    File(BASE.to_owned())
}

/// Another organization, with its own number and the same operators' phones.
pub fn rival() -> File {
    acme()
        .replace("\"acme\"", "\"rival\"")
        .replace("\"sms\"", "\"rival_sms\"")
        .replace("0199", "0198")
}

impl File {
    #[track_caller]
    pub fn replace(self, old: &str, new: &str) -> Self {
        assert!(self.0.contains(old), "the settings have no {old}");
        Self(self.0.replace(old, new))
    }

    /// Adds keys to the operator, chain, channel or organization with this id.
    pub fn set(self, id: &str, keys: &str) -> Self {
        self.replace(&format!("id = \"{id}\"\n"), &format!("id = \"{id}\"\n{keys}\n"))
    }

    pub fn steps(self, steps: &str) -> Self {
        let line = self.0.lines().find(|line| line.starts_with("steps")).unwrap().to_owned();
        self.replace(&line, &format!("steps = {steps}"))
    }

    pub fn and(self, tables: &str) -> Self {
        Self(format!("{}\n{tables}\n", self.0))
    }

    pub fn with_whatsapp(self) -> Self {
        self.and("[[channels]]\nid = \"whatsapp\"\naddress = \"whatsapp:+12025550199\"\nchain = \"dispatch\"")
    }

    #[track_caller]
    pub fn read(&self) -> Settings {
        self.check().settings
    }

    #[track_caller]
    pub fn check(&self) -> baton_settings::Checked {
        baton_settings::parse("baton.toml", self.0.as_bytes())
            .unwrap_or_else(|problems| panic!("{problems}"))
    }
}
