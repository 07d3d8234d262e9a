//! Serves everything that apps and people call.

use axum::{extract::Request, middleware::map_request};
use baton_api::{ClientAddress, IamRole};
use baton_lambda::{Error, Function};
use lambda_http::request::RequestContext;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let router = baton_api::router(Function::start("api").await?.app());
    baton_lambda::serve(router.layer(map_request(with_caller))).await
}

/// The request context is API Gateway's own word, which no caller can set.
async fn with_caller(mut request: Request) -> Request {
    let Some(RequestContext::ApiGatewayV2(context)) = request.extensions_mut().remove() else {
        return request;
    };
    if let Some(arn) = context.authorizer.and_then(|it| it.iam?.user_arn) {
        request.extensions_mut().insert(IamRole(arn));
    }
    if let Some(address) = context.http.source_ip.and_then(|it| it.parse().ok()) {
        request.extensions_mut().insert(ClientAddress(address));
    }
    request
}
