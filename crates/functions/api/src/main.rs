//! Serves everything that apps and people call.

use baton_lambda::{Error, Function};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    baton_lambda::serve(baton_api::router(Function::start("api").await?.app()?)).await
}
