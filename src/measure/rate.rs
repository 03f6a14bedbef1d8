//! The lowest sampling rate at which an oscillator's peak is still right for a given record.

use std::f32::consts::PI;
use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use num_complex::Complex;

use super::lanes::{LANES, Lanes};

/// The rates on offer, as powers of two times the record's.
pub(super) const DOUBLINGS: RangeInclusive<i32> = -3..=5;
/// The stiffest oscillator that the highest rate can step, in radians a sample of the record.
/// At 16 times the Nyquist frequency it is as good as rigid.
pub(super) const STIFFEST: f64 = 16.0 * std::f64::consts::PI;
/// The root mean square error allowed, as a share of the response's.
const TOLERANCE: f32 = 0.0015;
/// Bands are a third of an octave wide.
const BAND_RATIO: f32 = 0.793_700_5;
const VECTORS: usize = 3;

/// A record's energy in bands, from the Nyquist frequency down.
pub(super) struct Bands {
    /// In radians a sample.
    upper_edges: [[f32; LANES]; VECTORS],
    energies: [[f32; LANES]; VECTORS],
}

impl Bands {
    #[inline(always)]
    pub(super) fn of(spectrum: &[Complex<f32>]) -> Self {
        let mut bands = Self { upper_edges: Default::default(), energies: Default::default() };
        let (mut edge, mut rest) = (PI, spectrum);
        let bins_per_radian = (spectrum.len() - 1) as f32 / PI;
        for index in 0..VECTORS * LANES {
            let is_last = index + 1 == VECTORS * LANES;
            let first_bin = if is_last { 0 } else { (edge * BAND_RATIO * bins_per_radian) as usize + 1 };
            let (below, band) = rest.split_at(first_bin.min(rest.len()));
            bands.upper_edges[index / LANES][index % LANES] = edge;
            bands.energies[index / LANES][index % LANES] = band.iter().map(Complex::norm_sqr).sum();
            (edge, rest) = (edge * BAND_RATIO, below);
        }
        bands
    }

    /// The doublings of rate for an oscillator of `natural` radians a sample.
    #[inline(always)]
    pub(super) fn doublings<S: Simd>(&self, simd: S, natural: f32, damping: f32) -> i32 {
        let zero = Lanes::splat(simd, 0.0);
        let (mut response, mut total, mut near_resonance) = ([zero; VECTORS], zero, zero);
        // A band is wider than a lightly damped resonance, so its gain is that of a broader one.
        let width = 4.0 * damping.max(0.1).powi(2);
        for (index, response) in response.iter_mut().enumerate() {
            let energy = Lanes::from_slice(simd, &self.energies[index]);
            let ratio = Lanes::from_slice(simd, &self.upper_edges[index]) * (1.0 / natural);
            let squared = ratio * ratio * BAND_RATIO;
            *response = energy / ((squared - 1.0) * (squared - 1.0) + squared * width);
            total += *response;
            near_resonance += (ratio.simd_gt(0.97) & ratio.simd_lt(1.03 / BAND_RATIO)).select(energy, zero);
        }
        let allowed = total.reduce_sum() * TOLERANCE.powi(2);
        // At worst, all of that energy is a tone at the natural frequency.
        let resonance = near_resonance.reduce_sum() / (2.0 * damping).powi(2);

        let mut step = 2f32.powi(1 - DOUBLINGS.start());
        for doublings in DOUBLINGS {
            step *= 0.5;
            let natural = natural * step;
            if natural > 0.5001 * PI {
                continue;
            }
            let mut squared_error = zero;
            for (edges, response) in self.upper_edges.iter().zip(response) {
                squared_error += response * squared_error_at(Lanes::from_slice(simd, edges) * step, natural);
            }
            let at_resonance = resonance * squared_error_at(Lanes::splat(simd, natural), natural)[0];
            if squared_error.reduce_sum() <= allowed && (natural <= 0.25 * PI || at_resonance <= allowed) {
                return doublings;
            }
        }
        *DOUBLINGS.end()
    }
}

/// The squared relative error of the response to a tone. Both frequencies are in radians a step.
#[inline(always)]
fn squared_error_at<S: Simd>(tone: Lanes<S>, natural: f32) -> Lanes<S> {
    let (second, fourth) = (tone * tone, tone * tone * tone * tone);
    // The errors of the recurrence, the parabola at the peak, and the midpoint filter.
    let error =
        (second * (natural * natural / 240.0) + fourth * 0.002 + fourth * fourth * 0.001).min(1.0).max(1e-5);
    error * error
}
