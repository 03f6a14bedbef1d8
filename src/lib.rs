//! Stochastic ground-motion simulation.

mod error;
mod geo;
mod record;
mod signal;
mod table;
mod units;

pub use error::{Error, Result};
pub use record::{Orientation, OutputFormat, Quantity, Trace};
