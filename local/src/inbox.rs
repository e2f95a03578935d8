//! The local SNS topics. They take `Publish` alone, and refuse what SNS is documented to refuse.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde::Serialize;
use serde_json::Value;

use super::CHANGE_TOPIC_ARN;

const MAX_MESSAGE_BYTES: usize = 256 * 1024;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Email {
    pub kind: String,
    pub subject: String,
    pub message: String,
}

/// A message of the change feed.
#[derive(Clone, Debug, Serialize)]
pub struct Change {
    pub message: Value,
    pub attributes: BTreeMap<String, String>,
}

/// Hands each published message to a function.
#[derive(Clone)]
pub struct Inbox {
    emails: Arc<dyn Fn(Email) + Send + Sync>,
    changes: Arc<dyn Fn(Change) + Send + Sync>,
}

impl Inbox {
    pub fn new(deliver: impl Fn(Email) + Send + Sync + 'static) -> Self {
        Self { emails: Arc::new(deliver), changes: Arc::new(drop) }
    }

    pub fn with_changes(self, deliver: impl Fn(Change) + Send + Sync + 'static) -> Self {
        Self { changes: Arc::new(deliver), ..self }
    }

    pub(super) fn publish(&self, form: &[u8]) -> Response {
        match self.deliver(form) {
            Ok(()) => {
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

    fn deliver(&self, form: &[u8]) -> Result<(), &'static str> {
        let fields: HashMap<_, _> = form_urlencoded::parse(form).collect();
        let field =
            |name: &str| fields.get(name).map(|value| value.to_string()).unwrap_or_default();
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
        let attribute = |n, part| field(&format!("MessageAttributes.entry.{n}.{part}"));
        let attributes =
            (1..=10).map(|n| (attribute(n, "Name"), attribute(n, "Value.StringValue")));
        let mut attributes: BTreeMap<_, _> =
            attributes.filter(|(name, _)| !name.is_empty()).collect();
        if attributes.values().any(|value| value.is_empty() || value.contains(char::is_control)) {
            return Err("Invalid parameter: MessageAttributes");
        }
        if field("TopicArn") == CHANGE_TOPIC_ARN {
            (self.changes)(Change {
                message: serde_json::from_str(&message).unwrap_or_default(),
                attributes,
            });
        } else {
            (self.emails)(Email {
                kind: attributes.remove("kind").unwrap_or_default(),
                subject,
                message,
            });
        }
        Ok(())
    }
}
