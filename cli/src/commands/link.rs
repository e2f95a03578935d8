//! `link`: an address that opens the desk.

use std::time::Duration;

use amwal_local::{self as local, Stack, gateway::ROUTE};
use amwal_webhooks::{
    aws::Deadline,
    link::{DeskSettings, Link, Role, Signer},
    people::MAX_NAME_CHARS,
    values::time::Time,
};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::{
    Options,
    commands::act,
    connect::target::{Kind, Target},
    input::dates,
    output::{self, case_rows},
};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
const USUAL_DAYS: u32 = 7;
pub const MOST_DAYS: u32 = 90;
const MOST_DAYS_OF_SUPERVISOR: u32 = 30;

/// Make a link that opens the desk in a browser
///
/// Anybody who has the link can use it. Without --role it works on cases, and never on the goods.
/// Only a supervisor's link can release goods.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production link --for warehouse --role warehouse --days 90
  amwalctl --stack amwal-production link --for accounts 000000412")]
pub struct Args {
    /// Open this order alone [default: every page]
    id: Option<String>,
    /// Whom it is for. Each act that is made with it records this
    #[arg(long = "for", value_name = "NAME")]
    made_for: String,
    /// The job that it is for
    #[arg(long, value_enum)]
    role: Option<Job>,
    /// How long it lasts, from 1 to 90, and for a supervisor to 30
    #[arg(long, value_name = "N", default_value_t = USUAL_DAYS, value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_DAYS)))]
    days: u32,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Job {
    /// Record, correct and take back parcels, and hold goods. No work on cases
    Warehouse,
    /// Work on cases, add a note to any order, and hold goods. No shipments
    Support,
    /// As support. Also lift a hold, and release a paid order that is installment_rejected or unreadable
    Supervisor,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let made_for = args.made_for.trim();
    ensure!(
        (1..=MAX_NAME_CHARS).contains(&made_for.chars().count()),
        "--for must have 1 to {MAX_NAME_CHARS} characters"
    );
    ensure!(
        !matches!(args.role, Some(Job::Supervisor)) || args.days <= MOST_DAYS_OF_SUPERVISOR,
        "a supervisor's link can release goods, so it lasts at most {MOST_DAYS_OF_SUPERVISOR} days"
    );
    let target = Target::connect(options).await?;
    let signer = Signer::new(&target.config, desk_of(&target)?);
    let now = Time::now();
    let expires_at = now.plus(DAY * args.days);

    let (mut link, mut only) = (Link::to_every_page(made_for, expires_at), None);
    let role = args.role.map(|job| match job {
        Job::Warehouse => Role::Warehouse,
        Job::Support => Role::Support,
        Job::Supervisor => Role::Supervisor,
    });
    if let Some(role) = role {
        link = link.in_role(role);
    }
    if let Some(id) = &args.id {
        let order = act::only_subject(&target, id, now).await?;
        link = link.only_for(&order);
        only = Some(case_rows::id(&order).to_owned());
    }
    let url = signer
        .url_of(&link, now, Deadline::interactive())
        .await
        .context("cannot read the desk's secret")?;

    if options.json {
        return output::json(
            &json!({ "url": url, "for": made_for, "id": only, "role": role, "expires_at": expires_at }),
        );
    }
    let opens = match (only, role) {
        (Some(id), _) => format!("only {id}"),
        (None, Some(Role::Warehouse)) => "the warehouse's pages".into(),
        (None, _) => "every page".into(),
    };
    let (until, zone) =
        (dates::short(expires_at, &options.timezone), dates::zone_name(&options.timezone));
    output::note(&format!("This opens {opens} for anybody who has it, until {until} {zone}:"));
    output::line(&url)
}

/// A link for a whole team, which lasts as long as a link can.
pub async fn for_team(target: &Target, team: &str, role: Role) -> Result<String> {
    to_every_page(Signer::new(&target.config, desk_of(target)?), team, role, MOST_DAYS).await
}

/// A link for whoever has started a local stack.
pub async fn to_local_desk(stack: &Stack, origin: &str, role: Role) -> Result<String> {
    let signer = Signer::new(&stack.config().await, local_desk(origin)?);
    to_every_page(signer, "this computer", role, USUAL_DAYS).await
}

async fn to_every_page(signer: Signer, made_for: &str, role: Role, days: u32) -> Result<String> {
    let now = Time::now();
    let link = Link::to_every_page(made_for, now.plus(DAY * days)).in_role(role);
    Ok(signer.url_of(&link, now, Deadline::interactive()).await?)
}

fn desk_of(target: &Target) -> Result<DeskSettings> {
    match &target.kind {
        Kind::Stack(stack) => DeskSettings::read(|name| stack.variable(name))?
            .context("the stack has no desk. Deploy it with SupportDesk=true"),
        Kind::Table => DeskSettings::read(crate::variable)?.context(
            "a table does not lead to its desk. Use --stack, or set DESK_URL and DESK_SECRET_ID",
        ),
        Kind::Local(dir, stack) => {
            stack.set_desk_secret(&dir.signer()?.desk_secret()?);
            local_desk(dir.url()?.trim_end_matches(ROUTE))
        }
    }
}

fn local_desk(origin: &str) -> Result<DeskSettings> {
    let variables = local::desk_variables(origin);
    DeskSettings::read(|name| variables.get(name).cloned())?.context("the local stack has no desk")
}
