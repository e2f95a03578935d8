//! How the stack gets Amwal's key. Amwal shows a key once, and each registration adds a webhook.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use amwal_local::signer::bare_base64;
use amwal_webhooks::{
    amwal::{ApiKeyHash, Environment},
    merchant_api::Client,
    values::time::Time,
};
use anyhow::{Context, Result, bail, ensure};

use super::sam::Parameters;
use crate::{
    amwal::{registration::Registration, webhook},
    commands::keys::is_fingerprint,
    connect::target::Target,
    input::key_file::{IssuedFor, KeyFile},
    output,
};

const REGISTER_AGAIN: &str = "If Amwal's portal has a webhook for this stack, delete it there. \
    Then run setup with --register-again";

pub struct KeyPlan {
    pub file: PathBuf,
    pub state: KeyState,
}

pub enum KeyState {
    InTheStack,
    /// The file says that it is this stack's.
    Saved(KeyFile),
    /// The file does not say whose it is, so Amwal must be asked.
    ToBeChecked(KeyFile),
    ToBeRegistered,
}

impl KeyPlan {
    /// `target` is `None` if the stack has yet to be made.
    pub async fn find(
        given: Option<PathBuf>,
        register_again: bool,
        stack: &str,
        environment: &Environment,
        target: Option<&Target>,
    ) -> Result<Self> {
        let in_home = || Some(env::home_dir()?.join(format!("{stack}.json")));
        let file =
            given.clone().or_else(in_home).context("there is no home folder. Give --key-file")?;
        let read = || {
            let key = read_saved(&file)?;
            key.issued_for
                .iter()
                .try_for_each(|issued_for| {
                    issued_for.refuse_another(Some(stack), Some(environment))
                })
                .with_context(|| format!("cannot use {}", file.display()))?;
            anyhow::Ok(key)
        };

        let settings = match target {
            Some(target) => {
                target.settings().await.context("cannot read the function's settings")?
            }
            None => None,
        };
        if let Some(settings) = settings.filter(|settings| settings.missing_key().is_none()) {
            let other_key =
                given.filter(|file| file.exists()).map(|_| read()).transpose()?.filter(|key| {
                    !settings.public_keys.iter().any(|own| own.as_ref() == key.public_key.as_ref())
                });
            ensure!(
                other_key.is_none(),
                "the stack has a key already, and setup never replaces one. The manual says how to rotate it"
            );
            if register_again {
                output::note("The stack has a key already, so no webhook is registered.");
            }
            return Ok(Self { file, state: KeyState::InTheStack });
        }
        let url =
            target.and_then(Target::stack).map(|stack| stack.output("WebhookUrl")).transpose()?;
        // A run with --register-again may itself have been stopped, after it had saved its key.
        let has_this_address =
            |key: KeyFile| key.issued_for.is_some_and(|issued| Some(&*issued.url) == url);
        if !file.exists() || (register_again && !read().is_ok_and(has_this_address)) {
            return Ok(Self { file, state: KeyState::ToBeRegistered });
        }

        let key = read()?;
        let is_for_this_address =
            key.issued_for.as_ref().map(|issued_for| Some(&*issued_for.url) == url);
        let state = match is_for_this_address {
            Some(true) if !key.fingerprints.is_empty() => KeyState::Saved(key),
            Some(true) | None if url.is_some() => KeyState::ToBeChecked(key),
            _ => bail!(
                "{} has the key of another address, such as that of a deleted stack or of another \
                 region. Check the account and the region. If they are right, run setup with \
                 --register-again, and delete the old webhook in Amwal's portal if it is not needed",
                file.display()
            ),
        };
        Ok(Self { file, state })
    }

    pub fn needs_amwal(&self) -> bool {
        matches!(self.state, KeyState::ToBeChecked(_) | KeyState::ToBeRegistered)
    }

    /// Afterwards the key is saved, and known to be this stack's.
    pub async fn get_from_amwal(&mut self, client: &mut Client, stack: IssuedFor) -> Result<()> {
        let url = stack.url.clone();
        let key = match std::mem::replace(&mut self.state, KeyState::ToBeRegistered) {
            KeyState::ToBeChecked(key) => checked_at_amwal(key, client, &stack).await?,
            _ => {
                set_aside(&self.file)?;
                Registration { url: &url, issued_for: Some(stack), file: &self.file }
                    .carry_out(client)
                    .await?
            }
        };
        ensure!(!key.fingerprints.is_empty(), "Amwal gave a key without its fingerprint");
        self.state = KeyState::Saved(key);
        Ok(())
    }

    /// There are none unless a saved key is still to be deployed.
    pub fn parameters(&self) -> Result<Parameters> {
        let KeyState::Saved(key) = &self.state else { return Ok(Parameters::new()) };
        let hashes =
            Vec::from_iter(key.fingerprints.iter().map(|text| ApiKeyHash::of(text).to_string()));
        Ok(Parameters::from([
            ("AmwalPublicKeys".into(), bare_base64(key.public_key.as_ref())?),
            ("AmwalApiKeyHashes".into(), hashes.join(",")),
        ]))
    }
}

/// The file is made before Amwal is called. So an empty one is of a call whose reply never came.
fn read_saved(file: &Path) -> Result<KeyFile> {
    ensure!(
        fs::metadata(file)?.len() > 0,
        "an earlier run asked Amwal for a key and got no reply, so a webhook may exist whose key is \
         lost. {REGISTER_AGAIN}"
    );
    KeyFile::read(file)
        .map_err(|error| anyhow::anyhow!("{error:#}. If the key is lost: {REGISTER_AGAIN}"))
}

/// No key is ever deleted.
fn set_aside(file: &Path) -> Result<()> {
    if !file.exists() {
        return Ok(());
    }
    let old =
        file.with_added_extension(format!("old-{}", Time::now().timestamp().as_millisecond()));
    fs::rename(file, &old).with_context(|| format!("cannot rename {}", file.display()))?;
    output::note(&format!("The earlier file is now {}.", old.display()));
    Ok(())
}

async fn checked_at_amwal(
    mut key: KeyFile,
    client: &mut Client,
    stack: &IssuedFor,
) -> Result<KeyFile> {
    let webhook = webhook::of_key(client, &key.public_key).await;
    let webhook = webhook
        .context("cannot ask Amwal whose key this is. Deploy it by hand, as the manual says")?;
    let webhook = webhook.context("Amwal knows no webhook with this key in this environment")?;
    let (api_key, endpoint) = (webhook.api_key.or_empty(), webhook.webhook_endpoint.or_empty());
    if let (Some(of_key), Some(of_stack)) = (&api_key.environment, &stack.environment) {
        ensure!(!of_key.excludes(of_stack), "the key is for {of_key}, and not for {of_stack}");
    }
    ensure!(
        endpoint.url.as_ref() == Some(&stack.url),
        "the key's webhook does not point at {}. Correct it in Amwal's portal",
        stack.url
    );
    if key.fingerprints.is_empty() {
        key.fingerprints.extend(api_key.key_fingerprint.filter(|given| is_fingerprint(given)));
    }
    Ok(key)
}
