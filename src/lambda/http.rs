//! Answers a request from API Gateway. Whatever is not for the desk is taken for a webhook.

use lambda_http::http::{Method, StatusCode};
use serde_json::{Value, json};

use super::{Invocation, Receiver, event::HttpRequest};
use crate::{
    context::log::LogRecord,
    delivery::{Answer, Request},
    desk::{self, Response},
};

impl Receiver {
    /// The log line has neither the path nor the query, because they hold the link and a search.
    pub(super) async fn serve_page(
        &self,
        request: HttpRequest,
        invocation: Invocation<'_>,
    ) -> Value {
        let log = LogRecord::new("page", invocation.request_id);
        let HttpRequest { method, path, query, body, .. } = &request;
        let response = match &self.desk {
            Some(desk) => {
                let request = desk::Request { method, path, query, body };
                desk.answer(self.context(invocation, &log), &request).await
            }
            None => Response::not_found(),
        };
        log.set("status", response.status.as_u16());
        self.print(log, invocation);

        json!({
            "statusCode": response.status.as_u16(),
            "headers": response.headers(),
            "body": if method == Method::HEAD { "" } else { &response.html },
            "isBase64Encoded": false,
        })
    }

    pub(super) async fn serve_webhook(
        &self,
        request: HttpRequest,
        invocation: Invocation<'_>,
    ) -> Value {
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
