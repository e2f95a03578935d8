//! The signed events of `events/`, for the demo and the local stack.

/// The key that verifies the samples. Its private half was thrown away.
pub const PUBLIC_KEY: &str = include_str!("../../events/sample-public-key.pem");

/// The samples' `X-API-Key`. It is public, and must never be a deployed stack's.
pub const API_KEY: &str = "0000000000000000000000000000000000000000000000000000000000000000";

/// The local stack's key for the shop's API. It is public too.
pub const SHOP_KEY: &str = "shop_local";

macro_rules! events {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../events/", $name, ".json")))),*]
    };
}

/// Each sample's name and API Gateway event, in an order in which Amwal might send them.
pub const EVENTS: &[(&str, &str)] = events![
    "order-created",
    "order-success",
    "order-failed",
    "installment-pending",
    "installment-approved",
    "installment-rejected",
    "refund-pending",
    "refund-refunded",
    "refund-cancelled",
    "refund-failed",
    "dispute-pending",
    "dispute-resolved",
    "dispute-lost",
    "dispute-missing-status",
    "bad-signature",
];
