//! Finds the files of DynamoDB's own export, as it is downloaded from S3:
//!
//! ```text
//! AWSDynamoDB/<export id>/manifest-summary.json, manifest-files.json, their checksums, _started
//! AWSDynamoDB/<export id>/data/<name>.json.gz
//! ```

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::input::files;

const SUMMARY: &str = "manifest-summary.json";
/// From the folder that a bucket's prefix is copied into, down to `data`.
const MAX_DEPTH: usize = 6;

/// What the paths that somebody has named come to.
pub struct Found {
    pub data_files: BTreeSet<PathBuf>,
    /// How many items they must have, if the export's manifest is with them.
    pub item_count: Option<u64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Summary {
    item_count: u64,
    output_format: Option<String>,
    export_type: Option<String>,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

impl Summary {
    /// An export can be limited to some items or attributes. It is not known how the manifest
    /// says so, and so any field that is named like one of those limits counts.
    fn is_filtered(&self) -> bool {
        let is_set = |value: &Value| !value.is_null() && *value != json!({}) && *value != json!("");
        self.rest.iter().filter(|(_, value)| is_set(value)).any(|(name, _)| {
            let name = name.to_lowercase();
            ["filter", "projection", "keycondition"].iter().any(|limit| name.contains(limit))
        })
    }
}

pub fn find(paths: &[PathBuf]) -> Result<Found> {
    let mut named = BTreeSet::new();
    for path in paths {
        if path.is_dir() {
            add_folder(path, MAX_DEPTH, &mut named)
                .with_context(|| format!("cannot read {}", path.display()))?;
        } else {
            named.insert(path.clone());
        }
    }
    let summaries: BTreeSet<PathBuf> = named.iter().filter_map(|path| summary_of(path)).collect();
    ensure!(summaries.len() <= 1, "these are {} exports. Restore one at a time", summaries.len());
    let item_count = summaries.first().map(|path| read_summary(path)).transpose()?;

    named.retain(|path| !is_paperwork(path));
    ensure!(
        !named.is_empty(),
        "there is no backup among these files. One has a name like *.json.gz"
    );
    Ok(Found { data_files: named, item_count })
}

fn add_folder(folder: &Path, depth_left: usize, found: &mut BTreeSet<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = name_of(&path);
        if name.starts_with('.') {
            continue;
        }
        if path.is_dir() && depth_left > 0 {
            add_folder(&path, depth_left - 1, found)?;
        } else if [".gz", ".json", ".jsonl"].iter().any(|ending| name.ends_with(ending)) {
            found.insert(path);
        }
    }
    Ok(())
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn is_paperwork(path: &Path) -> bool {
    let name = name_of(path);
    name == "_started"
        || name.starts_with("manifest-summary.")
        || name.starts_with("manifest-files.")
}

/// The manifest of the export that this file belongs to.
fn summary_of(path: &Path) -> Option<PathBuf> {
    let path = path.canonicalize().ok()?;
    if name_of(&path) == SUMMARY {
        return Some(path);
    }
    let folder = path.parent().filter(|folder| name_of(folder) == "data")?;
    Some(folder.parent()?.join(SUMMARY)).filter(|summary| summary.is_file())
}

fn read_summary(path: &Path) -> Result<u64> {
    let summary: Summary = serde_json::from_str(&files::read_text(path)?)
        .with_context(|| format!("{} is not the manifest of an export", path.display()))?;
    ensure!(
        !summary.is_filtered(),
        "the export is filtered, so it lacks items or attributes. Export the whole table"
    );
    ensure!(
        summary.output_format.is_none_or(|format| format == "DYNAMODB_JSON"),
        "the export is not in DynamoDB JSON. Export the table again in that format"
    );
    ensure!(
        summary.export_type.is_none_or(|kind| kind == "FULL_EXPORT"),
        "the export is incremental. Make a full export"
    );
    Ok(summary.item_count)
}
