//! `amwalctl`, run as a process.

mod amwal_api;
mod cases;
mod desk;
mod erase;
mod keys;
mod ledger;
mod local;
mod manual;
mod money;
mod network;
mod reading;
mod reconcile;
mod restore;
mod support;
mod upgrade;
mod workbook;
