use crate::prelude::*;

#[tokio::test]
async fn a_customer_who_opts_out_gets_nothing_until_they_opt_in() {
    let world = World::new().await;
    world.held_case(CUSTOMER, "Need a pickup").await;
    world.text(CUSTOMER, "Cancel").await;
    world.expect(PRIMARY, "Cancel\n(That word opts them out");
    world.text(PRIMARY, "Are you sure?").await;
    world.expect(PRIMARY, "they opted out of texts");
    assert!(world.attempts_to(CUSTOMER).is_empty());
    world.text(CUSTOMER, "Yes").await;
    world.expect(PRIMARY, "Yes");
    world.text(PRIMARY, "Cancelled").await;
    world.expect_exactly(CUSTOMER, "Cancelled");
}

#[tokio::test]
async fn twilios_own_word_and_its_refusal_both_count_as_opting_out() {
    let world = World::new().await;
    let first = world.held_case(CUSTOMER, "Hello").await;
    let fields =
        [("MessageSid", "SM1"), ("From", CUSTOMER), ("Body", "BAJA"), ("OptOutType", "STOP")];
    world.post_signed("/webhook/sms", TOKEN, &fields).await;
    world.settle().await;
    world.expect(PRIMARY, "BAJA");
    let second = world.held_case(OTHER_CUSTOMER, "Hello").await;
    world.refuse(OTHER_CUSTOMER, 21610, 1);
    for code in [first, second, second] {
        world.text(PRIMARY, format!("#{code} Hello")).await;
        world.expect(PRIMARY, "they opted out of texts");
    }
    assert_eq!(
        (world.attempts_to(CUSTOMER).len(), world.attempts_to(OTHER_CUSTOMER).len()),
        (0, 1)
    );
}

#[tokio::test]
async fn a_reply_that_is_waiting_for_a_retry_is_stopped_by_an_opt_out() {
    let world = World::new().await;
    world.held_case(CUSTOMER, "Hello").await;
    world.refuse(CUSTOMER, 20429, 1);
    world.text(PRIMARY, "Special offer").await;
    world.text(CUSTOMER, "STOP").await;
    world.expect(PRIMARY, "STOP");
    world.wait(seconds(5)).await;
    world.expect(PRIMARY, "they opted out of texts");
    assert_eq!(world.attempts_to(CUSTOMER).len(), 1);
}

#[tokio::test]
async fn an_operator_who_opts_out_is_skipped_at_once_and_the_owner_is_told_how_to_undo_it() {
    let world = World::new().await;
    world.held_case(CUSTOMER, "Held").await;
    world.open_case(OTHER_CUSTOMER, "Waiting").await;
    world.text(PRIMARY, "cancel").await;
    let moved = world.take_texts();
    assert!(moved.len() == 2 && moved.iter().all(|text| text.to == SECONDARY), "{moved:#?}");
    insta::assert_snapshot!(world.expect_email(OWNER, "Primary has opted out").letter.text);
    world.text("+12025550152", "New").await;
    world.expect_alert(SECONDARY, "New");
    world.text(PRIMARY, "START").await;
    world.open_case("+12025550153", "Back").await;
}

#[tokio::test]
async fn an_operators_yes_is_an_ordinary_reply() {
    let world = World::new().await;
    world.held_case(CUSTOMER, "Can you come?").await;
    world.text(PRIMARY, "Yes").await;
    world.expect_exactly(CUSTOMER, "Yes");
}
