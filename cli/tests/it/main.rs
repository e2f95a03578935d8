//! `amwalctl`, run as a process.

mod amwal_api;
mod keys;
mod local;
mod network;
mod reading;
mod reconcile;
mod support;
mod upgrade;
