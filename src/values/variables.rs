//! Reads environment variables, and says which one is wrong.

/// A variable that is missing or wrong. The message never repeats its value.
#[derive(Debug, thiserror::Error)]
#[error("{variable} {problem}")]
pub struct SettingsError {
    variable: &'static str,
    problem: String,
}

impl SettingsError {
    pub(crate) fn new(variable: &'static str, problem: impl Into<String>) -> Self {
        Self { variable, problem: problem.into() }
    }
}

/// Reads a value, or says what is wrong with it.
type Parser<T> = fn(&str) -> Result<T, &'static str>;

/// The variables that a function of their names gives. An empty one counts as unset.
pub(crate) struct Variables<F>(pub F);

impl<F: Fn(&str) -> Option<String>> Variables<F> {
    pub fn text(&self, variable: &str) -> Option<String> {
        let value = self.0(variable)?;
        Some(value.trim().to_owned()).filter(|value| !value.is_empty())
    }

    pub fn optional<T>(
        &self,
        variable: &'static str,
        parse: Parser<T>,
    ) -> Result<Option<T>, SettingsError> {
        let parsed = self.text(variable).map(|value| parse(&value)).transpose();
        parsed.map_err(|problem| SettingsError::new(variable, problem))
    }

    pub fn required<T>(
        &self,
        variable: &'static str,
        parse: Parser<T>,
    ) -> Result<T, SettingsError> {
        self.optional(variable, parse)?.ok_or_else(|| SettingsError::new(variable, "is not set"))
    }

    /// The entries between a variable's commas.
    pub fn list<T>(
        &self,
        variable: &'static str,
        parse: Parser<T>,
    ) -> Result<Vec<T>, SettingsError> {
        let value = self.text(variable).unwrap_or_default();
        let entries = value.split(',').map(str::trim).filter(|entry| !entry.is_empty());
        let mut list = Vec::new();
        for (number, entry) in (1..).zip(entries) {
            let wrong = |problem| SettingsError::new(variable, format!("entry {number} {problem}"));
            list.push(parse(entry).map_err(wrong)?);
        }
        Ok(list)
    }
}
