//! Calling Amwal's merchant API from a terminal.

pub mod merchant_api;
pub mod merchant_key;
pub mod registration;
pub mod webhook;
