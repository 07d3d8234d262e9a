use std::{collections::BTreeSet, sync::Arc};

use crate::prelude::*;

#[tokio::test]
async fn an_alert_has_the_code_the_number_the_words_and_how_to_take_it() {
    let world = World::new().await;
    world.text(CUSTOMER, "  Gate “B” 🚧\n{code} <b>&").await;
    let alert = world.expect(PRIMARY, "");
    let code = World::code_of(&alert.body);
    assert_eq!(
        alert.body,
        format!("#{code} +12025550150:   Gate “B” 🚧\n{{code}} <b>&\nReply OK {code} to take it.")
    );
    assert_eq!((alert.from.as_str(), alert.validity_period), (BUSINESS, Some(300)));
}

#[tokio::test]
async fn a_long_alert_comes_in_parts_that_each_start_with_the_code() {
    let world = World::new().await;
    world.text(CUSTOMER, "🚚".repeat(1600)).await;
    let parts = world.take_texts();
    let code = World::code_of(&parts[0].body);
    for (number, part) in (1..).zip(&parts) {
        assert!(part.body.starts_with(&format!("#{code} ({number}/3) ")), "{}", part.body);
    }
    assert_eq!(parts.iter().map(|part| part.body.matches('🚚').count()).sum::<usize>(), 1600);
}

#[tokio::test]
async fn the_largest_step_gets_the_longest_alert_whole() {
    let ids: Vec<String> = (10..40).map(|n| format!("crew{n}")).collect();
    let crew = ids.iter().map(|id| {
        format!(
            "[[operators]]\nid = \"{id}\"\nname = \"Crew\"\nphone = \"+120255501{}\"\n",
            &id[4..]
        )
    });
    let steps = format!("[{{ notify = [\"crew10\"] }}, {{ notify = {ids:?} }}]");
    let world = World::on(
        Arc::new(MemoryStore::default()),
        acme().and(&crew.collect::<String>()).steps(&steps),
    )
    .await;
    for _ in 0..10 {
        world.text(CUSTOMER, "水".repeat(1600)).await;
        world.take_texts();
    }
    world.wait(seconds(61)).await;
    let texts = world.take_texts();
    for n in 10..40 {
        let theirs = texts.iter().filter(|text| text.to == format!("+120255501{n}"));
        assert_eq!(
            theirs.map(|text| text.body.matches('水').count()).sum::<usize>(),
            16_000,
            "crew{n}"
        );
    }
    world.text("+12025550110", "OK").await;
    assert_eq!(world.take_texts().len(), 30);
}

#[tokio::test]
async fn a_code_rests_for_thirty_days_so_codes_grow_when_the_short_ones_run_out() {
    let world = World::on(Arc::new(MemoryStore::default()), acme()).await;
    let mut codes = BTreeSet::new();
    for round in 0..120 {
        let code = world.open_case(CUSTOMER, "Again").await;
        assert!(codes.insert(code), "{code} was reused");
        world.text(PRIMARY, format!("DONE {code}")).await;
        world.expect(PRIMARY, "is closed");
        if round == 60 {
            world.outage(days(29)).await;
        }
    }
    world.outage(days(31)).await;
    assert_eq!(world.open_case(CUSTOMER, "Much later").await.to_string().len(), 3);
}

#[tokio::test]
async fn texts_can_be_reworded_and_a_first_answer_switched_on() {
    let wording =
        "[wording]\nalert = \"De {customer}: {text}\"\nfirst_answer = \"Recibido. {organization}\"";
    let world = World::with(acme().set("sms", "first_answer = true").and(wording)).await;
    world.text(CUSTOMER, "Hola").await;
    world.expect_exactly(CUSTOMER, "Recibido. Acme Hauling");
    let code = World::code_of(&world.expect(PRIMARY, "Hola").body);
    world.text(CUSTOMER, "Otra").await;
    world.expect_exactly(PRIMARY, format!("#{code} De +12025550150: Otra"));
}

#[tokio::test]
async fn history_expires_and_an_open_case_does_not() {
    let store = Arc::new(MemoryStore::default());
    let world = World::on(store.clone(), acme()).await;
    let closed = world.held_case(CUSTOMER, "Old").await;
    world.text(PRIMARY, "DONE").await;
    world.expect(PRIMARY, "is closed");
    let open = world.held_case(OTHER_CUSTOMER, "Ongoing").await;
    let survivors = async |after: jiff::SignedDuration| {
        store.delete_expired((world.app.now() + after).as_second());
        world.cases().await.iter().map(|case| case.about.code).collect::<Vec<_>>()
    };
    assert_eq!(survivors(days(89)).await, [open, closed]);
    assert_eq!(survivors(days(91)).await, [open]);
    assert_eq!(world.history(open).await, "");
}
