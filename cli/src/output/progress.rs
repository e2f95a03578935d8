//! A progress bar on standard error, where that is a terminal.

use std::io::{self, IsTerminal};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

/// `total` is worked out only if somebody will see the bar.
pub async fn bar<E>(total: impl Future<Output = Result<u64, E>>) -> Result<ProgressBar>
where
    anyhow::Error: From<E>,
{
    if !io::stderr().is_terminal() {
        return Ok(ProgressBar::hidden());
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")?;
    Ok(ProgressBar::new(total.await?)
        .with_style(style)
        .with_finish(indicatif::ProgressFinish::AndClear))
}

/// For work whose size is not known. `what` follows the number.
pub fn counter(what: &'static str) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{spinner} {human_pos} {msg}")?;
    let counter = ProgressBar::no_length().with_style(style).with_message(what);
    Ok(counter.with_finish(indicatif::ProgressFinish::AndClear))
}
