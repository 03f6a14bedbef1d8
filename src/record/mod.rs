//! Accelerograms and their files.

mod sac_header;
mod spectra;
mod time;
mod trace;
mod write;

pub(crate) use spectra::{Direction, Extras, RecordSpectrum, Spectra};
pub use trace::{Orientation, Quantity, Trace};
pub use write::OutputFormat;
