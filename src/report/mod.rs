//! What becomes of the findings: which are accepted, their fix-its, and the formats that show them.

pub mod json;
pub mod manual;
pub mod table;
pub mod text;

mod accept;
mod destination;
mod document;
mod fixes;
mod html;
mod interleaving;
mod results;
mod row;
mod sarif;
mod severity;
mod snippet;
mod sources;
mod subject;
mod summary;
mod tokens;
mod wording;

pub use accept::{Acceptance, Ledger, Stale};
pub use destination::Destination;
pub use document::Document;
pub use results::Report;
pub use severity::Severity;
pub use sources::record_checksums;
pub use subject::Subject;
pub use summary::Summary;
pub use wording::{count, headline};
