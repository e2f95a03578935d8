//! What people type, and the files that they hand over.

pub mod backup_file;
pub mod confirm;
pub mod dates;
pub mod environment;
pub mod export_folder;
pub mod files;
pub mod id_file;
pub mod key_file;
pub mod placeholders;
pub mod typed;
