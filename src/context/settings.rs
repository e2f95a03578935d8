//! The function's environment variables, checked once at start-up.

use std::time::Duration;

pub use crate::values::variables::SettingsError;
use crate::{
    amwal::{ApiKeyHash, Code, Environment, PublicKey},
    merchant_api::{self, Address},
    store::Policy,
    values::{time::DAY, variables::Variables},
    words::Language,
};

/// What the function is told by its stack.
pub struct Settings {
    pub(crate) table: String,
    pub(crate) topic_arn: String,
    pub(crate) change_topic_arn: Option<String>,
    pub(crate) operations_topic_arn: Option<String>,
    pub(crate) api_keys: Vec<ApiKeyHash>,
    pub(crate) shop_keys: Vec<ApiKeyHash>,
    pub(crate) spool_url: Option<String>,
    pub(crate) function_name: String,
    /// The keys that may have signed a delivery.
    pub public_keys: Vec<PublicKey>,
    /// How long payloads are kept; `None` is for ever.
    pub retention: Option<Duration>,
    environment: Option<Environment>,
    merchant_key: Option<String>,
    /// The hour, Riyadh time, from which the day's round is due; `None` is no round.
    pub summary_hour: Option<u8>,
    pub(crate) summary_reminders: Reminders,
    /// Whether each sweep reports how long it is since the last delivery, for the alarm on silence.
    pub(crate) reports_silence: bool,
    pub(crate) support_language: Language,
    pub(crate) secret_id: Option<String>,
    pub(crate) amwal_address: Address,
    /// `None` if the desk is off.
    pub desk: Option<DeskSettings>,
}

/// How often the summary repeats what support has been told already.
#[derive(Clone, Copy, Default, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Reminders {
    Daily,
    #[default]
    Weekly,
}

/// Where the desk is, and which secret signs its links.
#[derive(Clone)]
pub struct DeskSettings {
    pub(crate) url: String,
    pub(crate) secret_id: String,
}

impl DeskSettings {
    /// Reads `DESK_URL` and `DESK_SECRET_ID` through `lookup`. `None` if neither is set.
    pub fn read(lookup: impl Fn(&str) -> Option<String>) -> Result<Option<Self>, SettingsError> {
        let variables = Variables(lookup);
        match (variables.optional("DESK_URL", desk_url)?, variables.text("DESK_SECRET_ID")) {
            (Some(url), Some(secret_id)) => Ok(Some(Self { url, secret_id })),
            (None, None) => Ok(None),
            (Some(_), None) => {
                Err(SettingsError::new("DESK_SECRET_ID", "is not set, but DESK_URL is"))
            }
            (None, Some(_)) => {
                Err(SettingsError::new("DESK_URL", "is not set, but DESK_SECRET_ID is"))
            }
        }
    }
}

impl Settings {
    /// Reads the settings through `lookup`. An empty variable counts as unset.
    ///
    /// ```
    /// use amwal_webhooks::context::settings::Settings;
    ///
    /// let only_a_table = |name: &str| (name == "TABLE_NAME").then(|| "orders".to_owned());
    /// let error = Settings::read(only_a_table).err().unwrap();
    /// assert_eq!(error.to_string(), "ALERT_TOPIC_ARN is not set");
    /// ```
    pub fn read(lookup: impl Fn(&str) -> Option<String>) -> Result<Self, SettingsError> {
        let variables = Variables(&lookup);
        let mut settings = Self {
            desk: DeskSettings::read(&lookup)?,
            change_topic_arn: variables.optional("CHANGE_TOPIC_ARN", topic_arn)?,
            operations_topic_arn: variables.optional("OPERATIONS_TOPIC_ARN", topic_arn)?,
            table: variables.required("TABLE_NAME", table_name)?,
            topic_arn: variables.required("ALERT_TOPIC_ARN", topic_arn)?,
            public_keys: variables.list("AMWAL_PUBLIC_KEY", PublicKey::parse)?,
            api_keys: variables.list("AMWAL_API_KEY_SHA256", ApiKeyHash::parse)?,
            shop_keys: variables.list("SHOP_API_KEY_SHA256", ApiKeyHash::parse)?,
            spool_url: variables.optional("SPOOL_QUEUE_URL", url)?,
            retention: variables.optional("ARCHIVE_RETENTION_DAYS", retention)?.flatten(),
            environment: variables.optional("AMWAL_ENVIRONMENT", environment)?,
            merchant_key: variables.optional("AMWAL_MERCHANT_KEY", key)?,
            summary_hour: variables.optional("SUMMARY_HOUR", hour)?,
            summary_reminders: variables
                .optional("SUMMARY_REMINDERS", reminders)?
                .unwrap_or_default(),
            support_language: variables.optional("SUPPORT_LANGUAGE", language)?.unwrap_or_default(),
            reports_silence: variables.text("QUIET_DAYS").is_some_and(|days| days != "off"),
            secret_id: variables.text("AMWAL_SECRET_ID"),
            amwal_address: variables
                .optional("AMWAL_BASE_URL", Address::parse)?
                .unwrap_or_default(),
            function_name: variables
                .text("AWS_LAMBDA_FUNCTION_NAME")
                .unwrap_or_else(|| "local".into()),
        };
        if settings.change_topic_arn.as_ref() == Some(&settings.topic_arn) {
            return Err(SettingsError::new("CHANGE_TOPIC_ARN", "is support's topic"));
        }
        // Amwal's key must never open the shop's API. It is dropped from that list without an
        // error, because a function that refused to start would lose deliveries.
        settings.shop_keys.retain(|hash| !settings.api_keys.contains(hash));
        Ok(settings)
    }

    /// Whether a delivery with this `X-API-Key` is let in.
    pub fn accepts(&self, fingerprint: &str) -> bool {
        ApiKeyHash::of(fingerprint).is_among(&self.api_keys)
    }

    /// Whether this key opens the shop's API.
    pub fn accepts_shop_key(&self, key: &str) -> bool {
        ApiKeyHash::of(key).is_among(&self.shop_keys)
    }

    /// Whether any key opens the shop's API.
    pub fn has_shop_key(&self) -> bool {
        !self.shop_keys.is_empty()
    }

    /// What is sent to Amwal as `X-Amwal-Key`.
    pub fn merchant_key(&self) -> Option<&str> {
        self.merchant_key.as_deref()
    }

    /// Whether the merchant key is of the other environment than the one that the stack takes.
    pub fn has_key_of_other_environment(&self) -> bool {
        let of_key = self.merchant_key().and_then(Environment::of_merchant_key);
        of_key.zip(self.environment.as_ref()).is_some_and(|(of_key, own)| of_key.excludes(own))
    }

    /// How deliveries are to be recorded.
    pub fn policy(&self) -> Policy {
        Policy {
            retention: self.retention,
            environment: self.environment.clone(),
            publishes_changes: self.change_topic_arn.is_some(),
        }
    }

    /// The variable that must still be set before any delivery can be accepted.
    pub fn missing_key(&self) -> Option<&'static str> {
        if self.public_keys.is_empty() {
            Some("AMWAL_PUBLIC_KEY")
        } else if self.api_keys.is_empty() {
            Some("AMWAL_API_KEY_SHA256")
        } else {
            None
        }
    }
}

impl Policy {
    /// This policy, with each setting replaced if `lookup` has the function's variable for it.
    pub fn overridden(
        self,
        lookup: impl Fn(&str) -> Option<String>,
    ) -> Result<Self, SettingsError> {
        let variables = Variables(lookup);
        Ok(Self {
            retention: variables
                .optional("ARCHIVE_RETENTION_DAYS", retention)?
                .unwrap_or(self.retention),
            environment: variables.optional("AMWAL_ENVIRONMENT", environment)?.or(self.environment),
            publishes_changes: self.publishes_changes
                || variables.text("CHANGE_TOPIC_ARN").is_some(),
        })
    }
}

fn table_name(text: &str) -> Result<String, &'static str> {
    let is_name = (3..=255).contains(&text.len())
        && text
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || "_-.".contains(character));
    is_name.then(|| text.into()).ok_or("is not the name of a DynamoDB table")
}

fn topic_arn(text: &str) -> Result<String, &'static str> {
    match text.split(':').collect::<Vec<_>>()[..] {
        ["arn", _, "sns", _, _, name] if !name.is_empty() => Ok(text.into()),
        _ => Err("is not the ARN of an SNS topic (arn:aws:sns:REGION:ACCOUNT:NAME)"),
    }
}

fn url(text: &str) -> Result<String, &'static str> {
    let is_url = text.starts_with("https://") || text.starts_with("http://");
    is_url.then(|| text.into()).ok_or("is not a URL")
}

fn desk_url(text: &str) -> Result<String, &'static str> {
    url(text).ok().filter(|url| url.ends_with("/desk")).ok_or("is not a URL that ends in /desk")
}

fn environment(text: &str) -> Result<Environment, &'static str> {
    Some(Environment::from(text.to_owned()))
        .filter(Code::is_known)
        .ok_or("is neither PRODUCTION nor SANDBOX")
}

fn key(text: &str) -> Result<String, &'static str> {
    merchant_api::is_key(text).then(|| text.into()).ok_or("has a character that no key has")
}

fn hour(text: &str) -> Result<u8, &'static str> {
    text.parse().ok().filter(|hour| *hour < 24).ok_or("is not a whole hour from 0 to 23")
}

fn reminders(text: &str) -> Result<Reminders, &'static str> {
    text.parse().map_err(|_| "is neither daily nor weekly")
}

fn language(text: &str) -> Result<Language, &'static str> {
    text.parse().map_err(|_| "is neither en nor ar")
}

fn retention(text: &str) -> Result<Option<Duration>, &'static str> {
    let days: u16 = text.parse().map_err(|_| "is not a whole number of days from 0 to 65535")?;
    Ok((days > 0).then(|| DAY * days.into()))
}
