//! Telling support: which changes call for an alert, and how it reads. Nothing here does I/O.

mod alerted_order;
mod details;
mod email;
mod layout;
mod news;
mod subject;
mod translation;
mod triggers;
mod unverified;
mod update;

pub(crate) use alerted_order::AlertedOrder;
pub(crate) use email::{for_delivery, paid_twice};
pub(crate) use translation::translated;
pub(crate) use unverified::unverified;
pub(crate) use update::updated;
