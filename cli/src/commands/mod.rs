//! A file for each command.

pub mod act;
pub mod backup;
pub mod demo;
pub mod doctor;
pub mod erase;
pub mod export;
pub mod keys;
pub mod link;
pub mod list;
pub mod payload;
pub mod reconcile;
pub mod register;
pub mod replay;
pub mod resend;
pub mod restore;
pub mod send;
pub mod serve;
pub mod setup;
pub mod shop_key;
pub mod show;
pub mod summary;
