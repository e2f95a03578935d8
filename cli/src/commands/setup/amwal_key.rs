//! How the stack gets Amwal's key. Amwal shows a key once, and each registration adds a webhook.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use amwal_local::signer::bare_base64;
use amwal_webhooks::{
    amwal::Environment, context::settings::Settings, merchant_api::Client, values::time::Time,
};
use anyhow::{Context, Result, bail, ensure};

use super::sam::Parameters;
use crate::{
    amwal::{registration::Registration, webhook},
    commands::keys::hashes_of,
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
        let is_given = given.is_some();
        let in_home = || Some(env::home_dir()?.join(format!("{stack}.json")));
        let file = given.or_else(in_home).context("there is no home folder. Give --key-file")?;
        let saved = || file.exists().then(|| read_saved(&file, stack, environment));

        if let Some(settings) = settings_with_a_key(target).await? {
            if is_given && let Some(key) = saved() {
                refuse_to_replace(&settings, &key?)?;
            }
            if register_again {
                output::note("The stack has a key already, so no webhook is registered.");
            }
            return Ok(Self { file, state: KeyState::InTheStack });
        }

        let url =
            target.and_then(Target::stack).map(|stack| stack.output("WebhookUrl")).transpose()?;
        let is_for_this_address = |key: &KeyFile| {
            key.issued_for.as_ref().is_some_and(|issued_for| Some(&*issued_for.url) == url)
        };
        let state = match saved() {
            None => KeyState::ToBeRegistered,
            // A saved key is used even with --register-again, since an earlier run with that flag
            // may have stopped after it saved the key.
            Some(Ok(key)) if is_for_this_address(&key) && key.fingerprints.is_empty() => {
                KeyState::ToBeChecked(key)
            }
            Some(Ok(key)) if is_for_this_address(&key) => KeyState::Saved(key),
            Some(_) if register_again => KeyState::ToBeRegistered,
            Some(Ok(key)) if key.issued_for.is_none() && url.is_some() => {
                KeyState::ToBeChecked(key)
            }
            Some(Ok(_)) => bail!(
                "{} has the key of another address, such as that of a deleted stack or of another \
                 region. Check the account and the region. If they are right, run setup with \
                 --register-again, and delete the old webhook in Amwal's portal if it is not needed",
                file.display()
            ),
            Some(Err(error)) => return Err(error),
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
        Ok(Parameters::from([
            ("AmwalPublicKeys".into(), bare_base64(key.public_key.as_ref())?),
            ("AmwalApiKeyHashes".into(), hashes_of(&key.fingerprints)),
        ]))
    }
}

/// `None` if there is no stack, or if it still lacks Amwal's key.
async fn settings_with_a_key(target: Option<&Target>) -> Result<Option<Settings>> {
    let Some(target) = target else { return Ok(None) };
    let settings = target.settings().await.context("cannot read the function's settings")?;
    Ok(settings.filter(|settings| settings.missing_key().is_none()))
}

fn refuse_to_replace(settings: &Settings, key: &KeyFile) -> Result<()> {
    ensure!(
        settings.public_keys.iter().any(|own| own.as_ref() == key.public_key.as_ref()),
        "the stack has a key already, and setup never replaces one. The manual says how to rotate it"
    );
    Ok(())
}

/// The key's file is made before Amwal is called. So an empty file means that a call was made, and
/// that its reply never came.
fn read_saved(file: &Path, stack: &str, environment: &Environment) -> Result<KeyFile> {
    ensure!(
        fs::metadata(file)?.len() > 0,
        "an earlier run asked Amwal for a key and got no reply, so a webhook may exist whose key is \
         lost. {REGISTER_AGAIN}"
    );
    let key = KeyFile::read(file)
        .map_err(|error| anyhow::anyhow!("{error:#}. If the key is lost: {REGISTER_AGAIN}"))?;
    if let Some(issued_for) = &key.issued_for {
        issued_for
            .refuse_another(Some(stack), Some(environment))
            .with_context(|| format!("cannot use {}", file.display()))?;
    }
    Ok(key)
}

/// Renames the key's file, so that no key is ever deleted.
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
        key.fingerprints.extend(api_key.usable_fingerprint());
    }
    Ok(key)
}
