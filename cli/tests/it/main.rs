//! `amwalctl`, run as a process.

mod amwal_api;
mod cases;
mod desk;
mod erase;
mod histories;
mod keys;
mod ledger;
mod local;
mod manual;
mod network;
mod quarantine;
mod reading;
mod reconcile;
mod restore;
mod shipping;
mod support;
mod upgrade;
mod workbook;
