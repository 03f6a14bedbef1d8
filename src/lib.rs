//! Stochastic ground-motion simulation.

mod error;
mod record;
mod table;
mod units;

pub use error::{Error, Result};
