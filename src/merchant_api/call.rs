//! The only calls that this program can make to Amwal. None of them moves money.

use std::time::Duration;

use jiff::civil::Date;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::amwal::{EventType, MAX_BODY_BYTES};

const UNSAFE_IN_A_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

/// The largest statement that is taken, packed or not.
pub const MAX_STATEMENT_BYTES: usize = 256 << 20;

/// A call to Amwal's merchant API.
#[derive(Clone, Copy)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named as Amwal names them")]
pub enum Call<'a> {
    /// One order, with the field names of a webhook's `data`.
    Details { order_id: &'a str },
    /// The same, for an order that no payment link made. Only Amwal's plugin shows this call.
    Transaction { order_id: &'a str },
    /// The merchant's statement for these days, both included.
    Statement { start: Date, end: Date },
    /// The webhook that belongs to a public key, in PEM. Only Amwal's plugin shows this call.
    Webhook { public_key: &'a str },
    /// Makes a webhook for all seven events, and its key.
    Register { url: &'a str, api_key_name: &'a str },
    /// Delivers an order's webhook again. Only Amwal's plugin shows this call.
    Resend { order_id: &'a str },
}

impl Call<'_> {
    pub(super) fn path(self) -> String {
        let encoded = |id| utf8_percent_encode(id, UNSAFE_IN_A_PATH);
        match self {
            Self::Details { order_id } => {
                format!("/payment_links/transaction/{}/details", encoded(order_id))
            }
            Self::Transaction { order_id } => format!("/transactions/{}", encoded(order_id)),
            Self::Statement { .. } => "/accounting/merchant_statement/".into(),
            Self::Webhook { .. } => "/api/webhooks/public-key/".into(),
            Self::Register { .. } => "/api/create-webhook-and-apikey/".into(),
            Self::Resend { order_id } => {
                format!("/transactions/{}/resend_webhook/", encoded(order_id))
            }
        }
    }

    /// What is posted. `None` is a GET.
    pub(super) fn body(self) -> Option<Value> {
        Some(match self {
            Self::Details { .. } | Self::Transaction { .. } => return None,
            Self::Statement { start, end } => {
                json!({ "start": start.to_string(), "end": end.to_string(), "format": "csv" })
            }
            Self::Webhook { public_key } => json!({ "public_key": public_key }),
            Self::Register { url, api_key_name } => json!({
                "url": url,
                "description": "amwal-webhooks",
                "event_type_names": EventType::KNOWN,
                "api_key_name": api_key_name,
                "api_key_scopes": ["trigger_events", "manage_webhooks"],
            }),
            Self::Resend { .. } => json!({}),
        })
    }

    /// How often it may be tried. A call that changes something at Amwal is never repeated.
    pub(super) fn tries(self) -> u32 {
        match self {
            Self::Details { .. } | Self::Transaction { .. } | Self::Statement { .. } => 4,
            Self::Webhook { .. } | Self::Register { .. } | Self::Resend { .. } => 1,
        }
    }

    /// How long one try may take, with the whole reply.
    pub(super) fn timeout(self) -> Duration {
        Duration::from_secs(match self {
            Self::Details { .. } | Self::Transaction { .. } => 10,
            Self::Webhook { .. } => 15,
            Self::Register { .. } | Self::Resend { .. } => 60,
            Self::Statement { .. } => 300,
        })
    }

    pub(super) fn max_reply_bytes(self) -> usize {
        match self {
            Self::Details { .. } | Self::Transaction { .. } => MAX_BODY_BYTES,
            Self::Statement { .. } => MAX_STATEMENT_BYTES,
            _ => 1 << 20,
        }
    }
}
