//! Holds a backup's items on disk, sorted by their keys.
//!
//! So the whole backup is checked before anything is written, and an order's items are together
//! however the files had them. SQLite deletes the file even if the process is killed.

use amwal_webhooks::{
    amwal::Environment,
    store::{Item, Origin, Partition},
};
use anyhow::{Context, Result, bail, ensure};
use rusqlite::{Connection, OptionalExtension};

use crate::input::backup_file::Line;

const NO_ROOM: &str =
    "cannot write a temporary file. Set TMPDIR to a folder with room for the backup, unpacked";

pub struct Staging {
    database: Connection,
    pub items: u64,
    has_own_items: bool,
    /// The only environment that the backup's table accepted.
    setting: Option<Environment>,
    environments_of_orders: Vec<Environment>,
}

/// Which partitions are to be read.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Orders,
    TheRest,
}

impl Staging {
    pub fn new() -> Result<Self> {
        let database = Connection::open("").context(NO_ROOM)?;
        database
            .execute_batch(
                "PRAGMA temp_store = FILE; PRAGMA journal_mode = OFF;
                 CREATE TABLE items (is_of_order, pk, sk, line, UNIQUE (is_of_order, pk, sk));
                 BEGIN",
            )
            .context(NO_ROOM)?;
        Ok(Self {
            database,
            items: 0,
            has_own_items: false,
            setting: None,
            environments_of_orders: Vec::new(),
        })
    }

    pub fn add(&mut self, item: Item) -> Result<()> {
        let key = |name| {
            item.get(name)
                .and_then(|value| value.as_s().ok())
                .filter(|text| !text.is_empty())
                .cloned()
        };
        let (pk, sk) = key("pk")
            .zip(key("sk"))
            .context("an item has no pk and sk, so this is not a table of amwal-webhooks")?;
        self.note(Origin::of(&item))?;

        let key = (pk.starts_with(Partition::OF_AN_ORDER), &pk, &sk);
        let mut find = self
            .database
            .prepare_cached("SELECT line FROM items WHERE is_of_order = ? AND pk = ? AND sk = ?")?;
        // A file may be there both with gzip and unpacked.
        if let Some(earlier) = find.query_row(key, |row| row.get::<_, String>(0)).optional()? {
            let is_same = Line::parse(earlier.as_bytes())? == item;
            ensure!(
                is_same,
                "an item comes twice and differs, so these are two backups. Restore one at a time"
            );
            return Ok(());
        }
        let mut insert = self.database.prepare_cached("INSERT INTO items VALUES (?, ?, ?, ?)")?;
        insert.execute((key.0, key.1, key.2, Line::text_of(item)?)).context(NO_ROOM)?;
        self.items += 1;
        Ok(())
    }

    fn note(&mut self, origin: Origin) -> Result<()> {
        self.has_own_items |= origin != Origin::Foreign;
        match origin {
            Origin::NewerFormat => bail!("an item is in a newer format. Use the newest amwalctl"),
            Origin::Settings(environment) => self.setting = Some(environment),
            Origin::Order(environment @ (Environment::Production | Environment::Sandbox))
                if !self.environments_of_orders.contains(&environment) =>
            {
                self.environments_of_orders.push(environment);
            }
            _ => {}
        }
        Ok(())
    }

    /// `accepted` is the only environment that the table takes, if it has one.
    pub fn check_fits(&self, accepted: Option<&Environment>) -> Result<()> {
        ensure!(self.items > 0, "the backup has no items");
        ensure!(
            self.has_own_items,
            "this is not a table of amwal-webhooks: no item has a `format`"
        );
        // A table that took both environments can go to either.
        let own = match (&self.setting, &self.environments_of_orders[..]) {
            (Some(only), _) | (None, [only]) => Some(only),
            _ => None,
        };
        if let Some((own, accepted)) = own.zip(accepted) {
            ensure!(
                !own.excludes(accepted),
                "the backup is of {own}, and this stack is for {accepted}"
            );
        }
        Ok(())
    }

    pub fn count(&self, part: Part) -> Result<u64> {
        let query = "SELECT count(DISTINCT pk) FROM items WHERE is_of_order = ?";
        Ok(self.database.query_row(query, [part == Part::Orders], |row| row.get(0))?)
    }

    /// Each `pk`, in sequence.
    pub fn keys(&self, part: Part) -> impl Iterator<Item = Result<String>> {
        let mut last = String::new();
        let mut next = move || -> Result<Option<String>> {
            let query = "SELECT min(pk) FROM items WHERE is_of_order = ? AND pk > ?";
            let pk: Option<String> = self
                .database
                .prepare_cached(query)?
                .query_row((part == Part::Orders, &last), |row| row.get(0))?;
            last.clone_from(pk.as_ref().unwrap_or(&String::new()));
            Ok(pk)
        };
        std::iter::from_fn(move || next().transpose()).fuse()
    }

    pub fn partition(&self, part: Part, pk: &str) -> Result<Partition> {
        let mut query = self
            .database
            .prepare_cached("SELECT line FROM items WHERE is_of_order = ? AND pk = ?")?;
        let mut items = Vec::new();
        for line in query.query_map((part == Part::Orders, pk), |row| row.get::<_, String>(0))? {
            items.push(Line::parse(line?.as_bytes())?);
        }
        Ok(Partition::new(pk, items))
    }
}
