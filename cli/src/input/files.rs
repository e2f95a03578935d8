//! Reads files as people save them, and writes those that only their owner may read.

use std::{
    fs::{File, OpenOptions},
    io::{self, Read},
    path::Path,
};

use anyhow::{Context, Result, ensure};
use encoding_rs::UTF_8;

/// Far more than any payload or key.
const MAX_BYTES: u64 = 8 << 20;

/// The text of a file in UTF-8 or UTF-16, without its byte-order mark. `-` is standard input.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let mut bytes = Vec::new();
        open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_BYTES, "it is over 8 MiB, so it is no payload or key");
        // A byte-order mark for UTF-16 overrules UTF-8.
        let (text, _, has_errors) = UTF_8.decode(&bytes);
        ensure!(
            !has_errors && !text.contains('\0'),
            "it is neither UTF-8 nor UTF-16 with a byte-order mark. Save it as UTF-8"
        );
        ensure!(!text.trim().is_empty(), "it is empty");
        // A file that was saved twice can have two byte-order marks.
        Ok(text.trim_start_matches('\u{feff}').to_owned())
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// `-` is standard input.
pub fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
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
