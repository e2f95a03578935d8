//! The function from the outside: Lambda events in, and the real SDK out to an embedded DynamoDB.
//! Tokio's clock is paused in every test, so pauses and timeouts take no real time.

mod alerts;
mod answers;
mod authentication;
mod cases;
mod decisions;
mod desk_access;
mod desk_forms;
mod desk_pages;
mod docs;
mod environments;
mod erase;
mod feed;
mod format;
mod layers;
mod limits;
mod lives;
mod lookup;
mod newer_writer;
mod odd_input;
mod outages;
mod overruling;
mod paid_twice;
mod reading;
mod reconcile;
mod replay;
mod round;
mod samples;
mod settings;
mod simulation;
mod state;
mod summary;
mod support;
mod sweep;
mod template;
