use std::sync::Arc;

use baton_app::ports::{Condition, Item, Store, Write};

use crate::prelude::*;

async fn rewrite(store: &MemoryStore, kind: &str, change: impl FnOnce(&mut Item)) -> Item {
    let mut item = store.items().into_iter().find(|item| item.kind == kind).unwrap();
    change(&mut item);
    store.commit(vec![Write::Put(item.clone().into(), Condition::Any)]).await.unwrap();
    item
}

#[tokio::test]
async fn an_unreadable_case_is_set_aside_and_its_customer_still_gets_through() {
    let store = Arc::new(MemoryStore::default());
    let world = World::on(store.clone(), acme()).await;
    let code = world.held_case(CUSTOMER, "Hello").await;
    let damaged = rewrite(&store, "case", |item| item.data = json!("garbage")).await;
    assert!(world.cases().await.is_empty());
    assert_ne!(world.open_case(CUSTOMER, "Again").await, code);
    insta::assert_snapshot!(world.expect_email(OWNER, "set aside").letter.text);
    let set_aside = world.app.items_set_aside(&world.org).await.unwrap().remove(0);
    assert_eq!(set_aside.item, damaged);
    assert!(world.app.put_back(&set_aside).await.unwrap());
    assert_eq!(store.get(&damaged.key).await.unwrap(), Some(damaged));
}

#[tokio::test]
async fn an_item_from_a_newer_baton_is_left_untouched() {
    let store = Arc::new(MemoryStore::default());
    let world = World::on(store.clone(), acme()).await;
    world.open_case(CUSTOMER, "Hello").await;
    let newer = rewrite(&store, "case", |item| item.format = 2).await;
    world.clock.advance_to(world.app.now() + seconds(61));
    let wake = world.queue.take_due(world.app.now()).remove(0);
    assert!(
        world
            .app
            .work(&wake)
            .await
            .unwrap_err()
            .to_string()
            .contains("format 2, from a newer Baton")
    );
    assert_eq!(store.get(&newer.key).await.unwrap(), Some(newer));
}
