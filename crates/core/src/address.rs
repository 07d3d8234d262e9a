//! Where a text comes from or goes to.

use std::fmt;

use serde::{Deserialize, Serialize};

const WHATSAPP: &str = "whatsapp:";

/// How a message travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Sms,
    WhatsApp,
}

/// A sender or recipient exactly as the carrier names it: `+12025550150`,
/// `whatsapp:+12025550150`, `whatsapp:US.1234`, a short code or letters.
///
/// `Debug` shows only the end of it, so that it is safe in logs.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Address(String);

impl Address {
    pub fn new(address: impl Into<String>) -> Self {
        Self(address.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn medium(&self) -> Medium {
        if self.0.starts_with(WHATSAPP) { Medium::WhatsApp } else { Medium::Sms }
    }

    /// The address without its medium: the same for one person on SMS and on WhatsApp.
    pub fn person(&self) -> &str {
        self.0.strip_prefix(WHATSAPP).unwrap_or(&self.0)
    }

    /// The phone number behind the address, where it has one.
    pub fn phone(&self) -> Option<Address> {
        let digits = self.person().strip_prefix('+')?;
        is_digits(digits).then(|| Self::new(self.person()))
    }

    /// The same person, reached over `medium`.
    pub fn on(&self, medium: Medium) -> Address {
        match medium {
            Medium::Sms => Self::new(self.person()),
            Medium::WhatsApp => Self(format!("{WHATSAPP}{}", self.person())),
        }
    }

    /// A sender made of letters has no number to answer to.
    pub fn can_be_answered(&self) -> bool {
        self.medium() == Medium::WhatsApp || is_digits(self.0.trim_start_matches('+'))
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = self.0.chars().count();
        let end: String = self.0.chars().skip(length - (length / 3).min(4)).collect();
        write!(f, "***{end}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn debug_output_never_holds_a_whole_number() {
        assert_eq!(format!("{:?}", Address::new("+12025550150")), "***0150");
        assert_eq!(format!("{:?}", Address::new("55501")), "***1");
    }

    #[test]
    fn only_some_addresses_have_a_phone_number() {
        let phone = |address: &str| Address::new(address).phone().map(|phone| phone.to_string());
        assert_eq!(phone("whatsapp:+12025550150").as_deref(), Some("+12025550150"));
        assert_eq!(phone("whatsapp:US.1234"), None);
        assert_eq!(phone("55501"), None);
    }
}
