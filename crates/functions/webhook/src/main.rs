//! Takes in a text from Twilio: checks it, stores it and wakes the worker.

use baton_lambda::{Error, Function};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    baton_lambda::serve(Function::start("webhook").await?.hooks().webhook()).await
}
