//! The store's conformance suite on DynamoDB Local, whose tables `make test-aws` creates.

#![cfg(test)]

use baton_aws::DynamoStore;

async fn store() -> (DynamoStore, ()) {
    let variable = |name| {
        std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set; run `make test-aws`"))
    };
    assert!(
        variable("AWS_ENDPOINT_URL").starts_with("http://127.0.0.1:"),
        "this runs only on loopback"
    );
    let config = baton_aws::command_config().await;
    (
        DynamoStore::new(
            &config,
            &variable("BATON_STATE_TABLE"),
            &variable("BATON_DIRECTORY_TABLE"),
        ),
        (),
    )
}

baton_tests::conformance_suite!(store().await);
