//! Answers a request from API Gateway. Whatever is not for the desk or the shop is taken for a webhook.

use lambda_http::http::{Method, StatusCode};
use serde_json::{Value, json};

use super::{Invocation, Receiver, event::HttpRequest};
use crate::{
    context::log::LogRecord,
    delivery::{Answer, Webhook},
    desk::{self, PageResponse},
    shop,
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
                let accept_language = request.header("accept-language").unwrap_or_default();
                let request = desk::PageRequest { method, path, query, accept_language, body };
                desk.answer(self.context(invocation, &log), &request).await
            }
            None => PageResponse::not_found(),
        };
        log.set("status", response.status.as_u16());
        self.print(log, invocation);

        let html = if method == Method::HEAD { "" } else { &response.html };
        gateway_response(response.status, response.headers(), html)
    }

    pub(super) async fn serve_shop(
        &self,
        request: HttpRequest,
        invocation: Invocation<'_>,
    ) -> Value {
        let log = LogRecord::new("shop", invocation.request_id);
        let call = shop::ShopCall {
            method: &request.method,
            path: &request.path,
            query: &request.query,
            authorization: request.header("authorization"),
            idempotency_key: request.header("idempotency-key"),
            body: &request.body,
        };
        let response = self.shop_api.answer(self.context(invocation, &log), &call).await;
        log.set("status", response.status.as_u16());
        self.print(log, invocation);
        gateway_response(response.status, response.headers, &response.body.to_string())
    }

    pub(super) async fn serve_webhook(
        &self,
        request: HttpRequest,
        invocation: Invocation<'_>,
    ) -> Value {
        let log = LogRecord::new("delivery", invocation.request_id);
        let mut headers = json!({ "content-type": "application/json" });
        let answer = if request.method == Method::POST {
            let webhook = Webhook {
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

        gateway_response(answer.status, headers, &answer.body.to_string())
    }
}

fn gateway_response(status: StatusCode, headers: Value, body: &str) -> Value {
    json!({ "statusCode": status.as_u16(), "headers": headers, "body": body, "isBase64Encoded": false })
}
