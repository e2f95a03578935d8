//! Connects to what `--stack`, `--table` or `--local` names.

use std::collections::HashMap;

use amwal_local::{self as local, Inbox, Stack};
use amwal_webhooks::{
    aws::{self, Deadline, Fault},
    context::settings::Settings,
    store::{History, Policy, Store},
};
use anyhow::{Context, Result, bail, ensure};
use aws_config::SdkConfig;
use aws_sdk_sts::operation::get_caller_identity::GetCallerIdentityOutput;

use crate::{
    Options,
    connect::{local_dir::LocalDir, network::Network, stack_apis},
    input::typed,
};

pub struct Target {
    pub config: SdkConfig,
    pub table: String,
    pub kind: Kind,
}

pub enum Kind {
    Stack(Deployed),
    Table,
    Local(LocalDir, Stack),
}

/// A CloudFormation stack.
pub struct Deployed {
    pub name: String,
    /// Such as `UPDATE_COMPLETE`.
    pub status: String,
    pub has_termination_protection: bool,
    pub tags: Vec<(String, String)>,
    outputs: HashMap<String, String>,
    parameters: HashMap<String, String>,
    pub config: Box<SdkConfig>,
}

impl Options {
    pub fn has_target(&self) -> bool {
        self.stack.is_some() || self.table.is_some() || self.local
    }
}

impl Target {
    pub async fn connect(options: &Options) -> Result<Self> {
        match (&options.stack, &options.table, options.local) {
            (Some(name), None, false) => {
                Self::of_stack(Deployed::describe(&aws_config(options).await?, name).await?)
            }
            (None, Some(table), false) => Ok(Self {
                config: aws_config(options).await?,
                table: table.clone(),
                kind: Kind::Table,
            }),
            (None, None, true) => {
                let dir = options.local_dir();
                let stack = Stack::start(dir.existing_database()?, Inbox::new(drop)).await?;
                Ok(Self {
                    config: stack.config().await,
                    table: local::TABLE.into(),
                    kind: Kind::Local(dir, stack),
                })
            }
            _ => bail!("say where to look, with one of --stack NAME, --table NAME and --local"),
        }
    }

    pub fn of_stack(stack: Deployed) -> Result<Self> {
        let (config, table) = (SdkConfig::clone(&stack.config), stack.output("TableName")?.into());
        Ok(Self { config, table, kind: Kind::Stack(stack) })
    }

    /// `None` for a bare table, and for the local stack.
    pub fn stack(&self) -> Option<&Deployed> {
        if let Kind::Stack(stack) = &self.kind { Some(stack) } else { None }
    }

    pub fn store(&self) -> Store {
        Store::new(&self.config, &self.table, None)
    }

    /// A store that records as the function does.
    ///
    /// Without the right to read the function's settings, it goes by the stack's parameters. Without a
    /// stack, it goes by what the sweep has noted in the table. This process's own variables
    /// outrank both of those.
    pub async fn writer(&self) -> Result<Store> {
        let store = self.store();
        let policy = match &self.kind {
            Kind::Stack(stack) => match self.settings().await {
                Ok(Some(settings)) => return Ok(store.with_policy(settings.policy())),
                _ => Policy::default().overridden(|name| stack.variable(name))?,
            },
            Kind::Table | Kind::Local(..) => store.noted_policy(Deadline::interactive()).await?,
        };
        Ok(store.with_policy(policy.overridden(crate::variable)?))
    }

    /// The function's own settings. A bare table does not lead to them.
    pub async fn settings(&self) -> Result<Option<Settings>> {
        match &self.kind {
            Kind::Table => Ok(None),
            Kind::Local(dir, _) => {
                local::settings(&local::variables(&dir.signer()?.public_key()?)).map(Some)
            }
            Kind::Stack(stack) => {
                let variables =
                    stack_apis::function_variables(&self.config, stack.output("FunctionName")?)
                        .await?;
                Ok(Some(Settings::read(|name| variables.get(name).cloned())?))
            }
        }
    }

    /// Who is at work: the AWS identity, or on the local stack the computer's user.
    pub async fn identity(&self) -> Result<String> {
        const SAY_WHO: &str = "cannot tell who you are. Give your name with --by";

        if let Kind::Local(..) = self.kind {
            let user = crate::variable("USER").or_else(|| crate::variable("USERNAME"));
            return Ok(user.unwrap_or_else(|| "local".into()));
        }
        caller(&self.config).await.context(SAY_WHO)?.arn.context(SAY_WHO)
    }

    /// Everything that has this name; at least one.
    pub async fn look_up(&self, id: &str) -> Result<Vec<History>> {
        let histories = self.store().look_up(&typed::clean(id)).await?;
        ensure!(
            !histories.is_empty(),
            "nothing in {} has the id or reference {id}. If it is right, see `amwalctl list \
             quarantine`. After an upgrade, run `amwalctl replay --all` first",
            self.table
        );
        Ok(histories)
    }
}

/// The id of the one order among these, for a command that must not guess. `None` if none is one.
pub fn only_order(id: &str, histories: &[History]) -> Result<Option<String>> {
    let mut ids: Vec<String> =
        histories.iter().filter_map(|history| history.order_id.clone()).collect();
    ensure!(
        ids.len() <= 1,
        "several orders have the reference {id}. Name one of them: {}",
        ids.join(", ")
    );
    Ok(ids.pop())
}

pub async fn caller(config: &SdkConfig) -> Result<GetCallerIdentityOutput, Fault> {
    let request = aws_sdk_sts::Client::new(config).get_caller_identity();
    aws::call("GetCallerIdentity", Deadline::interactive(), || request.clone().send()).await
}

pub async fn aws_config(options: &Options) -> Result<SdkConfig> {
    Network::new(options).await?.aws_config(options).await
}

impl Deployed {
    pub async fn describe(config: &SdkConfig, name: &str) -> Result<Self> {
        let stack = stack_apis::describe_stack(config, name)
            .await
            .with_context(|| format!("cannot read the stack {name}"))?
            .with_context(|| format!("there is no stack {name}"))?;
        let outputs = stack.outputs.into_iter().flatten();
        let parameters = stack.parameters.into_iter().flatten();
        Ok(Self {
            name: stack.stack_name.unwrap_or_else(|| name.to_owned()),
            status: stack.stack_status.map(|status| status.to_string()).unwrap_or_default(),
            has_termination_protection: stack.enable_termination_protection == Some(true),
            tags: stack
                .tags
                .into_iter()
                .flatten()
                .filter_map(|tag| tag.key.zip(tag.value))
                .collect(),
            outputs: outputs
                .filter_map(|output| output.output_key.zip(output.output_value))
                .collect(),
            parameters: parameters
                .filter_map(|parameter| parameter.parameter_key.zip(parameter.parameter_value))
                .collect(),
            config: Box::new(config.clone()),
        })
    }

    /// One of the function's variables, from the parameter or the output that sets it.
    pub fn variable(&self, name: &str) -> Option<String> {
        let value = match name {
            "AMWAL_ENVIRONMENT" => self.parameter("AmwalEnvironment"),
            "AMWAL_MERCHANT_KEY" => self.parameter("AmwalMerchantKey"),
            "ARCHIVE_RETENTION_DAYS" => self.parameter("ArchiveRetentionDays"),
            "CHANGE_TOPIC_ARN" => self.output("ChangeTopicArn").ok(),
            "DESK_URL" => self.output("DeskUrl").ok(),
            "DESK_SECRET_ID" => self.output("DeskSecretArn").ok(),
            _ => None,
        };
        value.map(str::to_owned)
    }

    /// A stack that names no environment takes real payments too.
    pub fn takes_real_payments(&self) -> bool {
        self.parameter("AmwalEnvironment") != Some("SANDBOX")
    }

    /// The parameter's value, unless it is empty.
    pub fn parameter(&self, key: &str) -> Option<&str> {
        self.parameter_even_if_empty(key).filter(|value| !value.is_empty())
    }

    /// `None` only if the stack's release does not have the parameter.
    pub fn parameter_even_if_empty(&self, key: &str) -> Option<&str> {
        self.parameters.get(key).map(String::as_str)
    }

    pub fn output(&self, key: &str) -> Result<&str> {
        self.outputs.get(key).map(String::as_str).with_context(|| {
            format!("the stack {} has no output {key}. Check that it is amwal-webhooks, and fully deployed", self.name)
        })
    }
}
