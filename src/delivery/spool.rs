//! The SQS queue that holds verified deliveries while DynamoDB is down, and its message format.

use std::sync::OnceLock;

use aws_config::SdkConfig;
use aws_sdk_sqs::Client;
use base64::{Engine, engine::general_purpose::STANDARD};
use serde::Deserialize;
use serde_json::json;

use crate::{
    amwal::{Body, Envelope, SignedForm},
    aws::{self, Deadline, Fault},
    update::Delivery,
    values::time::Time,
};

const FORMAT: u32 = 1;

pub(crate) struct Spool {
    config: SdkConfig,
    /// Built on first use, which for most processes is never.
    client: OnceLock<Client>,
    url: String,
}

impl Spool {
    pub fn new(config: &SdkConfig, url: &str) -> Self {
        Self { config: config.clone(), client: OnceLock::new(), url: url.to_owned() }
    }

    pub async fn send(
        &self,
        Delivery { arrived, .. }: &Delivery,
        deadline: Deadline,
    ) -> Result<(), Fault> {
        // Base64, because SQS refuses some characters that a body may hold.
        let message = json!({
            "format": FORMAT,
            "received_at": arrived.received_at,
            "signature": arrived.signature,
            "signed_form": arrived.signed_form,
            "body_base64": STANDARD.encode(&arrived.payload),
        });
        let client = self.client.get_or_init(|| Client::new(&self.config));
        let request = client.send_message().queue_url(&self.url).message_body(message.to_string());
        aws::call("SendMessage", deadline, || request.clone().send()).await.map(drop)
    }
}

/// A message from the spool. It is not verified again: only the function can write to the queue,
/// and the keys may have been rotated since.
#[derive(Deserialize)]
pub(crate) struct Spooled {
    format: u32,
    pub received_at: Time,
    signature: String,
    #[serde(deserialize_with = "crate::values::newer::or_default")]
    signed_form: Option<SignedForm>,
    body_base64: String,
    #[serde(skip)]
    body: Vec<u8>,
}

impl Spooled {
    /// `None` if the message is damaged, or in a newer format.
    pub fn parse(message: &str) -> Option<Self> {
        let mut spooled: Self = serde_json::from_str(message).ok()?;
        if spooled.format != FORMAT {
            return None;
        }
        spooled.body = STANDARD.decode(&spooled.body_base64).ok()?;
        Some(spooled)
    }

    pub fn delivery(&self) -> Delivery {
        let envelope = Envelope::read(&Body::parse(&self.body));
        Delivery::webhook(&self.body, envelope, &self.signature, self.signed_form, self.received_at)
    }
}
