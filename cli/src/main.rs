//! `amwalctl`: the operator's tool for amwal-webhooks.

mod amwal;
mod commands;
mod connect;
mod input;
mod output;

use std::{path::PathBuf, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use jiff::tz::TimeZone;

use crate::{commands::*, connect::local_dir::LocalDir, input::dates, output::failure};

/// Follow Amwal's installments, refunds and chargebacks, on a deployed stack or a local one
#[derive(Parser)]
#[command(
    version,
    after_help = "Examples:
  amwalctl demo
  amwalctl setup --environment sandbox
  amwalctl --stack amwal-production show merchant-order-1001
  amwalctl --stack amwal-production list disputes --since 30d
  amwalctl --local export refunds --output refunds.csv"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

/// What every command takes.
#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
struct Options {
    /// The deployed stack
    #[arg(long, global = true, value_name = "NAME")]
    stack: Option<String>,
    /// A stack's table, for those who may not read CloudFormation
    #[arg(long, global = true, value_name = "NAME")]
    table: Option<String>,
    /// The local stack
    #[arg(long, global = true)]
    local: bool,
    /// The AWS profile [default: as for the AWS CLI]
    #[arg(long, global = true, value_name = "NAME")]
    profile: Option<String>,
    /// The AWS region [default: as for the AWS CLI]
    #[arg(long, global = true, value_name = "NAME")]
    region: Option<String>,
    /// Where the local stack keeps its database and key
    #[arg(long, global = true, env = "AMWAL_LOCAL_DIR", default_value = ".amwal-local")]
    dir: PathBuf,
    /// The zone of the dates that you type, and of tables and CSV. JSON is always in UTC
    #[arg(long, global = true, env = "AMWAL_TIMEZONE", default_value = "Asia/Riyadh",
          value_name = "ZONE", value_parser = dates::zone)]
    timezone: TimeZone,
    /// Print JSON, for scripts
    #[arg(long, global = true)]
    json: bool,
}

impl Options {
    fn local_dir(&self) -> LocalDir {
        LocalDir(self.dir.clone())
    }
}

/// An environment variable, unless it is unset or blank.
fn variable(name: &str) -> Option<String> {
    let value = std::env::var(name).ok()?;
    Some(value.trim().to_owned()).filter(|value| !value.is_empty())
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Setup(setup::Args),
    Show(show::Args),
    List(list::Args),
    /// Close a case, postpone it, add a note to it, or open it again
    #[command(
        subcommand,
        after_help = "Example:\n  amwalctl --stack amwal-production case close 000000412 --note 'Paid by bank transfer'"
    )]
    Case(act::case::Command),
    Ship(act::ship::Args),
    Hold(act::goods::HoldArgs),
    Release(act::goods::ReleaseArgs),
    Link(link::Args),
    Payload(payload::Args),
    Export(export::Args),
    /// Print what is still open, as support's daily email has it
    #[command(after_help = "Example:\n  amwalctl --stack amwal-production summary")]
    Summary,
    Reconcile(reconcile::Args),
    Replay(replay::Args),
    Erase(erase::Args),
    Backup(backup::Args),
    Restore(restore::Args),
    Serve(serve::Args),
    Send(send::SendArgs),
    Event(send::EventArgs),
    Register(register::Args),
    Keys(keys::Args),
    /// Make a key for the shop's API, and print it with the hash to deploy
    #[command(after_help = "Example:\n  amwalctl shop-key")]
    ShopKey,
    Resend(resend::Args),
    Doctor(doctor::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(amwalctl completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[tokio::main]
async fn main() -> ExitCode {
    // This fails only if there is a provider already, and then that one serves.
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange; see docs/reference/security.md"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let Cli { command, options } = Cli::parse();
    run(command, &options)
        .await
        .map_or_else(|error| failure::report(&error), |()| ExitCode::SUCCESS)
}

async fn run(command: Command, options: &Options) -> Result<()> {
    match command {
        Command::Demo(args) => demo::run(args, options).await,
        Command::Setup(args) => setup::run(args, options).await,
        Command::Show(args) => show::run(args, options).await,
        Command::List(args) => list::run(args, options).await,
        Command::Case(command) => act::case::run(command, options).await,
        Command::Ship(args) => act::ship::run(args, options).await,
        Command::Hold(args) => act::goods::hold(args, options).await,
        Command::Release(args) => act::goods::release(args, options).await,
        Command::Link(args) => link::run(args, options).await,
        Command::Payload(args) => payload::run(args, options).await,
        Command::Export(args) => export::run(args, options).await,
        Command::Summary => summary::run(options).await,
        Command::Reconcile(args) => reconcile::run(args, options).await,
        Command::Replay(args) => replay::run(args, options).await,
        Command::Erase(args) => erase::run(args, options).await,
        Command::Backup(args) => backup::run(args, options).await,
        Command::Restore(args) => restore::run(args, options).await,
        Command::Serve(args) => serve::run(args, options).await,
        Command::Send(args) => send::send(args, options),
        Command::Event(args) => send::event(args, options),
        Command::Register(args) => register::run(args, options).await,
        Command::Keys(args) => keys::run(args, options).await,
        Command::ShopKey => shop_key::run(options),
        Command::Resend(args) => resend::run(args, options).await,
        Command::Doctor(args) => doctor::run(args, options).await,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "amwalctl", &mut script);
            output::bytes(&script)
        }
    }
}
