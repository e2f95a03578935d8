//! The function's environment variables, checked once at start-up.

use std::time::Duration;

use crate::{
    amwal::{ApiKeyHash, Code, Environment, PublicKey},
    merchant_api::{self, Address},
    store::Policy,
    time::DAY,
};

/// What the function is told by its stack.
pub struct Settings {
    pub(crate) table: String,
    pub(crate) topic_arn: String,
    pub(crate) change_topic_arn: Option<String>,
    pub(crate) api_keys: Vec<ApiKeyHash>,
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
    pub(crate) secret_id: Option<String>,
    pub(crate) amwal_address: Address,
}

/// A variable that is missing or wrong. The message never repeats its value.
#[derive(Debug, thiserror::Error)]
#[error("{variable} {problem}")]
pub struct SettingsError {
    pub(crate) variable: &'static str,
    pub(crate) problem: String,
}

impl Settings {
    /// Reads the settings through `lookup`. An empty variable counts as unset.
    pub fn read(lookup: impl Fn(&str) -> Option<String>) -> Result<Self, SettingsError> {
        let env = Env(lookup);
        let settings = Self {
            change_topic_arn: env.optional("CHANGE_TOPIC_ARN", topic_arn)?,
            table: env.required("TABLE_NAME", table_name)?,
            topic_arn: env.required("ALERT_TOPIC_ARN", topic_arn)?,
            public_keys: env.list("AMWAL_PUBLIC_KEY", PublicKey::parse)?,
            api_keys: env.list("AMWAL_API_KEY_SHA256", ApiKeyHash::parse)?,
            spool_url: env.optional("SPOOL_QUEUE_URL", url)?,
            retention: env.optional("ARCHIVE_RETENTION_DAYS", retention)?.flatten(),
            environment: env.optional("AMWAL_ENVIRONMENT", environment)?,
            merchant_key: env.optional("AMWAL_MERCHANT_KEY", key)?,
            summary_hour: env.optional("SUMMARY_HOUR", hour)?,
            secret_id: env.text("AMWAL_SECRET_ID"),
            amwal_address: env.optional("AMWAL_BASE_URL", Address::parse)?.unwrap_or_default(),
            function_name: env.text("AWS_LAMBDA_FUNCTION_NAME").unwrap_or_else(|| "local".into()),
        };
        if settings.change_topic_arn.as_ref() == Some(&settings.topic_arn) {
            return Err(SettingsError {
                variable: "CHANGE_TOPIC_ARN",
                problem: "is support's topic".into(),
            });
        }
        Ok(settings)
    }

    /// Whether a delivery with this `X-API-Key` is let in.
    pub fn accepts(&self, fingerprint: &str) -> bool {
        self.api_keys.contains(&ApiKeyHash::of(fingerprint))
    }

    /// What is sent to Amwal as `X-Amwal-Key`.
    pub fn merchant_key(&self) -> Option<&str> {
        self.merchant_key.as_deref()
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
    /// The same, with whichever of the function's variables `lookup` has in place of its own.
    pub fn overridden(
        self,
        lookup: impl Fn(&str) -> Option<String>,
    ) -> Result<Self, SettingsError> {
        let env = Env(lookup);
        Ok(Self {
            retention: env.optional("ARCHIVE_RETENTION_DAYS", retention)?.unwrap_or(self.retention),
            environment: env.optional("AMWAL_ENVIRONMENT", environment)?.or(self.environment),
            publishes_changes: self.publishes_changes || env.text("CHANGE_TOPIC_ARN").is_some(),
        })
    }
}

type Parser<T> = fn(&str) -> Result<T, &'static str>;

struct Env<F>(F);

impl<F: Fn(&str) -> Option<String>> Env<F> {
    fn text(&self, variable: &str) -> Option<String> {
        let value = self.0(variable)?;
        Some(value.trim().to_owned()).filter(|value| !value.is_empty())
    }

    fn optional<T>(
        &self,
        variable: &'static str,
        parse: Parser<T>,
    ) -> Result<Option<T>, SettingsError> {
        let parsed = self.text(variable).map(|value| parse(&value)).transpose();
        parsed.map_err(|problem| SettingsError { variable, problem: problem.into() })
    }

    fn required<T>(&self, variable: &'static str, parse: Parser<T>) -> Result<T, SettingsError> {
        let unset = || SettingsError { variable, problem: "is not set".into() };
        self.optional(variable, parse)?.ok_or_else(unset)
    }

    fn list<T>(&self, variable: &'static str, parse: Parser<T>) -> Result<Vec<T>, SettingsError> {
        let value = self.text(variable).unwrap_or_default();
        let entries = value.split(',').map(str::trim).filter(|entry| !entry.is_empty());
        (1..)
            .zip(entries)
            .map(|(n, entry)| {
                parse(entry).map_err(|problem| SettingsError {
                    variable,
                    problem: format!("entry {n} {problem}"),
                })
            })
            .collect()
    }
}

fn table_name(text: &str) -> Result<String, &'static str> {
    let is_name = (3..=255).contains(&text.len())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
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

fn retention(text: &str) -> Result<Option<Duration>, &'static str> {
    let days: u16 = text.parse().map_err(|_| "is not a whole number of days from 0 to 65535")?;
    Ok((days > 0).then(|| DAY * days.into()))
}
