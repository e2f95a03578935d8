//! What the merchant wants of the stack, from the flags and from questions.

use amwal_webhooks::amwal::Environment;
use anyhow::{Context, Result, bail, ensure};

use super::{questions::Questions, sam::Parameters, template::Template};
use crate::{
    connect::target::Deployed,
    input::{placeholders, typed},
};

/// The parameter that turns on the table's deletion protection.
pub const PROTECT_TABLE: &str = "ProtectTable";

#[derive(clap::Args)]
pub struct WishArgs {
    /// Who gets the alerts
    #[arg(long, value_name = "ADDRESS")]
    support_email: Option<String>,
    /// The merchant key from Amwal's portal, which is no secret
    #[arg(long, env = "AMWAL_MERCHANT_KEY", hide_env_values = true, value_name = "KEY")]
    merchant_key: Option<String>,
    /// Turn on the web pages for support and the warehouse
    #[arg(long)]
    desk: bool,
    /// Turn on the API that the shop asks before it ships
    #[arg(long)]
    shop_api: bool,
    /// Send support's emails in Arabic, with the English below
    #[arg(long)]
    arabic: bool,
    /// Set any other parameter of the stack. Give it once for each
    #[arg(long, value_name = "NAME=VALUE")]
    parameter: Vec<String>,
}

pub struct Wishes {
    /// Only the parameters that are to change.
    pub parameters: Parameters,
    pub turns_on_shop_api: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Feature {
    Desk,
    ShopApi,
    Arabic,
}

impl Wishes {
    /// `stack` is `None` if it has yet to be made.
    pub fn gather(
        args: WishArgs,
        environment: &Environment,
        stack: Option<&Deployed>,
        needs_amwal: bool,
        template: &Template,
        questions: &Questions,
    ) -> Result<Self> {
        let mut wishes = Self {
            parameters: given_parameters(&args, environment, template)?,
            turns_on_shop_api: false,
        };
        let checked = |name, answer: &str| checked(name, answer, environment, template);
        if wishes.value_of("SupportEmail", stack).is_none() {
            let question = "Which email address should hear of rejected installments, failed refunds and chargebacks?";
            let address = questions
                .ask(question, "--support-email", |answer| checked("SupportEmail", answer))?;
            wishes.set("SupportEmail", &address);
        }
        if needs_amwal && wishes.value_of("AmwalMerchantKey", stack).is_none() {
            let question = format!(
                "What is your merchant key? It starts with {} and is in Amwal's portal:",
                prefix_of_key(environment)
            );
            let key = questions
                .ask(&question, "--merchant-key", |answer| checked("AmwalMerchantKey", answer))?;
            wishes.set("AmwalMerchantKey", &key);
        }
        if stack.is_none() || needs_amwal {
            wishes.set("AmwalEnvironment", environment.as_str());
        }
        for feature in chosen_features(&args, stack, questions)? {
            match feature {
                Feature::Desk => wishes.set("SupportDesk", "true"),
                Feature::ShopApi => wishes.turns_on_shop_api = true,
                Feature::Arabic => wishes.set("SupportLanguage", "ar"),
            }
        }
        if *environment == Environment::Production {
            wishes.parameters.entry(PROTECT_TABLE.into()).or_insert("true".into());
        }
        if let Some(stack) = stack {
            wishes
                .parameters
                .retain(|name, value| stack.parameter(name).unwrap_or_default() != value);
        }
        Ok(wishes)
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.parameters.insert(name.into(), value.into());
    }

    /// The value that the parameter is going to have.
    pub fn value_of<'a>(&'a self, name: &str, stack: Option<&'a Deployed>) -> Option<&'a str> {
        self.parameters.get(name).map(String::as_str).or_else(|| stack?.parameter(name))
    }
}

fn given_parameters(
    args: &WishArgs,
    environment: &Environment,
    template: &Template,
) -> Result<Parameters> {
    let mut given = Vec::new();
    for parameter in &args.parameter {
        given.push(parameter.split_once('=').context("--parameter takes NAME=VALUE")?);
    }
    for (name, flag) in
        [("SupportEmail", &args.support_email), ("AmwalMerchantKey", &args.merchant_key)]
    {
        let value = flag.as_deref().filter(|value| !value.trim().is_empty());
        given.extend(value.map(|value| (name, value)));
    }
    let mut parameters = Parameters::new();
    for (name, value) in given {
        let value = checked(name, value, environment, template)
            .with_context(|| format!("cannot use that {name}"))?;
        parameters.insert(name.into(), value);
    }
    Ok(parameters)
}

/// The value as it is to be deployed.
fn checked(
    name: &str,
    as_typed: &str,
    environment: &Environment,
    template: &Template,
) -> Result<String> {
    let is_an_address = matches!(name, "SupportEmail" | "OperationsEmail");
    let value = if is_an_address { typed::email_address(as_typed) } else { typed::clean(as_typed) };
    check_what_the_template_cannot(name, &value, environment)?;
    template.check(name, &value)?;
    Ok(value)
}

/// No error repeats the value, which may be a secret that was pasted into the wrong place.
fn check_what_the_template_cannot(
    name: &str,
    value: &str,
    environment: &Environment,
) -> Result<()> {
    let is_plain =
        |character: char| character.is_ascii_graphic() && !matches!(character, '"' | '\\');
    ensure!(
        value.chars().all(is_plain),
        "it has a space, a quotation mark or a letter outside ASCII"
    );
    match name {
        "AmwalPublicKeys" | "AmwalApiKeyHashes" => {
            bail!("a key is never given on a command line. Use --key-file")
        }
        "AmwalEnvironment" => {
            ensure!(value == environment.as_str(), "it differs from --environment")
        }
        "SupportEmail" | "OperationsEmail" => ensure!(
            !placeholders::is_example_address(value),
            "it is only an example, and gets no mail"
        ),
        "AmwalMerchantKey" => {
            let prefix = prefix_of_key(environment);
            match Environment::of_merchant_key(value) {
                None => bail!("a merchant key starts with {prefix}. The secret key is another one"),
                Some(other) => ensure!(
                    other == *environment,
                    "it is for {other}, and a key for {environment} starts with {prefix}"
                ),
            }
            ensure!(!placeholders::is_example_key(value), "it is the manual's example");
        }
        _ => {}
    }
    Ok(())
}

fn prefix_of_key(environment: &Environment) -> &'static str {
    if *environment == Environment::Sandbox { "sandbox-amwal-" } else { "prod-amwal-" }
}

/// The features to turn on, among those that are off. A person who has named none with a flag is
/// asked.
fn chosen_features(
    args: &WishArgs,
    stack: Option<&Deployed>,
    questions: &Questions,
) -> Result<Vec<Feature>> {
    let all = [
        (Feature::Desk, args.desk),
        (Feature::ShopApi, args.shop_api),
        (Feature::Arabic, args.arabic),
    ];
    let off = Vec::from_iter(
        all.iter().filter(|(feature, _)| !stack.is_some_and(|stack| feature.is_on(stack))),
    );
    if off.is_empty() || !questions.has_a_person || all.iter().any(|(_, is_named)| *is_named) {
        return Ok(off
            .iter()
            .filter(|(_, is_named)| *is_named)
            .map(|(feature, _)| *feature)
            .collect());
    }
    let mut question = "These are optional, and you can turn them on later:\n".to_owned();
    for (number, (feature, _)) in (1..).zip(&off) {
        question += &format!("  {number}. {}\n", feature.description());
    }
    question += "Type the numbers of those that you want, or press Enter for none:";
    let feature_of = |digit: char| Some(off.get((digit.to_digit(10)? as usize).checked_sub(1)?)?.0);
    questions.ask(&question, "--desk", |answer| {
        let digits = answer.chars().filter(|character| !matches!(character, ' ' | ',' | '،'));
        digits.map(feature_of).collect::<Option<_>>().context("type only numbers from the list")
    })
}

impl Feature {
    fn is_on(self, stack: &Deployed) -> bool {
        match self {
            Self::Desk => stack.output("DeskUrl").is_ok(),
            Self::ShopApi => stack.output("ShopApiUrl").is_ok(),
            Self::Arabic => stack.parameter("SupportLanguage") == Some("ar"),
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Desk => {
                "The desk: web pages where support works on cases and the warehouse marks parcels"
            }
            Self::ShopApi => "The shop's API: your shop asks over HTTPS before it ships a sale",
            Self::Arabic => "Arabic: support's emails in Arabic, with the English below",
        }
    }
}
