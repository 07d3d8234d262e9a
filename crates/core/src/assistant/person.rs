//! Recognises a request for a person, in English and Spanish. It errs toward yes, since a needless
//! alert costs less than a customer who is stuck with a machine.

use crate::phrases::bare_words;

const PEOPLE: &str = "person people human humans humano persona agent representative rep operator manager supervisor owner boss \
                      dispatcher dispatch driver staff employee team encargado dueno agente representante gerente operador jefe";
/// The first answer tells customers to text one of these, and they wrap it in anything.
const KEYWORDS: &str = "person human agent operator representative humano agente";
/// Before a keyword, these make it an ordinary noun.
const QUALIFYING: &str = "my our mi in en per one contact morning estate insurance crane";
const ANYONE: &str = "someone somebody anyone anybody whoever who alguien";
/// What may stand around one of [`PEOPLE`] in a text that says nothing else.
const FILLER: &str = "a an the your real live actual being please pls plz now asap thanks just no un una el por favor";
const REACHING: &str = "talk talking speak speaking chat text deal word reach hold touch hear connect transfer pass hand switch forward put \
                        contact hablar paseme pasame comuniqueme comunicame";
const WANTING: &str =
    "want wanna need get give gimme prefer like rather send where wheres any quiero necesito";
const ANSWERING: &str = "talk speak call phone ring contact reach answer reply respond available look text back read reading llame llamar conteste";
const MACHINES: &str = "bot bots robot robots chatbot ai automated automatic maquina";
const REFUSING: &str = "no not dont stop tired sick enough hate";
const ASKING: &[&str] = &[
    "can we talk",
    "can we speak",
    "can we chat",
    "need to talk to you",
    "to customer service",
    "with customer service",
    "want customer service",
    "need customer service",
    "to customer support",
    "to a machine",
    "to a computer",
    "not a machine",
    "is there a manager",
    "is there a supervisor",
    "who is in charge",
    "whos in charge",
    "real person",
    "real people",
    "live person",
    "actual person",
    "live agent",
    "live rep",
    "someone real",
    "persona real",
    "a human",
    "un humano",
    "transfer me",
    "connect me",
    "put me through",
    "escalate",
    "hay alguien ahi",
    "get back to me",
    "are you a person",
    "are you human",
    "talk to you guys",
    "speak with you",
];
const WHOLE: [&str; 10] = [
    "customer service",
    "customer support",
    "support",
    "help",
    "someone",
    "somebody",
    "anyone",
    "anybody",
    "servicio al cliente",
    "call",
];
const CALLING: &[&str] = &[
    "call back",
    "call please",
    "me llamen",
    "call me",
    "phone me",
    "ring me",
    "call us",
    "me a call",
    "us a call",
    "me a ring",
    "a call back",
    "callback",
    "a phone call",
    "please call",
    "can you call",
    "could you call",
    "on the phone",
    "over the phone",
    "llameme",
    "llamame",
    "me llame",
    "pueden llamar",
];

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

/// The word without accents, shorthand or a slip of the thumb.
fn mended(word: &str) -> String {
    let plain: String = word
        .chars()
        .map(|it| {
            "áéíóúñ"
                .chars()
                .zip("aeioun".chars())
                .find(|(from, _)| *from == it)
                .map_or(it, |(_, to)| to)
        })
        .collect();
    let is_slip = |meant: &&str| {
        plain.len() >= 4
            && !is_in("humane persona humano humans walk tall tank tale", &plain)
            && strsim::osa_distance(&plain, meant) == 1
    };
    match plain.as_str() {
        "pls" | "plz" => "please".to_owned(),
        "u" => "you".to_owned(),
        "some1" => "someone".to_owned(),
        _ => ["person", "human", "representative", "someone", "somebody", "talk", "manager"]
            .into_iter()
            .find(is_slip)
            .map_or(plain.clone(), str::to_owned),
    }
}

pub(super) fn is_asked_for(text: &str) -> bool {
    let words: Vec<String> = bare_words(text).split(' ').map(mended).collect();
    let line = format!(" {} ", words.join(" "));
    let has = |phrase: &&str| line.contains(&format!(" {phrase} "));
    // "My manager" and "in person" name nobody of ours.
    let is_ours = |at: usize, list: &str| {
        is_in(list, &words[at])
            && at.checked_sub(1).is_none_or(|before| !is_in("my our mi in en per", &words[before]))
    };
    let follows = |first: &str, second: &str, within: usize| {
        (0..words.len())
            .filter(|&at| is_ours(at, first))
            .any(|at| (at + 1..words.len()).take(within).any(|next| is_ours(next, second)))
    };
    let bare = words
        .iter()
        .filter(|word| !is_in(FILLER, word))
        .map(String::as_str)
        .collect::<Vec<_>>()
        .join(" ");
    let is_declining =
        ["no need to call", "dont call", "do not call", "no me llame"].iter().any(has);
    let is_keyword = |at: usize| {
        is_in(KEYWORDS, &words[at])
            && at.checked_sub(1).is_none_or(|before| !is_in(QUALIFYING, &words[before]))
            && !has(&"human error")
    };
    // "Can I talk to" anyone at all, unless they are the customer's own.
    let is_asking_after = |at: usize| {
        let next = |ahead: usize| words.get(at + ahead).map_or("", String::as_str);
        is_in("talk speak hablar", next(0))
            && is_in("to with con", next(1))
            && !is_in("my our mi you", next(2))
            && words[..at].iter().any(|word| {
                is_in("can could may let want wanna need like please quiero puedo necesito", word)
            })
    };
    is_in(PEOPLE, &bare)
        || (0..words.len())
            .any(|at| (is_keyword(at) && (at == 0 || words.len() <= 5)) || is_asking_after(at))
        || WHOLE.contains(&bare.as_str())
        || ASKING.iter().any(has)
        || (CALLING.iter().any(has) && !is_declining)
        || (follows(REACHING, PEOPLE, 5) && !has(&"the contact person"))
        || follows(REACHING, ANYONE, 4)
        || follows(WANTING, PEOPLE, 3)
        || (follows("want need", ANYONE, 1) && !has(&"do i need"))
        || follows(ANYONE, ANSWERING, 3)
        || follows("person manager owner human", ANSWERING, 1)
        || follows(REFUSING, MACHINES, 5)
        || (follows("anyone anybody someone somebody", "there around", 2)
            && words.len() <= 6
            && !has(&"be"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_request_in_the_labelled_set_is_recognised_and_no_near_miss() {
        let rows: Vec<_> =
            include_str!("person.tsv").lines().filter_map(|line| line.split_once('\t')).collect();
        let wrong: Vec<_> = rows
            .iter()
            .filter(|(label, text)| super::is_asked_for(text) != (*label == "person"))
            .collect();
        assert!(rows.len() > 150 && wrong.is_empty(), "{wrong:#?}");
    }
}
