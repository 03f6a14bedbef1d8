//! Interpolation, random streams and statistics, with no seismology.

mod curve;
mod random;
mod summary;

pub(crate) use curve::{Curve, bracket, cubic_weights, log_spaced};
pub(crate) use random::random_stream;
pub(crate) use summary::{LogSummary, percentile};
