//! Recognises an answer that promises a person. A model may hand over in words and not with its
//! tool, and only the chain can keep that promise.

use super::words::Words;
use crate::phrases::bare_words;

const STAFF: &str = "someone somebody person human member colleague team staff agent representative owner manager dispatcher office";
const PROMISING: &[&str] = &[
    "hand you over",
    "hand you off",
    "hand you to",
    "hand this",
    "hand over to",
    "handing you",
    "handing this",
    "handing over to",
    "be in touch",
    "get back to you",
    "in touch with you",
    "follow up with you",
    "will follow up",
    "will reach out",
    "put you through",
    "putting you through",
    "be with you shortly",
    "pondrá en contacto",
    "pondremos en contacto",
    "le comunico con",
];

pub(super) fn is_made_in(answer: &str) -> bool {
    let bare = bare_words(answer);
    answer.to_lowercase().contains("hand_over")
        || ["hand over", "handing over", "handover", "hand off", "handoff"].contains(&bare.as_str())
        || answer.split_inclusive(['.', '!', '?', '\n']).any(is_a_promise)
}

fn is_a_promise(sentence: &str) -> bool {
    // The model speaks for the business, so "our team" is the team.
    let bare = bare_words(sentence);
    let words = Words(bare.split(' ').filter(|word| *word != "our").map(str::to_owned).collect());
    let is_an_offer =
        sentence.ends_with('?') || (words.uses("if") && words.has_any(&["i can", "we can"]));
    // A call that goes with every delivery is a fact about the business.
    let is_routine = words.uses("driver drivers before ahead");
    let will_contact = words.follows("call text contact phone email", "you", 1)
        && (words.uses(STAFF) || words.follows("will well ill", "call contact phone", 1));
    let passes_on = words.follows(
        "i ill ive im me well weve we",
        "pass passed passing forward forwarded forwarding escalate escalated escalating notified alerted",
        2,
    ) && !words.has_any(&["look forward"]);
    !is_an_offer
        && (words.has_any(PROMISING)
            || words.follows("connect connecting transfer transferring", "you", 1)
            || (words.follows("ill im me", "get getting ask have fetch find", 1)
                && words.uses(STAFF))
            || passes_on
            || (will_contact && !is_routine))
}

#[cfg(test)]
mod tests {
    use crate::assistant::usable_answer;

    #[test]
    fn a_promise_of_a_person_is_never_sent_unkept() {
        for answer in [
            "HANDOFF",
            "Calling hand_over now",
            "Let me get a person for you.",
            "Sorry about that. I'll have someone call you shortly.",
            "I'm connecting you with a person now.",
            "I am transferring you to a team member.",
            "I've passed your message to our team.",
            "I'll pass this along to the team.",
            "A team member will follow up with you.",
            "Someone will text you shortly.",
            "Our office will contact you",
            "We will call you. Anything else?",
            "I'll hand you over to the office.",
            "Alguien se pondrá en contacto con usted.",
        ] {
            assert_eq!(usable_answer(answer), Err("the assistant promised a person"), "{answer}");
        }
    }

    #[test]
    fn facts_and_offers_that_sound_like_one_are_sent() {
        for answer in [
            "Your bin arrives at 3. The driver will call you 30 minutes before.",
            "The driver will hand you a receipt.",
            "Just hand over the check to the driver.",
            "If you'd like, I can connect you with a person. We open at 7.",
            "We open at 7. Shall I transfer you to the office?",
            "We will text you a tracking link.",
            "We look forward to it!",
            "Someone must be home to sign.",
            "[Acme] We open at 7.",
            "<2 tons is included.",
        ] {
            assert_eq!(usable_answer(answer).as_deref(), Ok(answer));
        }
    }
}
