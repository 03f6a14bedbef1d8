//! Accelerograms and their files.

mod sac_header;
mod time;
mod trace;
mod write;

pub use trace::{Orientation, Quantity, Trace};
pub use write::OutputFormat;
