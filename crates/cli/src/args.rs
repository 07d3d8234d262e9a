//! Flags that mean the same in every command.

use std::str::FromStr;

use anyhow::{Context, Result};
use baton_app::Period;
use baton_core::{named::UnknownName, network::is_public};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jiff::{Timestamp, tz::TimeZone};

pub(crate) fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = UnknownName> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

pub(crate) fn time(
    flag: &str,
    text: &Option<String>,
    zone: &TimeZone,
) -> Result<Option<Timestamp>> {
    let unreadable = || {
        format!(
            "cannot read {flag}; write it as 2027-01-31, '2027-01-31 18:00' or 2027-01-31T18:00:00Z"
        )
    };
    text.as_ref()
        .map(|text| baton_settings::parse_time(text, zone).with_context(unreadable))
        .transpose()
}

#[derive(clap::Args)]
pub(crate) struct Between {
    /// From this date or time on
    #[arg(long, value_name = "TIME")]
    since: Option<String>,
    /// Before this date or time
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
}

impl Between {
    pub(crate) fn period(&self, zone: &TimeZone) -> Result<Period> {
        let period = Period {
            since: time("--since", &self.since, zone)?,
            until: time("--until", &self.until, zone)?,
        };
        anyhow::ensure!(
            period.since.zip(period.until).is_none_or(|(since, until)| since < until),
            "--since must be before --until"
        );
        Ok(period)
    }
}

/// Whether only this machine or its network can reach `url`.
pub(crate) fn is_local(url: &str) -> bool {
    match url::Url::parse(url).as_ref().ok().and_then(url::Url::host) {
        Some(url::Host::Domain(name)) => name == "localhost",
        Some(url::Host::Ipv4(address)) => !is_public(address.into()),
        Some(url::Host::Ipv6(address)) => !is_public(address.into()),
        None => true,
    }
}
