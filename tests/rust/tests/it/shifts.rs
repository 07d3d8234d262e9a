use crate::prelude::*;

const EVENINGS: &str = r#"shifts = [{ days = "daily", from = "6pm", to = "02:00" }]"#;
const FRIDAYS: &str = r#"shifts = [{ days = "fri", from = "08:00", to = "17:00" }]"#;

fn alone(keys: &str) -> settings::File {
    acme()
        .steps(r#"[{ notify = ["primary"] }]"#)
        .set("primary", keys)
        .set("sms", "after_hours_answer = true")
}

#[tokio::test]
async fn a_step_with_nobody_on_duty_is_skipped_without_waiting() {
    let holiday = r#"overrides = [{ from = "2027-01-01", to = "2027-01-04", on_duty = false }]"#;
    let world = World::with(acme().set("primary", EVENINGS).set("secondary", holiday)).await;
    world.text(CUSTOMER, "Morning").await;
    let code = world.expect_alert(BACKUP, "Morning");
    assert!(
        world
            .history(code)
            .await
            .contains("skipped primary: not on shift\nskipped secondary: not on shift")
    );
}

#[tokio::test]
async fn after_hours_the_case_waits_for_the_next_shift_and_the_customer_is_told_once() {
    let world = World::with(alone(EVENINGS)).await;
    world.text(CUSTOMER, "Morning").await;
    world.expect_exactly(CUSTOMER, "Acme Hauling: We are closed right now. We have your message and will answer when we are back.");
    world.text(CUSTOMER, "Still morning").await;
    world.outage(hours(9) - minutes(20)).await;
    world.wait(minutes(19)).await;
    world.wait(seconds(70)).await;
    world.expect_alert(PRIMARY, "Morning\nStill morning");
}

#[tokio::test]
async fn with_no_shift_within_a_day_the_owner_is_told_and_the_case_still_waits() {
    let world = World::with(alone(FRIDAYS)).await;
    world.text(CUSTOMER, "Monday").await;
    world.expect(CUSTOMER, "We are closed");
    assert!(
        world
            .expect_email(OWNER, "Unanswered")
            .letter
            .text
            .contains("nobody is on duty until Fri Jan 8, 8:00 AM PST")
    );
    world.outage(days(3) + hours(22)).await;
    assert_eq!(world.cases().await[0].status(), Status::Unanswered);
    world.outage(hours(1)).await;
    world.expect_alert(PRIMARY, "Monday");
}

#[tokio::test]
async fn coming_back_on_brings_the_cases_that_waited() {
    let world = World::with(acme().steps(r#"[{ notify = ["primary"] }]"#)).await;
    world.text(PRIMARY, "off until 7am").await;
    world.expect(PRIMARY, "until Tue 7:00 AM");
    world.text(CUSTOMER, "While off").await;
    world.text(PRIMARY, "On").await;
    world.expect_exactly(PRIMARY, "You are on.");
    world.expect_alert(PRIMARY, "While off");
}
