//! Asks a person before something is written that is hard to take back.

use std::io;

use anyhow::Result;

use crate::output;

/// A script without `--yes` has nothing on standard input, which counts as no.
pub fn confirmed(question: &str) -> Result<bool> {
    output::note(&format!("{question} [yes/no]"));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    Ok(["y", "yes", "نعم"].contains(&answer.trim().to_lowercase().as_str()))
}
