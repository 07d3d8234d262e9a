use crate::prelude::*;

#[tokio::test]
async fn a_holder_who_ignores_the_customer_is_reminded_and_then_loses_the_case() {
    let world = World::new().await;
    let code = world.held_case(CUSTOMER, "Need a pickup").await;
    world.text(CUSTOMER, "When?").await;
    world.expect(PRIMARY, "When?");
    world.wait(minutes(14)).await;
    world.wait(minutes(2)).await;
    world.expect(PRIMARY, format!("#{code} +12025550150 is waiting for you"));
    world.wait(seconds(250)).await;
    world.expect(PRIMARY, "went back to the chain");
    world.expect_alert(SECONDARY, "Need a pickup\nWhen?");
}

#[tokio::test]
async fn a_reply_or_an_ok_ends_the_reminder_and_thanks_starts_none() {
    let world = World::new().await;
    let code = world.held_case(CUSTOMER, "Need a pickup").await;
    for (answer, to) in [(format!("OK {code}"), PRIMARY), ("At 3".to_owned(), CUSTOMER)] {
        world.text(CUSTOMER, "When?").await;
        world.expect(PRIMARY, "When?");
        world.text(PRIMARY, answer).await;
        world.expect(to, "");
        world.wait(minutes(30)).await;
    }
    for courtesy in ["Thank you!", "Liked “At 3”"] {
        world.text(CUSTOMER, courtesy).await;
        world.expect(PRIMARY, courtesy);
        world.wait(minutes(30)).await;
    }
}

#[tokio::test]
async fn a_case_returns_when_its_holder_cannot_be_reached() {
    let world = World::new().await;
    world.held_case(CUSTOMER, "Need a pickup").await;
    world.fail(PRIMARY, 30003);
    world.text(CUSTOMER, "When?").await;
    world.expect(PRIMARY, "When?");
    world.expect_alert(SECONDARY, "When?");
}

#[tokio::test]
async fn an_idle_case_closes_quietly() {
    let world = World::new().await;
    let code = world.held_case(CUSTOMER, "Need a pickup").await;
    world.outage(hours(23)).await;
    assert_eq!(world.case(code).await.status(), Status::Taken);
    world.outage(hours(2)).await;
    assert_eq!(world.case(code).await.status(), Status::Closed);
    assert_ne!(world.open_case(CUSTOMER, "Next week").await, code);
}

fn fail_slowly(world: &World, number: &str, code: u32) {
    world.twilio.set_behaviour(
        number,
        Behaviour { fail: Some(code), delay_ms: 5000, times: Some(1), ..Behaviour::default() },
    );
}

#[tokio::test]
async fn the_owner_is_told_when_done_crosses_a_text_that_never_arrives() {
    let world = World::new().await;
    let code = world.held_case(CUSTOMER, "Need a pickup").await;
    fail_slowly(&world, PRIMARY, 30003);
    world.text(CUSTOMER, "One more bin").await;
    world.expect(PRIMARY, "One more bin");
    world.text(PRIMARY, "DONE").await;
    world.expect(PRIMARY, "is closed");
    world.wait(seconds(6)).await;
    insta::assert_snapshot!(
        world.expect_email(OWNER, "Unread").letter.text.replace(&code.to_string(), "CODE")
    );
}

#[tokio::test]
async fn a_text_that_fails_after_later_ones_were_answered_is_still_sent_again() {
    let world = World::new().await;
    let code = world.open_case(CUSTOMER, "First").await;
    fail_slowly(&world, PRIMARY, 30003);
    for words in ["Second", "Third", "Fourth", "Fifth"] {
        world.text(CUSTOMER, words).await;
        world.expect_alert(PRIMARY, words);
    }
    world.text(PRIMARY, format!("#{code} On my way")).await;
    world.expect(CUSTOMER, "On my way");
    world.wait(seconds(6)).await;
    world.expect(PRIMARY, "First\nSecond\nThird\nFourth\nFifth");
}

#[tokio::test]
async fn whoever_is_given_a_long_case_gets_its_first_text_and_its_latest() {
    let world = World::new().await;
    let code = world.held_case(CUSTOMER, "First").await;
    for words in ["Second", "Third", "Fourth", "Fifth"] {
        world.text(CUSTOMER, words).await;
        world.expect(PRIMARY, words);
    }
    world.text(PRIMARY, format!("#{code} On my way")).await;
    world.expect(CUSTOMER, "On my way");
    world.text(PRIMARY, format!("GIVE {code} backup")).await;
    world.expect(PRIMARY, "Backup");
    world.expect(BACKUP, "First\n(1 more in the case's history)\nThird\nFourth\nFifth");
}

#[tokio::test]
async fn a_second_alert_that_fails_after_the_ok_is_sent_again() {
    let world = World::new().await;
    world.open_case(CUSTOMER, "First").await;
    fail_slowly(&world, PRIMARY, 30003);
    world.open_case(CUSTOMER, "Second").await;
    world.text(PRIMARY, "OK").await;
    world.expect(PRIMARY, "is yours");
    world.wait(seconds(6)).await;
    world.expect(PRIMARY, "First\nSecond");
    world.wait(minutes(16)).await;
    world.expect(PRIMARY, "is waiting for you");
}

#[tokio::test]
async fn a_reply_that_does_not_arrive_leaves_the_customer_waiting() {
    let world = World::new().await;
    world.held_case(CUSTOMER, "Need a pickup").await;
    fail_slowly(&world, CUSTOMER, 30022);
    for reply in ["One", "Two"] {
        world.text(PRIMARY, reply).await;
        world.expect_exactly(CUSTOMER, reply);
    }
    world.wait(seconds(10)).await;
    world.expect(PRIMARY, "You wrote: One");
    world.wait(minutes(16)).await;
    world.expect(PRIMARY, "is waiting for you");
}

#[tokio::test]
async fn an_alert_that_is_being_retried_still_reaches_whoever_closed_the_case() {
    let world = World::new().await;
    world.open_case(CUSTOMER, "First").await;
    world.refuse(PRIMARY, 20429, 1);
    world.text(CUSTOMER, "Second").await;
    let code = world.cases().await[0].about.code;
    world.text(PRIMARY, format!("DONE {code}")).await;
    world.expect(PRIMARY, "is closed");
    world.wait(seconds(3)).await;
    world.expect(PRIMARY, "Second");
}
