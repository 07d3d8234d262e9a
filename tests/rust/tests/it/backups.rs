use std::{io::Cursor, sync::Arc};

use baton_app::ports::{Condition, Write};
use baton_simulator::Upload;

use crate::prelude::*;

async fn backup(world: &World) -> Vec<u8> {
    let mut file = Vec::new();
    world.app.backup(&world.org, &mut file).await.unwrap();
    file
}

#[tokio::test]
async fn an_organization_moves_whole_and_alone_and_its_chain_carries_on() {
    let old = World::new().await;
    old.configure(settings::rival()).await;
    let key = old.admin().await.post("/v1/keys", json!({ "name": "app", "scope": "read" })).await;
    let media = vec![Upload { content_type: "image/png".into(), bytes: vec![1, 2, 3] }];
    old.send(Incoming { from: CUSTOMER.into(), body: "Look".into(), media, ..Incoming::default() })
        .await;
    let alert = old.expect(PRIMARY, "Look");
    let file = backup(&old).await;
    assert!(!String::from_utf8_lossy(&file).contains("\"rival"));

    let new = World::on(Arc::new(MemoryStore::default()), acme()).await;
    new.app.restore(&mut Cursor::new(&file), false).await.unwrap();
    let case = format!("/v1/cases/{}", World::code_of(&alert.body));
    assert_eq!(
        new.stranger().with("x-api-key", key["key"].as_str().unwrap()).get(&case).await,
        old.admin().await.get(&case).await
    );
    assert_eq!(new.get(&alert.media[0].url).await.body, [1, 2, 3]);
    new.outage(seconds(61)).await;
    new.expect_alert(SECONDARY, "Look");
    assert!(
        new.app
            .restore(&mut Cursor::new(&file), false)
            .await
            .unwrap_err()
            .to_string()
            .contains("already has cases")
    );
}

#[tokio::test]
async fn a_reply_that_left_after_the_backup_is_not_sent_again() {
    let world = World::new().await;
    world.held_case(CUSTOMER, "Hello").await;
    world.refuse(CUSTOMER, 20429, 1);
    world.text(PRIMARY, "Only once").await;
    let file = backup(&world).await;
    world.wait(seconds(3)).await;
    world.expect(CUSTOMER, "Only once");
    world.app.restore(&mut Cursor::new(file), true).await.unwrap();
    world.wait(minutes(3)).await;
}

#[tokio::test]
async fn a_backup_that_is_cut_short_changed_or_newer_writes_nothing() {
    let old = World::new().await;
    old.open_case(CUSTOMER, "Hello").await;
    let file = String::from_utf8(backup(&old).await).unwrap();
    let new = World::new().await;
    for (bad, reason) in [
        (file[..file.len() - 100].to_owned(), "cut short"),
        (file.replace("Hello", "Howdy"), "has been changed"),
        (file.replacen("\"format\":1", "\"format\":2", 1), "newer Baton"),
        (String::new(), "not a backup"),
    ] {
        let error = new.app.restore(&mut Cursor::new(bad), false).await.unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
    assert!(new.cases().await.is_empty());
    new.app
        .restore(&mut Cursor::new(format!("\u{feff}{}", file.replace('\n', "\r\n"))), false)
        .await
        .unwrap();
}

#[tokio::test]
async fn a_restore_neither_repeats_a_later_reply_nor_revives_a_revoked_key() {
    let world = World::new().await;
    world.wait(seconds(2)).await;
    let code = world.held_case(CUSTOMER, "Hello").await;
    let key = world.admin().await.post("/v1/keys", json!({ "name": "app", "scope": "read" })).await;
    let file = backup(&world).await;
    world.text(PRIMARY, format!("#{code} It is $400")).await;
    world.expect(CUSTOMER, "$400");

    let mut scan = world.store.scan();
    let mut everything = Vec::new();
    while let Some(page) = scan.next_page().await.unwrap() {
        everything.extend(
            page.into_iter().filter(|item| matches!(item.kind.as_str(), "inbound" | "key")),
        );
    }
    world
        .store
        .commit(
            everything.into_iter().map(|item| Write::Delete(item.key, Condition::Any)).collect(),
        )
        .await
        .unwrap();
    world.app.restore(&mut Cursor::new(file), true).await.unwrap();
    world.wait(minutes(4)).await;
    world.expect(PRIMARY, "Send it again if it still applies");
    let revoked = world.stranger().with("x-api-key", key["key"].as_str().unwrap());
    assert_eq!(revoked.error("GET", "/v1/cases", Value::Null).await, "401 UNAUTHORIZED");
}
