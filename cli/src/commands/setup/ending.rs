//! The last step: `doctor`, the test email, the new links and key, and what is left for a person.

use std::{fs, path::PathBuf, time::Duration};

use amwal_webhooks::{link::Role, store::List, values::time::Time};
use anyhow::{Context, Result, ensure};
use tokio::time::{sleep, timeout};

use super::{
    account::{Account, LOOK_AGAIN_AFTER},
    amwal_key::{KeyPlan, KeyState},
    questions::Questions,
    wishes::Wishes,
};
use crate::{
    Options,
    amwal::merchant_api::ApiArgs,
    commands::{doctor, link},
    connect::target::{Deployed, Target},
    output::{self, counted},
};

const WAIT_FOR_CONFIRMATION: Duration = Duration::from_secs(10 * 60);

/// What this run has done, as far as that changes what is said at its end.
pub struct Ending {
    /// The file of the key that this run deploys.
    new_key_file: Option<PathBuf>,
    had_the_desk: bool,
    /// The stack was of 5e29f55 or before, which do not have the parameter `SummaryReminders`.
    was_an_earlier_release: bool,
    changes_supports_address: bool,
    turns_on_shop_api: bool,
    shop_key_file: PathBuf,
    pub has_replayed: bool,
}

impl Ending {
    pub fn before_any_step(
        stack: Option<&Deployed>,
        key: &KeyPlan,
        wishes: &Wishes,
        shop_key_file: PathBuf,
    ) -> Self {
        Self {
            new_key_file: (!matches!(key.state, KeyState::InTheStack)).then(|| key.file.clone()),
            had_the_desk: stack.is_some_and(|stack| stack.output("DeskUrl").is_ok()),
            was_an_earlier_release: stack
                .is_some_and(|stack| stack.parameter("SummaryReminders").is_none()),
            changes_supports_address: wishes.parameters.contains_key("SupportEmail"),
            // A run that was stopped has left the file of its key.
            turns_on_shop_api: wishes.turns_on_shop_api || shop_key_file.exists(),
            shop_key_file,
            has_replayed: false,
        }
    }

    pub async fn tell(
        &self,
        target: &Target,
        account: &Account,
        api: &ApiArgs,
        questions: &Questions,
        options: &Options,
    ) -> Result<()> {
        let stack = target.stack().context("there is no stack")?;
        self.show_links(target, stack).await?;
        self.show_shop_key(target, stack).await?;
        let needs_a_test =
            self.changes_supports_address || !target.store().has_test_alert().await?;
        if needs_a_test && questions.has_a_person {
            wait_for_confirmation(target, stack).await?;
        }
        let checks = doctor::examine(target, api, options).await;
        output::line("")?;
        doctor::print(&checks, options)?;
        let amwalctl = account.amwalctl(&stack.name);
        if checks.iter().any(|check| check.suggests("`amwalctl ")) {
            output::line(&format!("For `amwalctl` in these remedies, type: {amwalctl}"))?;
        }

        let mut left = Vec::new();
        if checks.iter().any(doctor::Check::waits_for_a_confirmation) {
            left.push("Follow the link in each of AWS's confirmation emails. Until then, nothing arrives.".into());
        }
        if needs_a_test && doctor::has_support_confirmed(target, stack).await {
            target.store().add_test_alert(Time::now()).await?;
            left.push(
                "Ask support whether the test email came. It is sent within a minute.".into(),
            );
        } else if needs_a_test {
            left.push(format!("Then send the test email: {amwalctl} doctor --send-test-alert"));
        }
        left.extend(self.left_for_a_person(target, stack, account).await?);
        left.extend(self.left_after_an_upgrade(stack, &amwalctl));

        output::lines(if left.is_empty() {
            "\nNothing is left for you to do."
        } else {
            "\nLeft for you:"
        })?;
        left.iter().try_for_each(|task| output::line(&format!("  - {task}")))?;

        let is_a_problem =
            |check: &&doctor::Check| check.needs_a_remedy() && !check.waits_for_a_confirmation();
        let problems = checks.iter().filter(is_a_problem).count();
        ensure!(
            problems == 0,
            "doctor found {}. Each has its remedy above",
            counted(problems, "problem", "problems")
        );
        Ok(())
    }

    async fn left_for_a_person(
        &self,
        target: &Target,
        stack: &Deployed,
        account: &Account,
    ) -> Result<Vec<String>> {
        let (mut left, amwalctl) = (Vec::new(), account.amwalctl(&stack.name));
        if let Some(file) = &self.new_key_file {
            left.push(format!("Move {} to where you keep secrets.", file.display()));
        }
        let has_had_no_delivery = target.store().last_accepted_at().await?.is_none();
        match stack.parameter("AmwalEnvironment") {
            Some("SANDBOX") if has_had_no_delivery => left.extend([
                format!("Pay once in Amwal's sandbox, and look for it: {amwalctl} list ready"),
                format!("When that works, go live: amwalctl setup --environment production {}", account.flags),
            ]),
            Some(_) if has_had_no_delivery => left.push(
                "The stack knows no sale from before today. Ship those as you do now. If one is refunded \
                 or disputed, you are told, and its sale is marked \"check first\"."
                    .into(),
            ),
            Some(_) => {}
            None => left.push(
                "The stack takes test payments like real ones. To end that, add --parameter \
                 AmwalEnvironment=PRODUCTION, or SANDBOX."
                    .into(),
            ),
        }
        if self.turns_on_shop_api {
            let waiting = target.store().list(List::ToShip, None, None).count().await?;
            left.extend((waiting > 0).then(|| format!(
                "Before the shop calls the API: {} listed as to_ship, and would ship again. Mark those that have left: {amwalctl} ship --ready-before DAY --note TEXT",
                counted(waiting as usize, "earlier sale is", "earlier sales are")
            )));
        }
        Ok(left)
    }

    /// A run that was stopped after its deployment has left the replay, which shows the upgrade too.
    fn left_after_an_upgrade(&self, stack: &Deployed, amwalctl: &str) -> Vec<String> {
        let mut left = Vec::new();
        if self.has_replayed {
            left.extend([
                "Give any corrected orders above to whoever ships. Some of those goods may have gone out.".into(),
                format!("If you have recorded no shipments so far, mark the sales that have left: {amwalctl} ship --ready-before DAY --note TEXT"),
            ]);
        }
        if !self.has_replayed && !self.was_an_earlier_release {
            return left;
        }
        left.extend([
            "Tell support of two new kinds of email: `unreadable`, for a message that could not be \
             read, and `unverified`, for bad news whose signature failed. Add both to any filter by kind."
                .into(),
            "Tell support that the summary now comes only on Sundays, and on days with news or a near \
             deadline. --parameter SummaryReminders=daily brings back the daily one."
                .into(),
        ]);
        if let Some(days) = stack.parameter("QuietDays").filter(|days| *days != "off")
            && stack.takes_real_payments()
        {
            left.push(format!(
                "Tell operations of the new alarm no-deliveries, which comes after {days} days with no \
                 webhook. If your shop can be that quiet, raise QuietDays."
            ));
        }
        left.push(
            "Read the notes for your earlier release in docs/guides/engineer/upgrading.md.".into(),
        );
        left
    }

    async fn show_links(&self, target: &Target, stack: &Deployed) -> Result<()> {
        let is_new = !self.had_the_desk || self.new_key_file.is_some();
        if !is_new || stack.output("DeskUrl").is_err() {
            return Ok(());
        }
        let support = link::for_team(target, "support", Role::Support).await?;
        let warehouse = link::for_team(target, "the warehouse", Role::Warehouse).await?;
        output::lines(&format!(
            "\nThese links open the desk for {} days, for anybody who has them. `amwalctl link` makes more.\n\
             For support:\n{support}\nFor the warehouse:\n{warehouse}",
            link::MOST_DAYS
        ))
    }

    /// The file may be from a run that was stopped before it could show the key.
    async fn show_shop_key(&self, target: &Target, stack: &Deployed) -> Result<()> {
        let Ok(key) = fs::read_to_string(&self.shop_key_file) else { return Ok(()) };
        if !target.settings().await?.is_some_and(|settings| settings.accepts_shop_key(&key)) {
            return Ok(());
        }
        output::lines(&format!(
            "\nGive the shop's programmer this address and key. The key is not shown again.\n{}\n{key}",
            stack.output("ShopApiUrl")?
        ))?;
        Ok(fs::remove_file(&self.shop_key_file)?)
    }
}

/// A test email that is sent before the confirmation is lost.
async fn wait_for_confirmation(target: &Target, stack: &Deployed) -> Result<()> {
    if !doctor::is_support_yet_to_confirm(target, stack).await {
        return Ok(());
    }
    output::lines(&format!(
        "\nAWS has asked {} to confirm. Follow the links in its emails now. This waits for up to 10 minutes.",
        stack.parameter("SupportEmail").unwrap_or_default()
    ))?;
    let confirmed = async {
        while doctor::is_support_yet_to_confirm(target, stack).await {
            sleep(LOOK_AGAIN_AFTER).await;
        }
    };
    let _ = timeout(WAIT_FOR_CONFIRMATION, confirmed).await;
    Ok(())
}
