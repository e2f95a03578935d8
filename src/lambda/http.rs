//! Answers a request from API Gateway. The path is not looked at: the gateway has done the routing.

use lambda_http::http::{Method, StatusCode};
use serde_json::{Value, json};

use super::{Invocation, Receiver, event::HttpRequest};
use crate::{
    context::log::LogRecord,
    delivery::{Answer, Request},
};

impl Receiver {
    pub(super) async fn serve(&self, request: HttpRequest, invocation: Invocation<'_>) -> Value {
        let log = LogRecord::new("delivery", invocation.request_id);
        let mut headers = json!({ "content-type": "application/json" });
        let answer = if request.method == Method::POST {
            let webhook = Request {
                api_key: request.header("x-api-key"),
                signature: request.header("x-signature"),
                body: &request.body,
            };
            self.intake.receive(self.context(invocation, &log), &webhook).await
        } else {
            log.set("outcome", "wrong_method");
            headers["allow"] = "POST".into();
            Answer::refused(StatusCode::METHOD_NOT_ALLOWED, "Only POST is accepted.")
        };
        log.set("status", answer.status.as_u16());
        log.set("bytes", request.body.len());
        self.print(log, invocation);

        json!({
            "statusCode": answer.status.as_u16(),
            "headers": headers,
            "body": answer.body.to_string(),
            "isBase64Encoded": false,
        })
    }
}
