//! Reads one file of a backup or of DynamoDB's own export, with gzip or without.

use std::{
    io::{BufRead, BufReader, ErrorKind, Read},
    path::Path,
};

use amwal_webhooks::store::Item;
use anyhow::{Context, Result, anyhow, bail, ensure};
use encoding_rs::{Encoding, UTF_8};
use flate2::bufread::MultiGzDecoder;
use serde::{Deserialize, Serialize};

use crate::input::files;

/// DynamoDB's largest item is 400 KB, and JSON writes a byte in at most six.
const MAX_LINE_BYTES: u64 = 4 << 20;

/// One line of such a file.
#[derive(Serialize, Deserialize)]
pub struct Line {
    #[serde(rename = "Item")]
    item: serde_dynamo::Item,
}

/// `backup` writes this into the header of gzip. A file that was unpacked has lost it.
pub const MARK_OF_A_BACKUP: &str = "A whole table, written by amwalctl backup";

/// Whether a file shows by itself that it has all of a table.
#[derive(Clone, Copy, PartialEq)]
pub enum Wholeness {
    /// It has the mark of a backup, and the checksum of gzip shows that nothing was cut.
    Shown,
    NotShown,
}

impl Line {
    pub fn text_of(item: Item) -> Result<String> {
        Ok(serde_json::to_string(&Self { item: item.into() })?)
    }

    pub fn parse(text: &[u8]) -> serde_json::Result<Item> {
        serde_json::from_slice::<Self>(text).map(|line| line.item.into())
    }
}

/// Gives each item to `take`. `-` is standard input.
pub fn read(path: &Path, take: impl FnMut(Item) -> Result<()>) -> Result<Wholeness> {
    let read = || {
        let mut file = BufReader::new(files::open(path)?);
        if !file.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
            return read_lines(file, take).map(|()| Wholeness::NotShown);
        }
        let unpacked = MultiGzDecoder::new(file);
        let comment = unpacked.header().and_then(|header| header.comment());
        let has_mark = comment == Some(MARK_OF_A_BACKUP.as_bytes());
        read_lines(BufReader::new(unpacked), take)?;
        Ok(if has_mark { Wholeness::Shown } else { Wholeness::NotShown })
    };
    read().with_context(|| format!("cannot restore {}", path.display()))
}

fn read_lines(mut text: impl BufRead, mut take: impl FnMut(Item) -> Result<()>) -> Result<()> {
    refuse_other_formats(text.fill_buf().map_err(explain)?)?;
    let mut line = Vec::new();
    for number in 1_u64.. {
        line.clear();
        let size =
            text.by_ref().take(MAX_LINE_BYTES + 1).read_until(b'\n', &mut line).map_err(explain)?;
        if size == 0 {
            break;
        }
        ensure!(
            size as u64 <= MAX_LINE_BYTES,
            "line {number} is over 4 MiB, so it is no item of DynamoDB"
        );
        let json = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
        if json.is_empty() {
            continue;
        }
        // The parser's own message could quote a customer's data.
        let item = match Line::parse(json) {
            Ok(item) => item,
            Err(error) if error.is_eof() && !line.ends_with(b"\n") => {
                bail!("it is cut short, in line {number}")
            }
            Err(_) => bail!(
                r#"it is not a backup, or is damaged: line {number} is not like {{"Item": {{"pk": {{"S": …"#
            ),
        };
        take(item).with_context(|| format!("line {number}"))?;
    }
    Ok(())
}

fn refuse_other_formats(start: &[u8]) -> Result<()> {
    ensure!(!start.starts_with(b"PK\x03\x04"), "it is a zip file. Unpack it, and name the folder");
    ensure!(
        !start.starts_with(b"$ion_1_0"),
        "it is in Amazon Ion. Export the table as DynamoDB JSON"
    );
    ensure!(
        Encoding::for_bom(start).is_none_or(|(encoding, _)| encoding == UTF_8),
        "it was saved again as UTF-16. Use the file as it was written"
    );
    Ok(())
}

fn explain(error: std::io::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::UnexpectedEof => anyhow!("it is cut short. Copy or download it again"),
        ErrorKind::InvalidInput | ErrorKind::InvalidData => anyhow!("it is damaged: {error}"),
        _ => error.into(),
    }
}
