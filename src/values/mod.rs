//! Small values that every layer uses: amounts, times and text. Nothing here does I/O.

pub(crate) mod fingerprints;
pub mod money;
pub mod newer;
pub mod pem;
pub mod text;
pub mod time;
pub(crate) mod variables;
