//! Receives Amwal's payment webhooks on AWS Lambda: verify, classify, store, alert.
//!
//! `lambda` takes a webhook in, and `delivery` verifies and classifies it with the help of
//! [`amwal`]. `update` has [`order`] merge it, and commits the result to the [`store`]. `notify`
//! then tells support and the shop. `docs/development/architecture.md` is the map.
//!
//! The public items are those that the binary and `amwalctl` use.

pub mod amwal;
pub mod archive;
pub mod aws;
mod cases;
pub mod context;
mod delivery;
mod desk;
#[doc(hidden)]
pub mod internal;
pub mod jobs;
mod lambda;
mod ledger;
pub mod link;
pub mod merchant_api;
pub mod notify;
pub mod order;
pub mod people;
mod released_paths;
mod sales;
mod shop;
pub mod store;
#[cfg(test)]
mod story;
mod update;
mod upgrade;
pub mod values;
mod words;

pub use lambda::{InvocationError, Receiver};
pub use ledger::statement;
pub use released_paths::at_the_top::*;
