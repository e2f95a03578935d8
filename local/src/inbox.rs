//! A local SNS topic. It takes `Publish` alone, and refuses what SNS is documented to refuse.

use std::{collections::HashMap, sync::Arc};

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde::Serialize;

const MAX_MESSAGE_BYTES: usize = 256 * 1024;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Email {
    pub kind: String,
    pub subject: String,
    pub message: String,
}

/// Hands each published message to a function.
#[derive(Clone)]
pub struct Inbox(Arc<dyn Fn(Email) + Send + Sync>);

impl Inbox {
    pub fn new(deliver: impl Fn(Email) + Send + Sync + 'static) -> Self {
        Self(Arc::new(deliver))
    }

    pub(super) fn publish(&self, form: &[u8]) -> Response {
        match read(form) {
            Ok(email) => {
                self.0(email);
                let result = "<PublishResult><MessageId>local</MessageId></PublishResult>";
                format!("<PublishResponse>{result}</PublishResponse>").into_response()
            }
            Err(problem) => {
                let error = format!("<Code>InvalidParameter</Code><Message>{problem}</Message>");
                let body = format!("<ErrorResponse><Error>{error}</Error></ErrorResponse>");
                (StatusCode::BAD_REQUEST, body).into_response()
            }
        }
    }
}

fn read(form: &[u8]) -> Result<Email, &'static str> {
    let fields: HashMap<_, _> = form_urlencoded::parse(form).collect();
    let field = |name: &str| fields.get(name).map(|value| value.to_string()).unwrap_or_default();
    let (subject, message) = (field("Subject"), field("Message"));
    if field("Action") != "Publish" {
        return Err("The local topic takes only Publish");
    }
    if subject.chars().count() >= 100 || subject.contains(char::is_control) {
        return Err("Invalid parameter: Subject");
    }
    if message.is_empty() || message.len() > MAX_MESSAGE_BYTES {
        return Err("Invalid parameter: Message");
    }
    let has_kind = field("MessageAttributes.entry.1.Name") == "kind";
    let kind = has_kind.then(|| field("MessageAttributes.entry.1.Value.StringValue"));
    Ok(Email { kind: kind.unwrap_or_default(), subject, message })
}
