//! Registers a webhook with Amwal, and keeps the key that Amwal shows only once.

use std::{fs, io::Write, path::Path};

use amwal_webhooks::merchant_api::{ApiError, Call, Client};
use anyhow::{Context, Result, anyhow, bail};

use super::merchant_api;
use crate::{
    input::{
        files,
        key_file::{IssuedFor, KeyFile},
    },
    output,
};

pub struct Registration<'a> {
    pub url: &'a str,
    /// `None` if only a URL was given.
    pub issued_for: Option<IssuedFor>,
    /// It must not exist yet.
    pub file: &'a Path,
}

/// Amwal may have made the webhook, though no key came back. The key's file is left empty.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct OutcomeUnknown(String);

impl Registration<'_> {
    pub async fn carry_out(&self, client: &mut Client) -> Result<KeyFile> {
        let saved = self.file.display();
        // Made before the call, so that no key is issued that has nowhere to go.
        let mut file = files::create_private(self.file).with_context(|| {
            format!("cannot create {saved}. A saved key is never overwritten: choose another file")
        })?;
        let api_key_name =
            self.issued_for.as_ref().map_or("amwal-webhooks", |issued| &issued.stack);
        let call = Call::Register { url: self.url, api_key_name };
        // Whatever part of the reply arrived is saved.
        let (reply, received) = match client.call(call, merchant_api::deadline()).await {
            Ok(reply) => (reply.body, Ok(())),
            Err(ApiError::NoReply { detail, partial }) if !partial.is_empty() => {
                (partial, Err(anyhow!(detail)))
            }
            Err(error) if error.status().is_some_and(|status| status < 500) => {
                let _ = fs::remove_file(self.file);
                bail!(merchant_api::explain(&error));
            }
            Err(error) => bail!(OutcomeUnknown(merchant_api::explain(&error))),
        };
        let labelled = self.issued_for.as_ref().and_then(|issued_for| issued_for.added_to(&reply));
        let lost = "Delete the new webhook in Amwal and register again";
        file.write_all(&labelled.unwrap_or(reply))
            .and_then(|()| file.sync_all())
            .with_context(|| format!("cannot write {saved}. {lost}"))?;
        received
            .with_context(|| format!("Amwal's reply broke off; what came is in {saved}. {lost}"))?;
        output::note(&format!(
            "Amwal's reply is saved in {saved}. It is secret, and Amwal will not show it again."
        ));
        KeyFile::read(self.file)
            .context("Amwal's reply has no key that can be used. Look in the saved file")
    }
}
