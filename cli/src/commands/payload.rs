//! `payload`: the archived bodies, byte for byte.

use std::{
    io::{self, IsTerminal, Write},
    path::{Path, PathBuf},
};

use amwal_webhooks::store::Archived;
use anyhow::{Context, Result, ensure};
use base64::{Engine, engine::general_purpose::STANDARD};
use serde_json::{Value, json};

use crate::{
    Options,
    connect::target::Target,
    input::{dates, files},
    output,
};

/// Print the archived bodies, oldest first. They hold the customer's personal data
///
/// In a file or a pipe each body that has not been erased is exact, with a line break between two.
/// On a terminal, control characters are shown as escapes.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  amwalctl --stack amwal-production payload merchant-order-1001 --number 2 > body.json
  amwalctl --stack amwal-production payload merchant-order-1001 --output-dir evidence")]
pub struct Args {
    /// The shop's order number, or any other id that `show` takes
    id: String,
    /// Only the Nth body, counting from 1
    #[arg(long, short, value_name = "N")]
    number: Option<usize>,
    /// Save each body as a file in this folder
    #[arg(long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
}

pub async fn run(args: Args, options: &Options) -> Result<()> {
    let histories = Target::connect(options).await?.look_up(&args.id).await?;
    let mut bodies: Vec<Archived> =
        histories.into_iter().flat_map(|history| history.deliveries).collect();
    ensure!(!bodies.is_empty(), "the payloads of {} have passed the archive's retention", args.id);
    bodies.sort_by_key(|archived| archived.received_at);
    if let Some(number) = args.number {
        ensure!(
            (1..=bodies.len()).contains(&number),
            "--number must be from 1 to {}",
            bodies.len()
        );
        bodies = vec![bodies.swap_remove(number - 1)];
    }

    for time in bodies.iter().filter_map(|archived| archived.erased_at) {
        let time = dates::with_age(time, &options.timezone);
        output::note(&format!(
            "note: a body was erased at {time}. It is not as it came, and has no signature."
        ));
    }

    if let Some(folder) = &args.output_dir {
        let paths =
            bodies.iter().map(|archived| save(archived, folder)).collect::<Result<Vec<_>>>();
        let paths = paths.with_context(|| format!("cannot write in {}", folder.display()))?;
        return if options.json {
            output::json(&paths)
        } else {
            paths.iter().try_for_each(|path| output::line(path))
        };
    }
    if options.json {
        return output::json(&bodies.iter().map(as_json).collect::<Vec<_>>());
    }
    let exact =
        bodies.into_iter().map(|archived| archived.payload).collect::<Vec<_>>().join(&b'\n');
    if io::stdout().is_terminal() {
        let text = String::from_utf8_lossy(&exact).replace("\r\n", "\n");
        output::bytes((output::escaped(text.trim_end_matches('\n')) + "\n").as_bytes())
    } else {
        output::bytes(&exact)
    }
}

fn save(archived: &Archived, folder: &Path) -> Result<String> {
    std::fs::create_dir_all(folder)?;
    let time = archived.received_at.to_string().replace([':', '-'], "");
    let path = folder.join(format!("{time}-{}.json", archived.body_id));
    let mut draft = files::draft(&path)?;
    draft.write_all(&archived.payload)?;
    draft.persist(&path)?;
    Ok(path.display().to_string())
}

fn as_json(archived: &Archived) -> Value {
    let mut json = json!(archived);
    match str::from_utf8(&archived.payload) {
        Ok(text) => json["payload"] = text.into(),
        Err(_) => json["payload_base64"] = STANDARD.encode(&archived.payload).into(),
    }
    json
}
