//! Queues each digest that has fallen due. The schedule calls it every minute.

use baton_lambda::{Error, Function};
use lambda_runtime::{LambdaEvent, service_fn};
use serde::de::IgnoredAny;
use tracing::Instrument;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let app = Function::start("digest").await?.app();
    lambda_runtime::run(service_fn(|event: LambdaEvent<IgnoredAny>| {
        let span = tracing::info_span!("request", request_id = event.context.request_id);
        async { app.send_due_digests(baton_digest::letter).await.map_err(Error::from) }
            .instrument(span)
    }))
    .await
}
