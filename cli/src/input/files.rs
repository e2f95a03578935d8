//! Reads files as people save them, and writes those that only their owner may read.

use std::{
    fs::{File, OpenOptions},
    io::{self, Read},
    path::Path,
};

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Far more than any payload or key.
const MAX_BYTES: u64 = 8 << 20;

/// The text of a file in UTF-8 or UTF-16, without its byte-order mark. `-` is standard input.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let mut bytes = Vec::new();
        open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_BYTES, "it is over 8 MiB, so it is no payload or key");
        let text = decode(&bytes).context("it is neither UTF-8 nor UTF-16. Save it as UTF-8")?;
        ensure!(!text.trim().is_empty(), "it is empty");
        Ok(text)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// `-` is standard input.
pub fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

fn decode(bytes: &[u8]) -> Option<String> {
    // JSON and PEM start with an ASCII character, which gives away UTF-16 that has no mark.
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
    // UTF-32 would pass for UTF-16 with a NUL in every other place.
    (!text.contains('\0')).then(|| text.trim_start_matches('\u{feff}').to_owned())
}

/// Creates a file that must not exist yet.
pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.open(path)
}

/// Writes beside `path`, owner-only, so that the file can take its name once it is whole.
pub fn draft(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    tempfile::NamedTempFile::new_in(folder.unwrap_or(Path::new(".")))
}
