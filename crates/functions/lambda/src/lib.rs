//! What Baton's Lambda functions share: logs, ports on the stack's resources, and serving a router.

use std::sync::Arc;

use axum::Router;
use baton_app::{Intake, db::Db};
use baton_aws::{SdkConfig, Stack};
use baton_hooks::Hooks;
pub use lambda_http::Error;
use lambda_http::{Request, RequestExt, service_fn};
use tower::ServiceExt;
use tracing::Instrument;

pub struct Function {
    stack: Stack,
    config: SdkConfig,
}

impl Function {
    pub async fn start(name: &'static str) -> Result<Self, Error> {
        let stack = Stack::from_environment()?;
        baton_host::logging::for_lambda(name, stack.name.clone());
        Ok(Self { stack, config: baton_aws::lambda_config().await })
    }

    fn db(&self) -> Db {
        baton_host::db(
            Arc::new(self.stack.store(&self.config)),
            Arc::new(self.stack.queue(&self.config)),
        )
    }

    pub fn hooks(&self) -> Hooks {
        Hooks {
            intake: Intake::new(self.db()),
            secrets: Arc::new(self.stack.secrets(&self.config)),
            public_url: self.stack.public_url.as_str().into(),
        }
    }

    #[cfg(feature = "app")]
    pub fn app(&self) -> baton_app::App {
        let Self { stack, config } = self;
        let secrets = Arc::new(stack.secrets(config));
        let http = Arc::new(baton_web::WebClient::default());
        let twilio_url = stack.twilio_api_base_url.as_deref();
        let outside = baton_app::Outside {
            carrier: Arc::new(baton_twilio::Twilio::new(
                http,
                secrets.clone(),
                twilio_url,
                &stack.public_url,
            )),
            mailer: Arc::new(baton_mail::PostOffice {
                ses: Arc::new(stack.ses(config)),
                secrets: secrets.clone(),
                folder: None,
                from: stack.mail_from.clone(),
                stage: stack.stage.clone(),
            }),
            files: Arc::new(stack.files(config)),
            web: Arc::new(baton_web::WebClient::default()),
            model: Arc::new(baton_model::Models {
                http: Arc::new(baton_web::WebClient::default()),
                secrets: secrets.clone(),
            }),
            secrets,
            public_url: stack.public_url.clone(),
        };
        baton_app::App::new(self.db(), outside)
    }
}

/// Answers API Gateway's requests with `router`, until Lambda ends the process.
pub async fn serve(router: Router) -> Result<(), Error> {
    lambda_http::run(service_fn(|request: Request| {
        let request_id = request.lambda_context_ref().map(|context| context.request_id.as_str());
        let span = tracing::info_span!("request", request_id);
        router.clone().oneshot(request).instrument(span)
    }))
    .await
}
