//! The function from the outside: Lambda events in, and the real SDK out to an embedded DynamoDB.
//! Tokio's clock is paused in every test, so pauses and timeouts take no real time.

mod alerts;
mod answers;
mod authentication;
mod decisions;
mod docs;
mod environments;
mod erase;
mod feed;
mod format;
mod limits;
mod lives;
mod odd_input;
mod outages;
mod reconcile;
mod recovery;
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
