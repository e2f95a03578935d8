//! What Amwal sends: its two headers, its envelope and its status codes. Nothing here does I/O.

mod api_key;
mod codes;
mod envelope;
mod fields;
mod harmless;
mod json;
mod signature;
mod signed_fields;
mod snapshot;

pub use api_key::ApiKeyHash;
pub(crate) use codes::Code;
pub use codes::{
    DisputeStatus, Environment, EventType, InstallmentStatus, OrderStatus, RefundStatus,
};
pub use envelope::order_key;
pub(crate) use envelope::{Envelope, Refusal};
pub(crate) use harmless::{harmless_data, harmless_webhook};
pub(crate) use json::Body;
pub(crate) use signature::verify;
pub use signature::{PublicKey, SignedForm};
pub(crate) use snapshot::{
    Denials, DisputeReport, InstallmentRecord, RefundRecord, Snapshot, names_installments,
};

/// The largest body that is accepted. With what is stored beside it, it fits a DynamoDB item.
pub(crate) const MAX_BODY_BYTES: usize = 256 * 1024;

/// The text that Amwal signs for this body in the fields form, if the body is a JSON object.
pub fn fields_text(body: &[u8]) -> Option<String> {
    signed_fields::spellings(&Body::parse(body)).into_iter().next()
}
