//! What is measured on a motion, recorded or simulated: intensity measures and response spectra.

mod drive;
#[cfg(test)]
pub(crate) mod exact;
mod intensity;
mod kind;
mod lanes;
mod oscillators;
mod peak;
mod rate;
mod rotation;

pub use intensity::Measures;
pub(crate) use intensity::husid;
pub(crate) use kind::Peak;
pub use oscillators::Oscillators;
pub use rotation::Rotated;

use crate::error::{Result, require};

/// Refuses what no measure is defined for.
fn check_series(samples: &[f64], dt_s: f64) -> Result<()> {
    require!(dt_s > 0.0 && dt_s.is_finite(), "the time step is {dt_s} s; it must be above zero");
    require!(!samples.is_empty(), "the record has no samples");
    // Not short-circuiting lets the loop be vectorised.
    let finite = samples.iter().fold(true, |finite, sample| finite & (sample.abs() < 1e150));
    require!(finite, "the record has a sample that is not a finite number");
    Ok(())
}

/// The largest absolute value.
pub(crate) fn peak_of(samples: &[f64]) -> f64 {
    let larger = |peak: f64, sample: &f64| if sample.abs() > peak { sample.abs() } else { peak };
    let (chunks, rest) = samples.as_chunks::<8>();
    let peaks =
        chunks.iter().fold([0.0; 8], |peaks, chunk| std::array::from_fn(|i| larger(peaks[i], &chunk[i])));
    peaks.iter().chain(rest).fold(0.0, larger)
}
