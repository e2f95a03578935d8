//! Receives Amwal's payment webhooks on AWS Lambda.
//!
//! A delivery travels one way. `lambda` takes it in, [`amwal`] verifies and reads it, [`order`]
//! merges it, [`store`] writes it and `alert` tells support. `receiver` is that path in one file.
//!
//! The public items are those that the binary and `amwalctl` use.

mod alert;
pub mod amwal;
mod answer;
pub mod aws;
pub mod erase;
mod lambda;
mod log;
pub mod merchant_api;
pub mod money;
pub mod order;
pub mod pem;
mod publish;
mod rebuild;
mod receiver;
pub mod reconcile;
mod record;
pub mod replay;
mod round;
#[cfg(feature = "samples")]
pub mod samples;
pub mod settings;
mod spool;
pub mod store;
pub mod summary;
pub mod text;
pub mod time;

pub use lambda::InvocationError;
pub use receiver::Receiver;
