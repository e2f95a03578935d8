//! What Amwal sends: its two headers, its envelope and its status codes. Nothing here does I/O.

mod api_key;
mod bad_news;
mod codes;
mod customer;
mod denials;
mod envelope;
mod fields;
mod json;
mod redact;
#[cfg(feature = "samples")]
pub mod samples;
mod shop;
mod signature;
mod signed_fields;
mod snapshot;
mod trackers;
mod unreadable;

pub use api_key::ApiKeyHash;
pub(crate) use codes::Code;
pub use codes::{
    DisputeStatus, Environment, EventType, InstallmentStatus, OrderStatus, RefundStatus,
};
pub(crate) use customer::CustomerHashes;
pub(crate) use denials::Denials;
pub use envelope::order_key;
pub(crate) use envelope::{Envelope, Refusal};
pub(crate) use fields::NotUnderstood;
pub(crate) use json::Body;
pub(crate) use redact::{redacted_data, redacted_webhook};
pub(crate) use shop::{FieldChoice, Name, Shop, host_of};
pub use signature::{PublicKey, SignedForm};
pub(crate) use signature::{SignatureError, verify};
pub(crate) use snapshot::{
    DisputeReport, Snapshot, SnapshotSource, WayOfPaying, names_installments,
};
pub(crate) use trackers::{InstallmentRecord, RefundRecord};
pub use unreadable::OrderPart;
pub(crate) use unreadable::Unreadable;

/// The largest body that is accepted. With what is stored beside it, it fits a DynamoDB item.
pub(crate) const MAX_BODY_BYTES: usize = 256 * 1024;

/// The text that Amwal signs for this body in the fields form, if the body is a JSON object.
///
/// ```
/// let body = br#"{"data": {"id": "o1", "status": "success", "ref_id": "is not signed"}}"#;
/// let signed = amwal_webhooks::amwal::fields_text(body).unwrap();
/// assert!(signed.ends_with(r#""status": "success", "transaction_id": "o1"}"#));
/// ```
pub fn fields_text(body: &[u8]) -> Option<String> {
    signed_fields::find_spelling(&Body::parse(body), |_| true)
}
