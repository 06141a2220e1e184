//! What every layer needs: errors as data, source text, limits, settings and the host. Nothing here knows terms.

pub mod embedded;
pub mod error;
pub mod host;
pub mod limits;
pub mod settings;
pub mod source;
pub mod wording;
