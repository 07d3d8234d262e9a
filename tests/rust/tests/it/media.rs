use axum::{Router, response::Redirect, routing::get};
use baton_simulator::Upload;

use crate::prelude::*;

fn with_files(from: &str, body: &str, files: &[(&str, usize)]) -> Incoming {
    let media = files.iter().map(|&(content_type, size)| Upload {
        content_type: content_type.into(),
        bytes: vec![7; size],
    });
    Incoming { from: from.into(), body: body.into(), media: media.collect(), ..Incoming::default() }
}

#[tokio::test]
async fn every_attachment_goes_both_ways_through_links_that_expire() {
    let world = World::new().await;
    world.send(with_files(CUSTOMER, "", &[("image/jpeg", 10), ("audio/amr", 20)])).await;
    let alert = world.expect(PRIMARY, "(2 attached)");
    for (media, (content_type, size)) in
        alert.media.iter().zip([("image/jpeg", 10), ("audio/amr", 20)])
    {
        let file = world.get(&media.url).await;
        assert_eq!(
            (file.headers["content-type"].to_str().unwrap(), file.body),
            (content_type, vec![7; size])
        );
    }
    world
        .send(with_files(
            PRIMARY,
            &format!("#{}", World::code_of(&alert.body)),
            &[("image/png", 30)],
        ))
        .await;
    let reply = world.expect(CUSTOMER, "");
    assert_eq!((reply.body.as_str(), world.get(&reply.media[0].url).await.body.len()), ("", 30));

    world.outage(days(8)).await;
    assert_eq!(world.get(&alert.media[1].url).await.status, 404);
    world.outage(days(83)).await;
    assert!(world.files.0.lock().unwrap().is_empty());
}

#[tokio::test]
async fn the_alert_still_goes_when_an_attachment_is_too_large() {
    let world = World::with(acme().and("[storage]\nmax_megabytes = 1")).await;
    world.send(with_files(CUSTOMER, "See this", &[("video/mp4", 2 << 20), ("image/gif", 1)])).await;
    assert_eq!(
        world.expect(PRIMARY, "See this\n(1 attachment(s) could not be fetched)").media.len(),
        1
    );
}

#[tokio::test]
async fn attachments_that_the_carrier_refuses_go_as_links() {
    let world = World::new().await;
    world.refuse(PRIMARY, 21620, 1);
    world.send(with_files(CUSTOMER, "See this", &[("image/gif", 1)])).await;
    assert!(world.expect(PRIMARY, "https://sms.example.com/media/").media.is_empty());
}

#[tokio::test]
async fn credentials_go_only_to_twilios_api_host() {
    let world = World::new().await;
    let redirect = Router::new()
        .route("/file", get(async || Redirect::temporary("https://cdn.example.com/file")));
    world.internet.serve("127.0.0.1", world.twilio.router().merge(redirect));
    world.internet.serve("cdn.example.com", Router::new().route("/file", get(async || "bytes")));
    let url = format!("{TWILIO_URL}/file");
    let fields = [
        ("MessageSid", "MM1"),
        ("From", CUSTOMER),
        ("MediaUrl0", &url),
        ("MediaUrl1", "https://cdn.example.com/file"),
    ];
    world.post_signed("/webhook/sms", TOKEN, &fields).await;
    world.settle().await;
    world.expect(PRIMARY, "(2 attached)");
    for (_, request) in world.internet.requests.lock().unwrap().iter() {
        assert_eq!(
            request.headers().contains_key("authorization"),
            request.uri().host() == Some("127.0.0.1"),
            "{}",
            request.uri()
        );
    }
}

#[tokio::test]
async fn a_location_is_relayed_with_a_map_link_even_without_words() {
    let world = World::new().await;
    world
        .send(Incoming {
            from: CUSTOMER.into(),
            latitude: Some(38.8977),
            longitude: Some(-77.0365),
            ..Incoming::default()
        })
        .await;
    world.expect_alert(
        PRIMARY,
        "Location: 38.8977,-77.0365 https://maps.google.com/?q=38.8977,-77.0365",
    );
}

#[tokio::test]
async fn a_caption_is_never_a_command() {
    let world = World::new().await;
    world.held_case(CUSTOMER, "Need a pickup").await;
    world.send(with_files(PRIMARY, "Done", &[("image/png", 1)])).await;
    assert_eq!(world.expect(CUSTOMER, "Done").media.len(), 1);
}
