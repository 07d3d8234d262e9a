//! The customer's words that the next operator would need. The history has all of them; this is a
//! bounded excerpt, so that a case stays one small record.

use serde::{Deserialize, Serialize};

use crate::{
    compose::{Attachment, Content},
    id::MessageId,
    inbound::Inbound,
    phrases::{self, Consent},
    reaction::Reaction,
    wording::{Phrase, Wording},
};

const MOST_TEXTS: usize = 400;
/// What is kept of a flood's words beyond its first texts: about three messages' worth.
const MOST_LATER_BYTES: usize = 4500;
const MOST_BYTES: usize = 60_000;
/// When the excerpt is full, these first texts stay and the ones after them make room.
const FIRST_KEPT: usize = 10;
/// After a reply, the first text and this many of the latest are still quoted, as background.
const ANSWERED_KEPT: u32 = 3;

/// One text, ready to be passed on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Said {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<MessageId>,
    pub content: Content,
    /// False for plain thanks or a reaction.
    pub wants_answer: bool,
    /// Whether it came with a file or a location, even one that could not be fetched.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_media: bool,
}

impl Said {
    /// Words that come from the business itself.
    pub fn own(words: impl Into<String>) -> Self {
        Self { message: None, content: Content::text(words), wants_answer: true, has_media: false }
    }
    /// The customer's words, and a line for anything that an operator could not otherwise tell.
    pub fn from_inbound(inbound: &Inbound, wording: &Wording) -> Self {
        let counted = |phrase, count: usize| wording.say(phrase, &[("count", &count.to_string())]);
        let words = inbound.words_from(&inbound.arrival.body, wording);
        let mut lines: Vec<String> =
            Some(words).filter(|it| !it.trim().is_empty()).into_iter().collect();
        if lines.is_empty() && !inbound.attachments.is_empty() {
            lines.push(counted(Phrase::Attachments, inbound.attachments.len()));
        }
        if inbound.missing_media() > 0 {
            lines.push(counted(Phrase::MediaFailed, inbound.missing_media()));
        }
        if inbound.consent() == Some(Consent::Stop) {
            lines.push(wording.say(Phrase::OptedOutNote, &[]));
        }
        if lines.is_empty() {
            lines.push(wording.say(Phrase::Blank, &[]));
        }
        let arrival = &inbound.arrival;
        let is_bare = arrival.media.is_empty() && arrival.location.is_none();
        let is_courtesy =
            phrases::is_thanks(&arrival.body) || Reaction::parse(&arrival.body).is_some();
        Self {
            message: Some(inbound.id.clone()),
            content: Content { body: lines.join("\n"), media: inbound.attachments.clone() },
            wants_answer: !(is_bare && is_courtesy),
            has_media: !is_bare,
        }
    }

    fn bytes(&self) -> usize {
        self.content.body.len()
            + self.content.media.iter().map(|it| it.url.len() + 60).sum::<usize>()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Transcript {
    /// Each with its number, counted from 1.
    texts: Vec<(u32, Said)>,
    count: u32,
    /// The number of the last text before the latest reply.
    answered: u32,
    /// The same, for a person's reply.
    #[serde(default, skip_serializing_if = "is_zero")]
    replied: u32,
    /// The number of the last text when a send to an operator failed. A reply may have crossed with
    /// that send, so texts up to here are not taken to have been read.
    #[serde(default, skip_serializing_if = "is_zero")]
    doubted: u32,
    /// The assistant's, each with the number of the last text that it saw. A person's reply ends them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    answers: Vec<(u32, String)>,
}

/// Whether a text is too far behind the reply to text `replied` to be worth quoting.
fn is_old(number: u32, replied: u32) -> bool {
    number != 1 && number + ANSWERED_KEPT <= replied
}

fn is_zero(number: &u32) -> bool {
    *number == 0
}

impl Transcript {
    pub(super) fn count(&self) -> u32 {
        self.count
    }

    pub(super) fn first_words(&self) -> &str {
        self.texts.first().map_or("", |(_, said)| &said.content.body)
    }

    pub(super) fn latest_words(&self) -> &str {
        self.texts.last().map_or("", |(_, said)| &said.content.body)
    }

    pub(super) fn awaits_reply(&self) -> bool {
        self.texts.iter().any(|(number, said)| {
            *number > self.answered && said.wants_answer && !phrases::is_closing(&said.content.body)
        })
    }

    pub(super) fn latest_message(&self) -> Option<MessageId> {
        self.texts.last().and_then(|(_, said)| said.message.clone())
    }

    pub(super) fn push(&mut self, said: Said) {
        self.count += 1;
        self.texts.push((self.count, said));
        while self.texts.len() > 2 && self.is_overfull() {
            let old = self.texts.iter().position(|(number, _)| is_old(*number, self.replied));
            self.texts.remove(old.unwrap_or(FIRST_KEPT.min(self.texts.len() - 2)));
        }
    }

    pub(super) fn doubt(&mut self) {
        self.doubted = self.count;
    }

    fn is_overfull(&self) -> bool {
        let later = self.texts.iter().skip(FIRST_KEPT).map(|(_, said)| said.content.body.len() + 1);
        (self.texts.len() > FIRST_KEPT + 1 && later.sum::<usize>() > MOST_LATER_BYTES)
            || self.texts.len() > MOST_TEXTS
            || self.texts.iter().map(|(_, said)| said.bytes()).sum::<usize>() > MOST_BYTES
    }

    pub(super) fn wants_answer(&self) -> bool {
        self.texts.iter().any(|(number, said)| *number > self.answered && said.wants_answer)
    }

    pub(super) fn answers(&self) -> usize {
        self.answers.len()
    }

    pub(super) fn has_answers(&self) -> bool {
        !self.answers.is_empty()
    }

    pub(super) fn assistant_has_asked(&self) -> bool {
        self.answers
            .last()
            .is_some_and(|(_, words)| words.split_whitespace().any(|word| word.ends_with('?')))
    }

    pub(super) fn push_answer(&mut self, seen: u32, words: String) {
        self.answered = seen;
        self.answers.push((seen, words));
    }

    pub(super) fn withdraw_answer(&mut self) {
        if self.answers.pop().is_some() {
            self.answered = self.answers.last().map_or(0, |(seen, _)| *seen);
        }
    }

    fn answers_to(&self, text: u32) -> impl Iterator<Item = &String> {
        self.answers.iter().filter(move |(seen, _)| *seen == text).map(|(_, words)| words)
    }

    pub(super) fn dialogue(&self) -> Vec<(bool, String)> {
        let exchange = |(number, said): &(u32, Said)| {
            [(true, said.content.body.clone())]
                .into_iter()
                .chain(self.answers_to(*number).map(|words| (false, words.clone())))
        };
        self.texts.iter().flat_map(exchange).collect()
    }

    pub(super) fn mark_answered(&mut self) {
        self.answers.clear();
        (self.answered, self.replied) = (self.count, self.count);
    }

    pub(super) fn close(&mut self) {
        self.mark_answered();
        self.texts.retain(|(number, _)| !is_old(*number, self.replied));
    }

    /// The texts after the first `seen`. For someone who has seen them all, those that are still
    /// unanswered, or else the last.
    pub(super) fn excerpt(&self, seen: u32, wording: &Wording) -> Content {
        let last = self.count.saturating_sub(1);
        let mut previous = if seen < self.count { seen } else { self.answered.min(last) };
        let start = previous;
        let mut lines = Vec::new();
        let mut media: Vec<Attachment> = Vec::new();
        let is_quoted = |number: u32| {
            number > start && (number <= self.doubted || !is_old(number, self.replied))
        };
        for (number, said) in self.texts.iter().filter(|(number, _)| is_quoted(*number)) {
            let left_out = number - previous - 1;
            if left_out > 0 {
                lines.push(wording.say(Phrase::MoreTexts, &[("count", &left_out.to_string())]));
            }
            lines.push(said.content.body.clone());
            let quote = |words: &String| {
                wording.say(Phrase::AssistantSaid, &[("text", &crate::sms::shorten(words, 200))])
            };
            lines.extend(self.answers_to(*number).map(quote));
            media.extend(said.content.media.iter().cloned());
            previous = *number;
        }
        Content { body: lines.join("\n"), media }
    }
}
