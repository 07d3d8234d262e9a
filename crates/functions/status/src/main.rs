//! Takes in a delivery receipt or a key press from Twilio.

use baton_lambda::{Error, Function};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    baton_lambda::serve(Function::start("status").await?.hooks().status()).await
}
