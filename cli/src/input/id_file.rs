//! Finds the order ids in a statement or a list, however it was saved.

use std::{
    collections::HashSet,
    fs::File,
    io::{self, Cursor, Read},
    panic,
    path::Path,
};

use amwal_webhooks::merchant_api::MAX_STATEMENT_BYTES;
use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{DataRef, Reader, Xlsx, XlsxError};
use encoding_rs::UTF_8;
use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use crate::input::{files, typed};

/// Packed or unpacked. That is over 500,000 rows of 500 bytes.
const MAX_BYTES: u64 = MAX_STATEMENT_BYTES as u64;
const TOO_LARGE: &str = "over the limit of 256 MiB. Use a shorter period, or keep only the ids";
/// A cell that is longer than this is no UUID, whatever surrounds it.
const MAX_CELL_BYTES: usize = 256;

/// UUIDs in lower case, each once, in the sequence in which they were found.
#[derive(Default)]
pub struct Ids {
    found: Vec<String>,
    known: HashSet<String>,
}

impl Ids {
    pub fn into_vec(self) -> Vec<String> {
        self.found
    }

    pub fn read_file(&mut self, path: &Path) -> Result<()> {
        let mut read = || {
            let size = File::open(path)
                .and_then(|file| file.metadata())
                .map_or(0, |metadata| metadata.len());
            ensure!(size <= MAX_BYTES, "it is {TOO_LARGE}");
            self.read(&bounded(files::open(path)?)?)
        };
        read().with_context(|| format!("cannot use {}", path.display()))
    }

    /// Text, an xlsx workbook, or either of them packed with gzip or zip. It must hold an id.
    pub fn read(&mut self, bytes: &[u8]) -> Result<()> {
        let (mut own, mut budget) = (Self::default(), MAX_BYTES);
        own.unpack(bytes, &mut budget, 2)?;
        ensure!(
            !own.found.is_empty(),
            "it holds no order id. An id is a UUID in a cell of its own"
        );
        own.found.into_iter().for_each(|id| self.add(id));
        Ok(())
    }

    fn add(&mut self, id: String) {
        if self.known.insert(id.clone()) {
            self.found.push(id);
        }
    }

    fn cell(&mut self, cell: &str) {
        // A spreadsheet is told that a cell is text by `'…` or `="…"`.
        let is_wrapping = |character: char| !character.is_alphanumeric() && character != '-';
        if let Some(id) = typed::uuid(cell.trim_matches(is_wrapping)) {
            self.add(id);
        }
    }

    /// `budget` is what may still be unpacked, and `depth` how many more times.
    fn unpack(&mut self, bytes: &[u8], budget: &mut u64, depth: u8) -> Result<()> {
        match bytes {
            [0x1f, 0x8b, ..] | [b'P', b'K', 3 | 5, ..] if depth == 0 => {
                bail!("it is packed too many times")
            }
            [0x1f, 0x8b, ..] => {
                let mut inner = Vec::new();
                inflate(MultiGzDecoder::new(bytes), &mut inner, budget)?;
                self.unpack(&inner, budget, depth - 1)
            }
            [b'P', b'K', 3 | 5, ..] => self.zip(bytes, budget, depth - 1),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                bail!("it is an old .xls workbook, or has a password. Save it as .xlsx or CSV")
            }
            [b'%', b'P', b'D', b'F', ..] => bail!("it is a PDF. Export the statement as CSV"),
            _ => {
                self.text(bytes);
                Ok(())
            }
        }
    }

    fn zip(&mut self, bytes: &[u8], budget: &mut u64, depth: u8) -> Result<()> {
        let mut archive =
            ZipArchive::new(Cursor::new(bytes)).context("it is a damaged zip or xlsx file")?;
        let declared = archive.decompressed_size().unwrap_or_default();
        ensure!(declared <= u128::from(*budget), "unpacked, it is {TOO_LARGE}");
        let is_workbook = archive.index_for_name("[Content_Types].xml").is_some();
        ensure!(
            archive.index_for_name("mimetype").is_none(),
            "it is an OpenDocument file. Save it as .xlsx or CSV"
        );

        for index in 0..archive.len() {
            let entry = archive.by_index(index).context("it is damaged, or has a password")?;
            if is_workbook {
                // The declared sizes can lie, so each part is measured before calamine reads it.
                inflate(entry, &mut io::sink(), budget)?;
            } else {
                let mut inner = Vec::new();
                inflate(entry, &mut inner, budget)?;
                self.unpack(&inner, budget, depth)?;
            }
        }
        if !is_workbook {
            return Ok(());
        }
        // calamine can panic on a damaged workbook.
        let hook = panic::take_hook();
        panic::set_hook(Box::new(|_| {}));
        let result =
            panic::catch_unwind(panic::AssertUnwindSafe(|| self.workbook(bytes, archive.len())));
        panic::set_hook(hook);
        result
            .unwrap_or_else(|_| Err(anyhow!("it is damaged")))
            .context("it cannot be read as an xlsx workbook")
    }

    /// Reads cell by cell, so that one cell in a far corner does not cost the whole grid.
    fn workbook(&mut self, bytes: &[u8], parts: usize) -> Result<()> {
        let mut workbook = Xlsx::new(Cursor::new(bytes))?;
        let names = workbook.sheet_names();
        ensure!(names.len() <= parts.min(1000), "it names too many sheets");
        for name in names {
            let mut cells = match workbook.worksheet_cells_reader(&name) {
                Err(XlsxError::NotAWorksheet(_)) => continue,
                cells => cells?,
            };
            while let Some(cell) = cells.next_cell()? {
                match cell.get_value() {
                    DataRef::String(text) => self.cell(text),
                    DataRef::SharedString(text) if text.len() <= MAX_CELL_BYTES => self.cell(text),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn text(&mut self, bytes: &[u8]) {
        // An id is ASCII, so Windows-1256 needs no decoding. Its Arabic comma is read as U+FFFD.
        const SEPARATORS: [char; 9] =
            [',', ';', '\t', '|', '،', '؛', '\u{1e}', '\u{1f}', '\u{fffd}'];

        // Without the NULs, an id is also found in UTF-32, and in UTF-16 that has no byte-order mark.
        let text = UTF_8.decode(bytes).0.replace('\0', "");
        for line in text.split(['\n', '\r', '\u{85}', '\u{2028}']) {
            if line.contains(SEPARATORS) {
                line.split(SEPARATORS).for_each(|cell| self.cell(cell));
            } else {
                // Spaces, or a rarer separator. A slash is none, so an id inside a link is no cell.
                let is_separator =
                    |character: char| !character.is_alphanumeric() && !"-_/=.".contains(character);
                line.split(is_separator).for_each(|cell| self.cell(cell));
            }
        }
    }
}

fn bounded(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= MAX_BYTES, "it is {TOO_LARGE}");
    Ok(bytes)
}

fn inflate(packed: impl Read, into: &mut impl io::Write, budget: &mut u64) -> Result<()> {
    let size =
        io::copy(&mut packed.take(*budget + 1), into).context("it is damaged or cut short")?;
    *budget = budget.checked_sub(size).with_context(|| format!("unpacked, it is {TOO_LARGE}"))?;
    Ok(())
}
