//! The ways in which a message can travel, best first.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::Outbound;
use crate::{
    address::{Address, Medium},
    failure::{Cause, Failure},
    id::ChannelId,
    settings::Settings,
    sms,
    time::{after, hours},
};

/// WhatsApp takes free text for this long after the recipient's last message.
const WINDOW: SignedDuration = hours(24);
/// A WhatsApp template holds 1,024 characters, some of them its own.
const TEMPLATE_ROOM: usize = 900;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    pub channel: ChannelId,
    pub to: Address,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Form {
    /// The words, with any attachments attached.
    Text,
    /// The words, with links in place of attachments.
    Links,
    /// The words and links, as the one variable of this approved template.
    Template(String),
    Call,
}

/// Whether a failure is the route's, so that the next route is worth trying at once.
pub(super) fn another_may_work(cause: Cause) -> bool {
    matches!(
        cause,
        Cause::WindowClosed | Cause::NotOnWhatsApp | Cause::BadTemplate | Cause::MediaRefused
    )
}

impl Outbound {
    /// The best route that has not failed. `last_heard` is when the recipient last wrote to the
    /// message's channel.
    pub fn choose_route(
        &self,
        settings: &Settings,
        last_heard: Option<Timestamp>,
        now: Timestamp,
    ) -> Result<Route, Failure> {
        let draft = &self.draft;
        let channel = settings.channel(&draft.channel).ok_or(Cause::BadSender)?;
        let operator = draft.purpose.operator().and_then(|id| settings.operator(id));
        let phone = operator.map(|operator| operator.phone.clone()).or_else(|| draft.to.phone());
        let direct = |form| Route { channel: channel.id.clone(), to: draft.to.clone(), form };
        let fallback =
            |form| Some(Route { channel: channel.sms_fallback.clone()?, to: phone.clone()?, form });

        let text = if self.failed_with(Cause::MediaRefused) { Form::Links } else { Form::Text };
        let routes = match (channel.address.medium(), draft.ring) {
            (Medium::Sms, true) => vec![Some(direct(Form::Call))],
            (Medium::Sms, false) => vec![Some(direct(text))],
            (Medium::WhatsApp, true) => vec![fallback(Form::Call)],
            (Medium::WhatsApp, false) => {
                let reachable = !self.failed_with(Cause::NotOnWhatsApp);
                let free = (reachable && !self.failed_with(Cause::WindowClosed))
                    .then(|| direct(text.clone()));
                let fits = sms::length(&draft.content.with_links()) <= TEMPLATE_ROOM;
                let template = channel.template.clone().filter(|_| reachable && fits);
                let mut routes =
                    vec![free, template.map(Form::Template).map(direct), fallback(text)];
                // With the window shut, free text goes last rather than not at all: the recipient
                // may have written before Baton was listening, as when joining the sandbox.
                if last_heard.is_none_or(|heard| now >= after(heard, WINDOW)) {
                    routes.rotate_left(1);
                }
                routes
            }
        };
        let ruled_out = |route: &Route| {
            self.attempts.iter().any(|attempt| {
                attempt.route == *route
                    && attempt.outcome.failure().is_some_and(|it| another_may_work(it.cause))
            })
        };
        let route = routes.into_iter().flatten().find(|route| !ruled_out(route));
        route.ok_or_else(|| self.last_failure().unwrap_or(Cause::BadSender.into()))
    }

    fn failed_with(&self, cause: Cause) -> bool {
        self.attempts
            .iter()
            .any(|attempt| attempt.outcome.failure().is_some_and(|it| it.cause == cause))
    }
}
