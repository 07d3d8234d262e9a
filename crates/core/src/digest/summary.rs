//! Says in a few lines what one thread is about.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::action_items;
use crate::{
    phrases::{self, bare_words},
    reaction::Reaction,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub at: Timestamp,
    /// From the other party, and not from the business.
    pub is_inbound: bool,
    /// Who wrote it, where that is not plain from the direction.
    pub author: Option<String>,
    pub body: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Thread {
    pub address: String,
    pub name: Option<String>,
    /// Something short to show beside the name, such as a case's code and state.
    pub note: Option<String>,
    /// Oldest first.
    pub texts: Vec<Text>,
}

impl Thread {
    pub fn label(&self) -> String {
        self.name.as_ref().map_or(self.address.clone(), |name| format!("{name} ({})", self.address))
    }
}

/// Each theme's name, and the words that show it. `$` stands for any sum of money.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Themes(pub BTreeMap<String, Vec<String>>);

impl Default for Themes {
    fn default() -> Self {
        let themes = [
            (
                "money",
                "$,pay,paid,payment,invoice,bill,price,cost,quote,estimate,deposit,refund,charge,owe,cash,card,how much",
            ),
            (
                "equipment",
                "truck,trailer,bin,dumpster,container,machine,engine,tire,hydraulic,equipment,broken,repair,leak,tool",
            ),
            (
                "appointments",
                "appointment,schedule,reschedule,book,pickup,pick up,delivery,drop off,today,tomorrow,tmrw,tonight,monday,tuesday,wednesday,thursday,friday,saturday,sunday,what time",
            ),
        ];
        Self(
            themes
                .map(|(name, words)| {
                    (name.to_owned(), words.split(',').map(str::to_owned).collect())
                })
                .into(),
        )
    }
}

impl Themes {
    fn found_in(&self, texts: &[Text]) -> Vec<String> {
        let all = texts.iter().map(|text| text.body.as_str()).collect::<Vec<_>>().join("\n");
        let words = Words::of(&all);
        let shows = |word: &String| {
            if word == "$" { all.contains(['$', '€', '£']) } else { words.has(word) }
        };
        self.0
            .iter()
            .filter(|(_, signs)| signs.iter().any(shows))
            .map(|(name, _)| name.clone())
            .collect()
    }
}

/// A text, ready to be searched for whole words and phrases.
pub struct Words(String);

impl Words {
    pub fn of(text: &str) -> Self {
        Self(format!(" {} ", bare_words(text)))
    }

    /// In any case, and with a plain English ending such as -s or -ing.
    pub fn has(&self, phrase: &str) -> bool {
        let phrase = bare_words(phrase);
        let ends_there = |rest: &str| {
            ["", "s", "es", "d", "ed", "ing", "ly"]
                .iter()
                .any(|ending| rest.strip_prefix(ending).is_some_and(|it| it.starts_with(' ')))
        };
        !phrase.is_empty()
            && self
                .0
                .match_indices(&format!(" {phrase}"))
                .any(|(at, found)| ends_there(&self.0[at + found.len()..]))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub thread: Thread,
    /// What they need: their first request, or else their first words.
    pub need: Option<String>,
    /// What they have written since the last reply that still calls for one.
    pub pending: Option<Text>,
    pub themes: Vec<String>,
    /// Each of their sentences that asks for something, once.
    pub action_items: Vec<String>,
}

pub fn summarize(thread: Thread, themes: &Themes) -> Summary {
    let theirs = || {
        thread.texts.iter().filter(|text| text.is_inbound && Reaction::parse(&text.body).is_none())
    };
    let mut seen = std::collections::BTreeSet::new();
    let requests =
        theirs().flat_map(|text| action_items(&text.body)).filter(|request| seen.insert(*request));
    let requests: Vec<String> = requests.map(str::to_owned).collect();
    let mut since_reply = thread.texts.iter().rev().take_while(|text| text.is_inbound);
    Summary {
        need: requests
            .first()
            .or(theirs().map(|text| &text.body).find(|body| !body.trim().is_empty()))
            .cloned(),
        pending: since_reply.find(|text| !phrases::is_closing(&text.body)).cloned(),
        themes: themes.found_in(&thread.texts),
        action_items: requests,
        thread,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary(texts: &[(bool, &str)]) -> Summary {
        let text = |&(is_inbound, body): &(bool, &str)| Text {
            at: Timestamp::UNIX_EPOCH,
            is_inbound,
            author: None,
            body: body.into(),
        };
        summarize(
            Thread { texts: texts.iter().map(text).collect(), ..Thread::default() },
            &Themes::default(),
        )
    }

    #[test]
    fn a_question_is_pending_until_it_is_answered_and_thanks_never_is() {
        let asked = [(true, "Morning. Can you swap the bins tomorrow?"), (true, "Thanks!")];
        let open = summary(&asked);
        assert_eq!(open.action_items, ["Can you swap the bins tomorrow?"]);
        assert_eq!(open.themes, ["appointments", "equipment"]);
        assert_eq!(open.pending.unwrap().body, asked[0].1);
        assert_eq!(
            summary(&[asked[0], (false, "Yes, $80"), (true, "Ok sounds good"), asked[1]]).pending,
            None
        );
    }

    #[test]
    fn a_theme_needs_a_whole_word() {
        assert!(summary(&[(true, "The cabinet is in the binder room, however")]).themes.is_empty());
    }
}
