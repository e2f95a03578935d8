//! Signs links and checks them, under the secret that the stack has generated.

use std::{sync::OnceLock, time::Duration};

use aws_config::SdkConfig;
use tokio::sync::Mutex;

use super::{
    Link,
    key::{Secret, Unverified},
};
pub use crate::context::settings::DeskSettings;
use crate::{
    aws::{Deadline, Fault, SecretReader},
    values::time::Time,
};

/// A changed secret ends every link within this time.
const KEEP_SECRET_FOR: Duration = Duration::from_secs(60);
/// A shorter one could be guessed from a link.
const MIN_SECRET_CHARS: usize = 32;

/// Makes and checks the links of one desk. It reads the secret only when it needs it.
pub struct Signer {
    settings: DeskSettings,
    config: SdkConfig,
    reader: OnceLock<SecretReader>,
    /// The secret, and when it was asked for.
    kept: Mutex<Option<(Secret, Time)>>,
}

/// Whether a key lets its bearer in.
pub(crate) enum Admission {
    Admitted(Link),
    /// It is malformed, expired, or not signed with the present secret.
    TurnedAway,
}

impl Signer {
    /// Makes no call to AWS.
    pub fn new(config: &SdkConfig, settings: DeskSettings) -> Self {
        Self { settings, config: config.clone(), reader: OnceLock::new(), kept: Mutex::new(None) }
    }

    /// The address that opens what `link` names.
    pub async fn url_of(
        &self,
        link: &Link,
        now: Time,
        deadline: Deadline,
    ) -> Result<String, Fault> {
        let key = self.secret(now, deadline).await?.key_of(link);
        Ok(format!("{}/{key}", self.settings.url))
    }

    /// A link with a wrong signature, for `amwalctl doctor`. The desk must read its secret before
    /// it can turn this link away, so a 403 shows that the secret is readable.
    pub fn url_with_wrong_signature(desk_url: &str, now: Time) -> String {
        let link = Link::to_every_page("a check", now.plus(Duration::from_secs(3600)));
        let key = Secret::new("not the secret", desk_url).map(|secret| secret.key_of(&link));
        format!("{desk_url}/{}", key.unwrap_or_default())
    }

    pub(crate) async fn admit(
        &self,
        key: &str,
        now: Time,
        deadline: Deadline,
    ) -> Result<Admission, Fault> {
        let Some(key) = Unverified::parse(key).filter(|key| now < key.link.expires_at()) else {
            return Ok(Admission::TurnedAway);
        };
        if self.secret(now, deadline).await?.has_signed(&key) {
            Ok(Admission::Admitted(key.link))
        } else {
            Ok(Admission::TurnedAway)
        }
    }

    async fn secret(&self, now: Time, deadline: Deadline) -> Result<Secret, Fault> {
        let mut kept = self.kept.lock().await;
        if let Some((secret, asked_at)) = &*kept
            && now.distance(*asked_at) < KEEP_SECRET_FOR
        {
            return Ok(secret.clone());
        }
        let reader = self.reader.get_or_init(|| SecretReader::new(&self.config));
        let text = reader.read(&self.settings.secret_id, deadline).await?;
        let secret = Secret::new(&text, &self.settings.url)
            .filter(|_| text.len() >= MIN_SECRET_CHARS)
            .ok_or_else(|| {
                SecretReader::unfit("the desk's secret must have 32 characters or more")
            })?;
        *kept = Some((secret.clone(), now));
        Ok(secret)
    }
}
