//! What `template.yaml` allows, so that a wrong value is refused before a build of some minutes.

use std::{collections::BTreeMap, path::Path};

use anyhow::{Context, Result, ensure};
use regex_lite::Regex;
use serde::Deserialize;

use crate::input::files;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub struct Template {
    parameters: BTreeMap<String, Parameter>,
    resources: serde_norway::Value,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Parameter {
    allowed_values: Option<Vec<String>>,
    allowed_pattern: Option<String>,
    max_length: Option<usize>,
    /// Such as "must be true or false".
    constraint_description: Option<String>,
}

impl Template {
    pub fn read(path: &Path) -> Result<Self> {
        serde_norway::from_str(&files::read_text(path)?)
            .with_context(|| format!("cannot read {}", path.display()))
    }

    /// SAM passes over a parameter that the template does not have, so a misspelt one is an error.
    pub fn check(&self, name: &str, value: &str) -> Result<()> {
        let parameter = self
            .parameters
            .get(name)
            .with_context(|| format!("the stack has no parameter {name}"))?;
        let is_listed =
            parameter.allowed_values.as_ref().is_none_or(|all| all.iter().any(|one| one == value));
        let is_short_enough = parameter.max_length.is_none_or(|most| value.len() <= most);
        let fits_the_pattern = match &parameter.allowed_pattern {
            Some(pattern) => Regex::new(&format!("^(?:{pattern})$"))?.is_match(value),
            None => true,
        };
        ensure!(
            is_listed && is_short_enough && fits_the_pattern,
            "it {}",
            parameter.constraint_description.as_deref().unwrap_or("must be as template.yaml says")
        );
        Ok(())
    }

    /// The function's processor, if the template names one and does not leave it to `Architecture`.
    pub fn processor(&self) -> Option<&str> {
        let first = self.resources["WebhookFunction"]["Properties"]["Architectures"][0].as_str();
        first.filter(|name| matches!(*name, "arm64" | "x86_64"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_judged_as_cloudformation_would() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../template.yaml");
        let template = Template::read(&path).unwrap();
        let six_hashes = vec!["0".repeat(64); 6].join(",");
        for (name, value, problem) in [
            ("SupportEmail", "o'neil+help@mail.shop.sa", ""),
            ("SupportEmail", "", "it must be one email address"),
            ("SupportEmail", "help@shop", "it must be one email address"),
            ("SupportEmail", "help@shop.sa.", "it must be one email address"),
            ("SupportEmail", "<help@shop.sa>", "it must be one email address"),
            ("SupportEmail", "a@shop.sa;b@shop.sa", "it must be one email address"),
            ("OperationsEmail", "", ""),
            ("SummaryHour", "23", ""),
            ("SummaryHour", "25", "it must be an hour from 0 to 23, or off"),
            ("SummaryHour", "offer", "it must be an hour from 0 to 23, or off"),
            ("SupportLanguage", "fr", "it must be en or ar"),
            ("LogRetentionDays", "30", ""),
            ("LogRetentionDays", "31", "it must be a period that CloudWatch Logs offers"),
            ("ShopApiKeyHashes", &six_hashes, "it must be up to five hashes"),
            ("SuportDesk", "true", "the stack has no parameter SuportDesk"),
        ] {
            let found = template.check(name, value).err().map(|error| error.to_string());
            let found = found.unwrap_or_default();
            assert!(found.starts_with(problem), "{name}={value}: {found}");
            assert_eq!(found.is_empty(), problem.is_empty(), "{name}={value}: {found}");
        }
        assert_eq!(template.processor(), None);
    }
}
