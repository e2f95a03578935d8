//! `backup`: every item of the table, in the format of DynamoDB's own export.

use std::{
    io::{BufWriter, Write},
    path::PathBuf,
};

use anyhow::{Context, Result, ensure};
use flate2::{Compression, GzBuilder};
use serde_json::json;

use crate::{
    Options,
    connect::{scan::scan, target::Target},
    input::{
        backup_file::{Line, MARK_OF_A_BACKUP},
        files,
    },
    output::{self, counted},
};

/// Write every item of the table to a file, for `restore`
///
/// The file holds customers' personal data, so only its owner can read it.
#[derive(clap::Args)]
#[command(after_help = "Example:
  amwalctl --stack amwal-production backup --output amwal-2026-11-30.json.gz")]
pub struct Args {
    /// The file to write, with gzip. It must be new
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
}

pub async fn run(Args { output: path }: Args, options: &Options) -> Result<()> {
    let cannot = || format!("cannot write {}", path.display());
    // The file must be new. After a loss, the same command would otherwise put a backup of the
    // empty table in place of the good one.
    ensure!(
        !path.exists(),
        "{}: it exists, and a backup is never overwritten. Choose another name",
        cannot()
    );
    let mut file = BufWriter::new(
        GzBuilder::new()
            .comment(MARK_OF_A_BACKUP)
            .write(files::draft(&path).with_context(cannot)?, Compression::fast()),
    );

    let target = Target::connect(options).await?;
    let items = scan(&target.config, &target.table, |item| {
        writeln!(file, "{}", Line::text_of(item)?).with_context(cannot)
    })
    .await?;

    let finish = || -> Result<()> {
        let draft = file.into_inner().map_err(|error| error.into_error())?.finish()?;
        draft.as_file().sync_all()?;
        draft.persist_noclobber(&path)?;
        Ok(())
    };
    finish().with_context(cannot)?;
    if options.json {
        return output::json(&json!({ "items": items, "file": path.display().to_string() }));
    }
    let count = counted(items, "item", "items");
    output::line(&format!("Wrote {count} to {}. It holds personal data.", path.display()))
}
