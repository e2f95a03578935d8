//! The steps that change something, and what each leaves behind if it fails.

use std::{fs, io::Write, path::PathBuf, time::Duration};

use amwal_webhooks::{
    amwal::{ApiKeyHash, Environment},
    aws::Deadline,
};
use anyhow::{Context, Result};
use tokio::sync::Mutex;

use super::{
    account::Account,
    amwal_key::{KeyPlan, KeyState},
    ending::Ending,
    questions::Questions,
    release::Release,
    sam::Sam,
    wishes::Wishes,
};
use crate::{
    Options,
    amwal::merchant_api::ApiArgs,
    commands::{replay, shop_key},
    connect::target::{Deployed, Target},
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
enum Step {
    Build,
    Create,
    Register,
    CheckKey,
    DeployKey,
    Update,
    Replay,
    Check,
}

impl Step {
    fn title(self) -> &'static str {
        match self {
            Self::Build => "Build the function, which takes some minutes",
            Self::Create => "Make the stack, so that it has an address",
            Self::Register => "Register that address with Amwal as a new webhook, and save its key",
            Self::CheckKey => "Ask Amwal whether the key in the file is this stack's",
            Self::DeployKey => "Deploy Amwal's key",
            Self::Update => "Deploy this release, and keep every other parameter",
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
            Self::Register | Self::CheckKey => {
                "The stack is there, and answers 503 until it has a key."
            }
            Self::DeployKey => {
                "Amwal's key is safe in its file. Until it is deployed, Amwal's deliveries are lost."
            }
            Self::Update => "AWS keeps the stack as it was, and it goes on taking deliveries.",
            Self::Replay => {
                "The release is deployed. Until this step is done, an old order can wrongly be ready."
            }
            Self::Check => "The stack is deployed, and has Amwal's key.",
        }
    }
}

impl Setup<'_> {
    fn steps(&self) -> Vec<Step> {
        let mut steps = Vec::from_iter(self.release.is_a_clone.then_some(Step::Build));
        steps.extend(self.target.is_none().then_some(Step::Create));
        steps.extend(match self.key.state {
            KeyState::InTheStack => vec![Step::Update, Step::Replay],
            KeyState::Saved(_) => vec![Step::DeployKey],
            KeyState::ToBeChecked(_) => vec![Step::CheckKey, Step::DeployKey],
            KeyState::ToBeRegistered => vec![Step::Register, Step::DeployKey],
        });
        steps.push(Step::Check);
        steps
    }

    pub fn show_plan(&self) -> Result<()> {
        let Account { id, region, .. } = &self.account;
        let is_new = if self.target.is_none() { ", which is new" } else { "" };
        let mut plan = format!(
            "\nAWS account  {id}\nRegion       {region}\nStack        {}{is_new}\nRelease      {}\n",
            self.name,
            self.release.folder.display()
        );
        for (name, value) in &self.wishes.parameters {
            plan += &format!("Set          {name}={value}\n");
        }
        if self.wishes.turns_on_shop_api {
            plan += "Turn on      the shop's API, with a new key\n";
        }
        let changes_an_address = |name: &String| name.ends_with("Email") && self.target.is_some();
        if self.wishes.parameters.keys().any(changes_an_address) {
            plan += "\nThe old address stops getting emails at once, and the new one gets none until \
                     somebody there confirms it.\n";
        }
        plan += "\n";
        for (number, step) in (1..).zip(self.steps()) {
            plan += &format!("  {number}. {}\n", step.title());
        }
        output::lines(&plan)
    }

    pub async fn carry_out(mut self) -> Result<()> {
        tokio::spawn(stop_safely_on_ctrl_c());
        let mut ending =
            Ending::before_any_step(self.stack(), &self.key, &self.wishes, self.shop_key_file());
        let steps = self.steps();
        for (number, step) in (1..).zip(&steps) {
            output::lines(&format!("\n[{number}/{}] {}", steps.len(), step.title()))?;
            self.take(*step, &mut ending).await.inspect_err(|_| {
                output::note(&format!("Step {number} failed. {}", step.if_it_fails()));
                output::note("Fix the cause below, and run the same command again. It does only what is left.");
            })?;
        }
        Ok(())
    }

    async fn take(&mut self, step: Step, ending: &mut Ending) -> Result<()> {
        match step {
            Step::Build => {
                self.sam.build()?;
                self.release.check_processor(self.wishes.value_of("Architecture", self.stack()))
            }
            Step::Create | Step::DeployKey | Step::Update => self.deploy().await,
            Step::Register | Step::CheckKey => self.get_key().await,
            Step::Replay => {
                ending.has_replayed = self.replay_if_needed().await?;
                Ok(())
            }
            Step::Check => {
                ending.tell(self.target()?, &self.api, &self.questions, self.options).await
            }
        }
    }

    async fn deploy(&mut self) -> Result<()> {
        if std::mem::take(&mut self.wishes.turns_on_shop_api) {
            self.make_shop_key()?;
        }
        let mut parameters = self.wishes.parameters.clone();
        parameters.extend(self.key.parameters()?);
        {
            let _key_in_hand = KEY_IN_HAND.lock().await;
            self.sam.deploy(&parameters)?;
        }
        self.target = Some(self.account.deployed_stack(&self.name).await?);
        Ok(())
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
        let url = self.stack().context("there is no stack")?.output("WebhookUrl")?.to_owned();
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
