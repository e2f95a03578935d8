//! The folder in which the local stack keeps its database, its key and its address.

use std::{
    fs,
    io::{ErrorKind, Write},
    path::PathBuf,
};

use amwal_local::{Database, signer::Signer};
use anyhow::{Context, Result, ensure};
use rsa::{
    PrivateKey,
    pkcs8::{DecodePrivateKey, EncodePrivateKey, LineEnding},
};

use crate::input::files;

const DATABASE: &str = "table.sqlite";
const KEY: &str = "private-key.pem";
const URL: &str = "url";

pub struct LocalDir(pub PathBuf);

impl LocalDir {
    fn create(&self) -> Result<()> {
        fs::create_dir_all(&self.0)
            .with_context(|| format!("cannot create {}", self.0.display()))?;
        // The folder may lie in anybody's repository, and it holds a private key.
        let ignore = self.0.join(".gitignore");
        if fs::read_dir(&self.0)?.next().is_none() {
            fs::write(ignore, "*\n")?;
        }
        Ok(())
    }

    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.0.join(name);
        fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(path)
    }

    /// Opens the database, making it if need be. SQLite lets several processes share it.
    pub fn database(&self) -> Result<Database> {
        self.create()?;
        let path = self.0.join(DATABASE);
        let name =
            path.to_str().context("the folder's name is not UTF-8. Choose another with --dir")?;
        Database::new(name)
            .with_context(|| format!("cannot open {name}. Move it away to start afresh"))
    }

    pub fn existing_database(&self) -> Result<Database> {
        ensure!(
            self.0.join(DATABASE).exists(),
            "there is no local stack in {}. Start one with `amwalctl serve`, or name its folder with --dir",
            self.0.display()
        );
        self.database()
    }

    /// The local key, made on first use.
    pub fn signer(&self) -> Result<Signer> {
        let path = self.0.join(KEY);
        if !path.exists() {
            self.create()?;
            let mut draft = files::draft(&path)?;
            draft.write_all(Signer::new_key()?.to_pkcs8_pem(LineEnding::LF)?.as_bytes())?;
            match draft.persist_noclobber(&path) {
                // Another process was first, and its key is the one to use.
                Err(lost) if lost.error.kind() == ErrorKind::AlreadyExists => {}
                result => drop(result?),
            }
        }
        let key = PrivateKey::from_pkcs8_pem(files::read_text(&path)?.trim());
        let key =
            key.with_context(|| format!("{} is damaged. Delete it for a new one", path.display()))?;
        Ok(Signer::new(key))
    }

    pub fn save_url(&self, url: &str) -> Result<()> {
        self.write(URL, url).map(drop)
    }

    /// Where `serve` last listened.
    pub fn url(&self) -> Result<String> {
        let url = files::read_text(&self.0.join(URL)).ok().with_context(|| {
            format!(
                "no local stack has run in {}. Start `amwalctl serve`, or pass --url",
                self.0.display()
            )
        })?;
        Ok(url.trim().to_owned())
    }
}
