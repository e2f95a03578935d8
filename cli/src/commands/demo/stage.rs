//! The function on a local stack of its own, with a clock that the stories move.

use std::{
    sync::{Arc, mpsc},
    time::Duration,
};

use amwal_local::{
    self as local, Database, Email, Inbox, Stack,
    gateway::{self, Format},
    signer::{self, Form, Signer},
};
use amwal_webhooks::{Receiver, order::Order, store::Store, values::time::Time};
use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::Value;

use crate::output::rows;

const BETWEEN_DELIVERIES: Duration = Duration::from_secs(5 * 60);

pub struct Stage {
    pub stack: Stack,
    pub receiver: Arc<Receiver>,
    pub store: Store,
    pub now: Time,
    signer: Signer,
    inbox: mpsc::Receiver<Email>,
}

#[derive(Serialize)]
pub struct Step {
    pub happened: &'static str,
    pub decision: String,
    pub emails: Vec<Email>,
}

impl Stage {
    /// The desk is on if it is given a server to be on.
    pub async fn start(now: Time, desk_origin: Option<&str>) -> Result<Self> {
        let (deliver, inbox) = mpsc::channel();
        let stack =
            Stack::start(Database::memory()?, Inbox::new(move |email| _ = deliver.send(email)))
                .await?;
        let signer = Signer::new(Signer::new_key()?);
        stack.set_desk_secret(&signer.desk_secret()?);

        let mut variables = local::variables(&signer.public_key()?);
        if let Some(origin) = desk_origin {
            variables.extend(local::desk_variables(origin));
            // The samples are sandbox orders, and the list of work shows only the stack's own.
            variables.insert("AMWAL_ENVIRONMENT", "SANDBOX".into());
        }
        variables.extend([
            ("SUMMARY_HOUR", "8".into()),
            ("AMWAL_SECRET_ID", "local".into()),
            ("AMWAL_BASE_URL", stack.url.clone()),
        ]);
        let config = stack.config().await;
        let receiver = Arc::new(Receiver::new(local::settings(&variables)?, &config, |_| {}));
        Ok(Self {
            stack,
            receiver,
            store: Store::new(&config, local::TABLE, None),
            now,
            signer,
            inbox,
        })
    }

    pub async fn invoke(&self, event: &Value) -> Result<Value> {
        Ok(self.receiver.invoke(&event.to_string(), "demo", self.now, local::TIMEOUT).await?)
    }

    /// Amwal posts the payload, and its API knows the same.
    pub async fn deliver(&mut self, happened: &'static str, payload: &Value) -> Result<Step> {
        self.now = self.now.plus(BETWEEN_DELIVERIES);
        let body = payload.to_string().into_bytes();
        let signature = self.signer.sign(&body, Form::Fields)?;
        self.stack.amwal.learn(payload);
        self.invoke(&gateway::event(Format::V2, "POST", &signer::headers(&signature), &body))
            .await?;
        self.step(happened, payload).await
    }

    /// What the table now says of the payload's order, and the emails since the last step.
    pub async fn step(&self, happened: &'static str, payload: &Value) -> Result<Step> {
        let decision = rows::verdict(&self.order_of(payload).await?);
        Ok(Step { happened, decision, emails: self.new_emails() })
    }

    pub async fn order_of(&self, payload: &Value) -> Result<Order> {
        let history =
            self.store.look_up(payload["data"]["id"].as_str().unwrap_or_default()).await?.pop();
        history.and_then(|history| history.order).context("the order was not stored")
    }

    pub fn new_emails(&self) -> Vec<Email> {
        self.inbox.try_iter().collect()
    }
}
