//! Signs in to AWS once, before any call's time limit begins: a person may have to touch a key.

use std::{
    borrow::Cow,
    pin::pin,
    time::{Duration, SystemTime},
};

use amwal_webhooks::aws::Fault;
use anyhow::{Result, bail};
use aws_config::profile::{self, ProfileSet};
use aws_credential_types::{
    Credentials,
    provider::{self, ProvideCredentials, SharedCredentialsProvider, future},
};
use aws_types::os_shim_internal::{Env, Fs};
use tokio::{sync::Mutex, time::timeout};

use crate::{Options, output, variable};

const SAY_SO_AFTER: Duration = Duration::from_secs(2);
/// The SDK asks for new credentials some seconds before the old ones expire.
const RENEW_BEFORE: Duration = Duration::from_secs(60);

/// The profiles, with the chosen one selected. One that cannot be read is reported at sign-in.
pub async fn profiles(options: &Options) -> Option<ProfileSet> {
    let name = options.profile.clone().map(Cow::Owned);
    profile::load(&Fs::real(), &Env::real(), &Default::default(), name).await.ok()
}

/// The SDK cannot ask for an MFA code, and would assume the role without one.
pub async fn refuse_profile_with_mfa(options: &Options) -> Result<()> {
    let keys_outrank_profile = options.profile.is_none() && variable("AWS_ACCESS_KEY_ID").is_some();
    let Some(profiles) = profiles(options).await.filter(|_| !keys_outrank_profile) else {
        return Ok(());
    };
    let chosen = profiles.selected_profile();
    let (mut next, mut visited) = (Some(chosen), Vec::new());
    while let Some(name) = next.filter(|name| !visited.contains(name))
        && let Some(profile) = profiles.get_profile(name)
        && profile.get("role_arn").is_some()
    {
        if profile.get("mfa_serial").is_some() {
            bail!(
                "the profile {name} needs an MFA code, which amwalctl cannot ask for. Run \
                 eval \"$(aws configure export-credentials --profile {chosen} --format env)\" \
                 and then this command again, with --region in place of --profile"
            );
        }
        visited.push(name);
        next = profile.get("source_profile");
    }
    Ok(())
}

/// Credentials that are asked for once, and again only when they are about to expire.
#[derive(Debug)]
pub struct Session {
    source: SharedCredentialsProvider,
    current: Mutex<Credentials>,
}

impl Session {
    /// Waits for as long as `source` takes.
    pub async fn begin(source: SharedCredentialsProvider) -> Result<Self, Fault> {
        let signed_in = {
            let mut signing_in = pin!(source.provide_credentials());
            match timeout(SAY_SO_AFTER, &mut signing_in).await {
                Ok(result) => result,
                Err(_) => {
                    output::note(
                        "Waiting for AWS credentials. If your sign-in asks for a touch, give it now.",
                    );
                    signing_in.await
                }
            }
        };
        let credentials = signed_in.map_err(|error| Fault::no_credentials("signing in", &error))?;
        Ok(Self { source, current: Mutex::new(credentials) })
    }

    async fn credentials(&self) -> provider::Result {
        let mut current = self.current.lock().await;
        let soon = SystemTime::now() + RENEW_BEFORE;
        if current.expiry().is_some_and(|expiry| expiry < soon) {
            *current = self.source.provide_credentials().await?;
        }
        Ok(current.clone())
    }
}

impl ProvideCredentials for Session {
    fn provide_credentials<'a>(&'a self) -> future::ProvideCredentials<'a>
    where
        Self: 'a,
    {
        future::ProvideCredentials::new(self.credentials())
    }
}
