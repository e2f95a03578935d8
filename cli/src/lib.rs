//! The path under which earlier releases had the local stack. It is not a public API.

#[doc(hidden)]
pub use amwal_local as local;
