//! `--environment`: live orders or sandbox orders alone.

use amwal_webhooks::{amwal::Environment, store::Store};

#[derive(clap::Args)]
pub struct EnvironmentArgs {
    /// Only this environment. What Amwal did not mark counts as production
    #[arg(long, ignore_case = true)]
    environment: Option<Choice>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Choice {
    Production,
    Sandbox,
}

impl From<Choice> for Environment {
    fn from(choice: Choice) -> Self {
        match choice {
            Choice::Production => Self::Production,
            Choice::Sandbox => Self::Sandbox,
        }
    }
}

impl EnvironmentArgs {
    pub fn asks_for_sandbox(&self) -> bool {
        self.environment == Some(Choice::Sandbox)
    }

    /// Goods are shipped in one environment: the stack's own, unless the other is asked for.
    pub fn for_shipping(&self, store: &Store) -> Environment {
        self.environment.map_or_else(|| store.policy().shipping_environment(), Environment::from)
    }

    /// Whether to keep a record that has this `environment`. The two choices together keep all.
    pub fn keeps(&self, environment: Option<&str>) -> bool {
        let is_sandbox = environment == Some(Environment::Sandbox.as_str());
        self.environment.is_none_or(|choice| is_sandbox == (choice == Choice::Sandbox))
    }
}
