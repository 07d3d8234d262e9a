//! Outgoing HTTP, so that clients of web services can be tested without a socket.

use async_trait::async_trait;
use jiff::SignedDuration;

pub struct HttpCall {
    pub request: http::Request<Vec<u8>>,
    /// For the whole exchange.
    pub timeout: SignedDuration,
    pub max_response_bytes: u64,
}

/// The texts never hold the URL, which may have a secret or a phone number in it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum HttpError {
    /// The server never saw the request.
    #[error("could not connect: {0}")]
    NotSent(String),
    /// The server may have acted on it.
    #[error("no complete answer: {0}")]
    NoAnswer(String),
    #[error("the answer is over the size limit")]
    TooLarge,
}

#[async_trait]
pub trait Http: Send + Sync {
    /// Makes exactly one request: no retries, and redirects are returned, not followed.
    async fn call(&self, call: HttpCall) -> Result<http::Response<Vec<u8>>, HttpError>;
}
