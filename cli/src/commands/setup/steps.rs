//! The steps that change something, and what each leaves behind if it fails.

use std::{
    fs,
    io::Write,
    path::PathBuf,
    time::{Duration, SystemTime},
};

use amwal_webhooks::{
    amwal::{ApiKeyHash, Environment},
    aws::Deadline,
    values::time::Time,
};
use anyhow::{Context, Result, anyhow};
use tokio::sync::Mutex;

use super::{
    account::Account,
    amwal_key::{KeyPlan, KeyState},
    ending::Ending,
    probe::{self, WayBack},
    questions::Questions,
    release::Release,
    sam::{Parameters, Sam},
    wishes::{PROTECT_TABLE, Wishes},
};
use crate::{
    Options,
    amwal::merchant_api::ApiArgs,
    commands::{replay, shop_key},
    connect::{
        stack_apis,
        target::{Deployed, Target},
    },
    input::{files, key_file::IssuedFor},
    output,
};

/// Ctrl-C waits while this is held: until Amwal's key is saved, or SAM's copy of it is deleted.
static KEY_IN_HAND: Mutex<()> = Mutex::const_new(());

pub struct Setup<'a> {
    pub options: &'a Options,
    pub api: ApiArgs,
    pub questions: Questions,
    pub release: Release,
    pub account: Account,
    pub sam: Sam,
    pub name: String,
    pub environment: Environment,
    /// `None` until the stack is made.
    pub target: Option<Target>,
    pub key: KeyPlan,
    pub wishes: Wishes,
}

#[derive(Clone, Copy)]
pub enum Step {
    Build,
    Create,
    Start,
    Register,
    CheckKey,
    DeployKey,
    Update,
    Probe,
    Protect,
    Replay,
    Check,
}

impl Step {
    pub fn title(self) -> &'static str {
        match self {
            Self::Build => "Build the function, which takes some minutes",
            Self::Create => "Deploy the stack without a key, so that it has an address",
            Self::Start => "Check that the function runs",
            Self::Register => "Register that address with Amwal as a new webhook, and save its key",
            Self::CheckKey => "Ask Amwal whether the key in the file is this stack's",
            Self::DeployKey => "Deploy Amwal's key",
            Self::Update => "Deploy this release, and keep every other parameter",
            Self::Probe => "Check that the address takes webhooks",
            Self::Protect => "Protect the stack from being deleted",
            Self::Replay => "Work out again any order that an earlier release wrote",
            Self::Check => "Check the stack, and send a test email if none was sent yet",
        }
    }

    fn if_it_fails(self) -> &'static str {
        match self {
            Self::Build => {
                "Nothing in AWS or at Amwal was changed. A build needs Rust and cargo-lambda."
            }
            Self::Create => {
                "Amwal was not called. If AWS keeps a failed stack, the next run says how to remove it."
            }
            Self::Start => "Amwal was not called, so it sends nothing to this stack yet.",
            Self::Register | Self::CheckKey => {
                "The stack is there, and answers 503 until it has a key."
            }
            Self::DeployKey => {
                "Amwal's key is safe in its file. Until it is deployed, Amwal's deliveries are lost."
            }
            Self::Update => "AWS keeps the stack as it was, and it goes on taking deliveries.",
            Self::Probe => "The release is deployed, and setup has done nothing more.",
            Self::Protect => "The stack takes deliveries, but one command can delete it.",
            Self::Replay => {
                "The release is deployed. Until this step is done, an old order can wrongly be ready."
            }
            Self::Check => "The stack is deployed, and has Amwal's key.",
        }
    }
}

impl Setup<'_> {
    pub fn steps(&self) -> Vec<Step> {
        let mut steps = Vec::from_iter(self.release.is_a_clone.then_some(Step::Build));
        if self.key.needs_amwal() {
            // An earlier run may have made the stack with a function that does not run.
            steps.extend([Step::Create, Step::Start]);
        }
        steps.extend(match self.key.state {
            KeyState::InTheStack => vec![Step::Update],
            KeyState::Saved(_) => vec![Step::DeployKey],
            KeyState::ToBeChecked(_) => vec![Step::CheckKey, Step::DeployKey],
            KeyState::ToBeRegistered => vec![Step::Register, Step::DeployKey],
        });
        steps.push(Step::Probe);
        let is_protected = self.stack().is_some_and(|stack| stack.has_termination_protection);
        if self.environment == Environment::Production && !is_protected {
            steps.push(Step::Protect);
        }
        if matches!(self.key.state, KeyState::InTheStack) {
            steps.push(Step::Replay);
        }
        steps.push(Step::Check);
        steps
    }

    pub async fn carry_out(mut self) -> Result<()> {
        tokio::spawn(stop_safely_on_ctrl_c());
        let mut ending =
            Ending::before_any_step(self.stack(), &self.key, &self.wishes, self.shop_key_file());
        let (steps, way_back) = (self.steps(), self.way_back()?);
        for (number, step) in (1..).zip(&steps) {
            output::lines(&format!("\n[{number}/{}] {}", steps.len(), step.title()))?;
            self.take(*step, &mut ending, &way_back).await.inspect_err(|_| {
                output::note(&format!("Step {number} failed. {}", step.if_it_fails()));
                output::note("Fix the cause below, and run the same command again. It does only what is left.");
            })?;
        }
        Ok(())
    }

    async fn take(&mut self, step: Step, ending: &mut Ending, way_back: &WayBack) -> Result<()> {
        match step {
            Step::Build => {
                self.sam.build()?;
                self.release.check_processor(self.wishes.value_of("Architecture", self.stack()))
            }
            Step::Create | Step::DeployKey | Step::Update => self.deploy().await,
            Step::Start => probe::function_starts(self.deployed()?).await,
            Step::Register | Step::CheckKey => self.get_key().await,
            Step::Probe => probe::address_answers(self.deployed()?, self.options)
                .await
                .inspect_err(|_| way_back.show()),
            Step::Protect => {
                stack_apis::protect_stack(&self.account.config, &self.name).await?;
                self.target = Some(self.account.deployed_stack(&self.name).await?);
                Ok(())
            }
            Step::Replay => {
                ending.has_replayed = self.replay_if_needed().await?;
                Ok(())
            }
            Step::Check => {
                ending
                    .tell(self.target()?, &self.account, &self.api, &self.questions, self.options)
                    .await
            }
        }
    }

    async fn deploy(&mut self) -> Result<()> {
        if std::mem::take(&mut self.wishes.turns_on_shop_api) {
            self.make_shop_key()?;
        }
        let mut parameters = self.wishes.parameters.clone();
        parameters.extend(self.key.parameters()?);
        // If a first deployment fails, CloudFormation must be able to remove its table again.
        if self.target.is_none() {
            parameters.remove(PROTECT_TABLE);
        }
        let began = SystemTime::now();
        let deployed = {
            let _key_in_hand = KEY_IN_HAND.lock().await;
            self.sam.deploy(&parameters, self.stack().map_or(&[], |stack| &stack.tags))
        };
        if let Err(error) = deployed {
            return Err(match self.account.cause_of_failure_since(&self.name, began).await {
                Some(cause) => anyhow!("the deployment failed at {cause}"),
                None => error,
            });
        }
        self.target = Some(self.account.deployed_stack(&self.name).await?);
        Ok(())
    }

    /// It must be asked before any step, while the stack is still as it was.
    fn way_back(&self) -> Result<WayBack> {
        let has_worked = matches!(self.key.state, KeyState::InTheStack);
        let mut earlier_parameters = Parameters::new();
        for name in self.wishes.parameters.keys().filter(|name| *name != PROTECT_TABLE) {
            let earlier = self.stack().and_then(|stack| stack.parameter_even_if_empty(name));
            earlier_parameters.extend(earlier.map(|value| (name.clone(), value.to_owned())));
        }
        let deploy = self.sam.deploy_by_hand(&self.name, &self.account, &earlier_parameters)?;
        Ok(WayBack {
            deploy: has_worked.then_some(deploy),
            amwalctl: self.account.amwalctl(&self.name),
            began: Time::now(),
        })
    }

    /// The stack gets only its hash. The key waits in a file until it has been shown.
    fn make_shop_key(&mut self) -> Result<()> {
        let (key, path) = (shop_key::new_key()?, self.shop_key_file());
        let _ = fs::remove_file(&path);
        files::create_private(&path)
            .and_then(|mut file| file.write_all(key.as_bytes()))
            .with_context(|| format!("cannot write {}", path.display()))?;
        self.wishes.set("ShopApiKeyHashes", &ApiKeyHash::of(&key).to_string());
        Ok(())
    }

    async fn get_key(&mut self) -> Result<()> {
        let merchant_key =
            self.wishes.value_of("AmwalMerchantKey", self.stack()).map(str::to_owned);
        let mut client = self.api.client(merchant_key, Duration::ZERO, self.options).await?;
        let url = self.deployed()?.output("WebhookUrl")?.to_owned();
        let stack = IssuedFor {
            stack: self.name.clone(),
            environment: Some(self.environment.clone()),
            url,
        };
        let _key_in_hand = KEY_IN_HAND.lock().await;
        self.key.get_from_amwal(&mut client, stack).await
    }

    async fn replay_if_needed(&self) -> Result<bool> {
        let target = self.target()?;
        if !target.store().awaits_replay(Deadline::interactive()).await? {
            return output::line("There is none.").map(|()| false);
        }
        replay::orders::all(None, false, target, self.options).await.map(|()| true)
    }

    fn shop_key_file(&self) -> PathBuf {
        self.key.file.with_extension("shop-key")
    }

    fn target(&self) -> Result<&Target> {
        self.target.as_ref().context("there is no stack")
    }

    fn deployed(&self) -> Result<&Deployed> {
        self.stack().context("there is no stack")
    }

    fn stack(&self) -> Option<&Deployed> {
        self.target.as_ref()?.stack()
    }
}

async fn stop_safely_on_ctrl_c() {
    const STOPPED_BY_CTRL_C: i32 = 130;

    if tokio::signal::ctrl_c().await.is_ok() {
        let _no_key_in_hand = KEY_IN_HAND.lock().await;
        output::note("Stopped. Run the same command again, and it does only what is left.");
        std::process::exit(STOPPED_BY_CTRL_C);
    }
}
