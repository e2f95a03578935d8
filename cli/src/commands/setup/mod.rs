//! `setup`: takes a stack from wherever it stands to one that works.
//!
//! It keeps no record of its own progress. The stack and the key's file show which steps are done,
//! so a run can be stopped anywhere, and an upgrade is the same run.

mod account;
mod amwal_key;
mod ending;
mod plan;
mod probe;
mod questions;
mod release;
mod sam;
mod steps;
mod template;
mod wishes;

use std::path::PathBuf;

use account::Account;
use amwal_key::KeyPlan;
use amwal_webhooks::amwal::Environment;
use anyhow::{Result, ensure};
use questions::Questions;
use regex_lite::Regex;
use release::Release;
use sam::Sam;
use steps::Setup;
use wishes::{WishArgs, Wishes};

use crate::{Options, amwal::merchant_api::ApiArgs, input::environment::Choice, output};

/// Deploy a stack and connect it to Amwal, upgrade it, or turn a feature on
///
/// It asks for what it cannot find out, shows its plan, and has the SAM CLI do each deployment.
/// You can stop it and run it again. The merchant's secret key comes from AMWAL_SECRET_KEY or a
/// prompt, and is stored nowhere. The stack is amwal-sandbox or amwal-production, unless --stack
/// names another.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl setup --environment sandbox
  amwalctl setup --environment production --desk --arabic
  amwalctl setup --environment production --parameter PublishChanges=true --yes")]
pub struct Args {
    /// Start with the sandbox, which has no real money
    #[arg(long, ignore_case = true)]
    environment: Choice,
    #[command(flatten)]
    wishes: WishArgs,
    /// Where Amwal's key is saved, or a key that you have already [default: ~/STACK.json]
    #[arg(long, value_name = "FILE")]
    key_file: Option<PathBuf>,
    /// If the key's file is lost or is another address's, set it aside and register a new webhook
    #[arg(long)]
    register_again: bool,
    /// The unpacked archive or the clone [default: this program's folder, or else the current one]
    #[arg(long, value_name = "FOLDER")]
    from: Option<PathBuf>,
    /// Ask nothing, and carry the plan out
    #[arg(long)]
    yes: bool,
    #[command(flatten)]
    api: ApiArgs,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let planned = plan(args, options).await.inspect_err(|_| output::note("Nothing was changed."));
    planned?.carry_out().await
}

/// It changes nothing, so all that can be refused is refused here.
async fn plan(mut args: Args, options: &Options) -> Result<Setup<'_>> {
    ensure!(
        options.table.is_none() && !options.local && !options.json,
        "setup works on a stack in AWS, and takes none of --table, --local and --json"
    );
    let environment = Environment::from(args.environment);
    let config_env = environment.as_str().to_lowercase();
    let name = options.stack.clone().unwrap_or(format!("amwal-{config_env}"));
    ensure!(
        Regex::new("^[A-Za-z][A-Za-z0-9-]{0,127}$")?.is_match(&name),
        "a stack's name begins with a letter, and has up to 128 letters, digits and hyphens"
    );

    let questions = Questions::new(args.yes)?;
    let release = Release::find(args.from)?;
    let account = Account::sign_in(options).await?;
    let sam = Sam::find(&release, config_env, &name, &account, options)?;
    let template = release.template()?;
    let target = account.settled_stack(&name).await?;
    let stack = target.as_ref().and_then(|target| target.stack());
    if let Some(other) = stack.and_then(|stack| stack.parameter("AmwalEnvironment")) {
        ensure!(
            other == environment.as_str(),
            "the stack {name} is for {other}, and not for {environment}"
        );
    }

    let key =
        KeyPlan::find(args.key_file, args.register_again, &name, &environment, target.as_ref())
            .await?;
    let wishes =
        Wishes::gather(args.wishes, &environment, stack, key.needs_amwal(), &template, &questions)?;
    if !release.is_a_clone {
        release.check_processor(wishes.value_of("Architecture", stack))?;
    }
    if key.needs_amwal() {
        if questions.has_a_person && !args.api.has_secret_key() {
            output::note("");
            output::note(
                "Amwal needs your secret key, which is in its portal too. It is sent only to Amwal, and is not stored.",
            );
        }
        args.api.ask_for_secret_key_now()?;
    }
    let setup = Setup {
        options,
        api: args.api,
        questions,
        release,
        account,
        sam,
        name,
        environment,
        target,
        key,
        wishes,
    };
    plan::show(&setup)?;
    ensure!(setup.questions.agrees("Go on?")?, "you did not answer yes");
    Ok(setup)
}
