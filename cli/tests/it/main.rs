//! `amwalctl`, run as a process.

mod amwal_api;
mod cases;
mod desk;
mod erase;
mod keys;
mod ledger;
mod local;
mod network;
mod reading;
mod reconcile;
mod support;
mod upgrade;
mod workbook;
