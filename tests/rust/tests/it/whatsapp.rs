use crate::prelude::*;

const WA_CUSTOMER: &str = "whatsapp:US.1234";
const WA_PRIMARY: &str = "whatsapp:+12025550101";

async fn world(keys: &str) -> World {
    World::with(acme().with_whatsapp().set("whatsapp", keys).and("[cases]\nclose_after = \"7d\""))
        .await
}

#[tokio::test]
async fn a_quoted_reply_names_its_case_and_goes_to_the_sender_unchanged() {
    let world = world("").await;
    world.text(WA_PRIMARY, "ON").await;
    world.expect(WA_PRIMARY, "You are on");
    world.text(WA_CUSTOMER, "First").await;
    let first = world.expect(WA_PRIMARY, "US.1234: First");
    world.text("whatsapp:+12025550151", "Second").await;
    let second = world.expect(WA_PRIMARY, "Second");

    let quote = |sid: &str, body: &str| Incoming {
        from: WA_PRIMARY.into(),
        body: body.into(),
        quotes: Some(sid.into()),
        ..Incoming::default()
    };
    world.send(quote(&first.sid, "On my way")).await;
    world.expect_exactly(WA_CUSTOMER, "On my way");
    world.send(quote(&second.sid, "done")).await;
    world.expect(WA_PRIMARY, format!("#{} is closed", World::code_of(&second.body)));
    world.send(quote("SMunknown", "And this")).await;
    world.expect(WA_PRIMARY, "Not sent yet");
}

#[tokio::test]
async fn outside_the_window_the_template_carries_the_alert() {
    let world = world("template = \"HX1\"").await;
    world.text(WA_CUSTOMER, "Two\nlines").await;
    assert_eq!(world.expect(WA_PRIMARY, "Two lines").content_sid.as_deref(), Some("HX1"));
}

#[tokio::test]
async fn without_a_template_sms_carries_it_and_the_operator_can_answer_there() {
    let world = world("").await;
    let code = world.open_case(WA_CUSTOMER, "Hello").await;
    world.text(PRIMARY, format!("#{code} Hi")).await;
    assert_eq!(world.expect(WA_CUSTOMER, "Hi").from, "whatsapp:+12025550199");
}

#[tokio::test]
async fn error_63016_falls_back_too() {
    let world = world("").await;
    let code = world.open_case("whatsapp:+12025550150", "Hello").await;
    world.twilio.set_behaviour(
        CUSTOMER,
        Behaviour { fail: Some(63016), times: Some(1), ..Behaviour::default() },
    );
    world.text(PRIMARY, format!("#{code} Hi")).await;
    world.expect("whatsapp:+12025550150", "Hi");
    world.expect_exactly(CUSTOMER, "Hi");
}

#[tokio::test]
async fn with_no_other_way_to_a_customer_the_operator_is_told() {
    let world = world("").await;
    let code = world.held_case(WA_CUSTOMER, "Hello").await;
    world.outage(hours(25)).await;
    world.text(PRIMARY, format!("#{code} Still there?")).await;
    assert_eq!(world.expect(WA_CUSTOMER, "Still there?").error_code, Some(63016));
    world.expect(PRIMARY, "WhatsApp allows replies only for 24 hours");
}
