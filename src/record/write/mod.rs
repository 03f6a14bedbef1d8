//! Accelerograms in the formats that other programs read.

mod binary;
mod text;

use super::{Quantity, Trace};
use crate::error::{Result, require};
use crate::units::G_CM_S2;

/// A file format for an accelerogram.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum OutputFormat {
    /// PEER AT2, in g
    At2,
    /// Time, acceleration in g, velocity and displacement
    Csv,
    /// One value a line, in g, for an OpenSees Path series
    Opensees,
    /// Binary SAC, in m/s²
    Sac,
    /// miniSEED 2, in m/s²
    Mseed,
}

/// The unit of acceleration in a written file.
#[derive(Debug, Clone, Copy)]
struct Unit {
    name: &'static str,
    cm_s2: f64,
}

impl Unit {
    const G: Self = Self { name: "g", cm_s2: G_CM_S2 };
    const SI: Self = Self { name: "m/s2", cm_s2: 100.0 };

    fn of(self, acceleration_cm_s2: f64) -> f64 {
        acceleration_cm_s2 / self.cm_s2
    }
}

impl OutputFormat {
    /// The ending of a file name, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::At2 => "AT2",
            Self::Csv => "csv",
            Self::Opensees => "txt",
            Self::Sac => "sac",
            Self::Mseed => "mseed",
        }
    }

    /// The bytes of a file that holds the trace, which must be an acceleration.
    pub fn encode(self, trace: &Trace) -> Result<Vec<u8>> {
        require!(trace.quantity == Quantity::Acceleration, "only acceleration can be written");
        require!(trace.dt_s > 0.0 && trace.dt_s.is_finite(), "dt {} s must be above zero", trace.dt_s);
        let fits = |value: &f64| value.abs() < f64::from(f32::MAX);
        require!(trace.samples.iter().all(fits), "the record holds a value that is not a finite number");
        match self {
            Self::At2 => Ok(text::at2(trace, Unit::G)),
            Self::Csv => Ok(text::csv(trace, Unit::G)),
            Self::Opensees => Ok(text::opensees(trace, Unit::G)),
            Self::Sac => binary::sac(trace, Unit::SI),
            Self::Mseed => binary::miniseed(trace, Unit::SI),
        }
    }
}
