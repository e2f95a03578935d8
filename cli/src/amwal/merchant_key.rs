//! The merchant key, which picks Amwal's environment, and whether it fits the stack.

use amwal_webhooks::amwal::Environment;
use anyhow::{Result, bail, ensure};

use crate::{
    Options,
    connect::target::{Kind, Target},
    variable,
};

/// The key that a call to Amwal would carry, and the environment in which that call belongs.
pub struct MerchantKey {
    key: Option<String>,
    environment: Option<Environment>,
}

impl MerchantKey {
    /// For a command that need not be given a stack.
    pub async fn of(options: &Options) -> Result<Self> {
        if options.has_target() {
            return Self::of_target(&Target::connect(options).await?).await;
        }
        Ok(Self { key: variable("AMWAL_MERCHANT_KEY"), environment: None })
    }

    /// This process's own key, or else the stack's.
    pub async fn of_target(target: &Target) -> Result<Self> {
        let of_stack = match &target.kind {
            Kind::Stack(stack) => match target.settings().await {
                Ok(Some(settings)) => settings.merchant_key().map(str::to_owned),
                _ => stack.variable("AMWAL_MERCHANT_KEY"),
            },
            Kind::Table | Kind::Local(..) => None,
        };
        let environment = target.writer().await?.policy().environment.clone();
        Ok(Self { key: variable("AMWAL_MERCHANT_KEY").or(of_stack), environment })
    }

    /// The stack's, or else the one that the key picks.
    pub fn environment(&self) -> Option<Environment> {
        self.environment.clone().or_else(|| Environment::of_merchant_key(self.key.as_deref()?))
    }

    /// The key for a call that only asks. It must not be of the other environment.
    pub fn for_asking(self) -> Result<Option<String>> {
        let of_key = self.key.as_deref().and_then(Environment::of_merchant_key);
        if let (Some(of_key), Some(of_stack)) = (of_key, &self.environment)
            && of_key.excludes(of_stack)
        {
            bail!(
                "the merchant key is for {of_key}, and the stack takes only {of_stack}. Correct \
                 AMWAL_MERCHANT_KEY, or the stack's AmwalMerchantKey"
            );
        }
        Ok(self.key)
    }

    /// The key for a call that changes something at Amwal.
    pub fn for_changing(self) -> Result<Option<String>> {
        ensure!(
            self.key.is_some() || self.environment != Some(Environment::Sandbox),
            "the stack takes only SANDBOX, and a call without a merchant key goes to Amwal's \
             production. Set AMWAL_MERCHANT_KEY to the key that starts with sandbox-amwal-"
        );
        self.for_asking()
    }
}
