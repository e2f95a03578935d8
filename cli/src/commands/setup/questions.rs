//! Asks the person at the terminal, unless `--yes` has said that there is none.

use std::io::{self, IsTerminal, Write};

use anyhow::{Result, bail, ensure};

use crate::{input::typed, output};

pub struct Questions {
    pub has_a_person: bool,
}

impl Questions {
    pub fn new(is_yes_given: bool) -> Result<Self> {
        ensure!(
            is_yes_given || io::stdin().is_terminal(),
            "there is no terminal to ask in. Give --yes, with a flag or a variable for each answer"
        );
        Ok(Self { has_a_person: !is_yes_given })
    }

    /// Asks until `read` takes the answer. `flag` is how a script would give it.
    pub fn ask<T>(
        &self,
        question: &str,
        flag: &str,
        read: impl Fn(&str) -> Result<T>,
    ) -> Result<T> {
        ensure!(self.has_a_person, "{flag} is needed");
        loop {
            let _ = write!(io::stderr(), "\n{question} ");
            let mut answer = String::new();
            if io::stdin().read_line(&mut answer)? == 0 {
                bail!("the input ended before an answer");
            }
            match read(&typed::with_ascii_digits(&answer)) {
                Ok(value) => return Ok(value),
                Err(problem) => output::note(&format!("That cannot be used: {problem}.")),
            }
        }
    }

    pub fn agrees(&self, question: &str) -> Result<bool> {
        let is_yes = |answer: &str| Ok(matches!(answer.to_lowercase().as_str(), "y" | "yes"));
        if self.has_a_person {
            self.ask(&format!("{question} [y/N]"), "--yes", is_yes)
        } else {
            Ok(true)
        }
    }
}
