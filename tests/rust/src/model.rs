//! A model that says what a story tells it to.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
};

use axum::{Json, Router, http::StatusCode, response::IntoResponse};
use serde_json::{Value, json};
use tokio::sync::Semaphore;

use crate::{World, settings::File};

pub const HOST: &str = "model.example.com";

pub fn completion(message: Value, finish_reason: &str) -> Value {
    json!({ "choices": [{ "message": message, "finish_reason": finish_reason }], "usage": { "total_tokens": 100 } })
}

pub fn words(text: &str) -> Value {
    completion(json!({ "role": "assistant", "content": text }), "stop")
}

pub fn tool_call(name: &str) -> Value {
    let call = json!({ "id": "call_1", "type": "function", "function": { "name": name, "arguments": "{\"customer\":\"+12025550151\"}" } });
    completion(json!({ "role": "assistant", "content": null, "tool_calls": [call] }), "tool_calls")
}

impl File {
    /// The assistant answers first on the SMS channel, with these further keys.
    pub fn with_assistant(self, keys: &str) -> Self {
        self.replace("chain = \"dispatch\"\n", "chain = \"dispatch\"\nfirst_responder = \"assistant\"\n")
            .and(&format!("[assistant]\nbase_url = \"https://{HOST}/v1\"\nmodel = \"any\"\nfacts = \"We open at 7.\"\n{keys}"))
    }
}

/// A request waits until the story has given it an answer.
#[derive(Clone)]
pub struct Model {
    script: Arc<Mutex<VecDeque<(u16, Value)>>>,
    ready: Arc<Semaphore>,
}

impl Model {
    pub fn answers(&self, status: u16, body: Value) {
        self.script.lock().unwrap().push_back((status, body));
        self.ready.add_permits(1);
    }

    pub fn says(&self, text: &str) {
        self.answers(200, words(text));
    }
}

impl World {
    pub fn model(&self) -> Model {
        let model = Model { script: Arc::default(), ready: Arc::new(Semaphore::new(0)) };
        let own = model.clone();
        let answer = move || async move {
            let waited =
                tokio::time::timeout(std::time::Duration::from_secs(60), own.ready.acquire()).await;
            waited.expect("the model was asked, and the story has no answer").unwrap().forget();
            let (status, body) = own.script.lock().unwrap().pop_front().unwrap();
            (StatusCode::from_u16(status).unwrap(), [("retry-after", "30")], Json(body))
                .into_response()
        };
        self.internet.serve(HOST, Router::new().fallback(answer));
        model
    }

    /// The body of each request to the model.
    pub fn prompts(&self) -> Vec<Value> {
        self.internet
            .requests_to(HOST)
            .iter()
            .map(|request| serde_json::from_slice(request.body()).unwrap())
            .collect()
    }

    /// Runs `first` until it is waiting for the model, and then `meanwhile`, which must answer it.
    pub async fn while_the_model_thinks(
        &self,
        first: impl Future<Output = ()>,
        meanwhile: impl Future<Output = ()>,
    ) {
        let before = self.prompts().len();
        let later = async {
            while self.prompts().len() == before {
                tokio::task::yield_now().await;
            }
            meanwhile.await;
        };
        tokio::join!(first, later);
    }
}
