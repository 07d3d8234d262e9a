//! Serves everything that apps and people call.

use axum::{extract::Request, middleware::map_request};
use baton_api::IamRole;
use baton_lambda::{Error, Function};
use lambda_http::request::RequestContext;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let router = baton_api::router(Function::start("api").await?.app());
    baton_lambda::serve(router.layer(map_request(with_iam_role))).await
}

/// The request context is API Gateway's own word, which no caller can set.
async fn with_iam_role(mut request: Request) -> Request {
    if let Some(RequestContext::ApiGatewayV2(context)) = request.extensions().get()
        && let Some(arn) =
            context.authorizer.as_ref().and_then(|it| it.iam.as_ref()?.user_arn.clone())
    {
        request.extensions_mut().insert(IamRole(arn));
    }
    request
}
