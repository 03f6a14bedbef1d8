//! Real Fourier transforms. Each thread keeps its plans and scratch space.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::Arc;

use fearless_simd::{Level, dispatch};
use num_complex::Complex;
use realfft::{FftNum, RealFftPlanner};
use rustfft::{Fft, FftPlanner};

/// The plans made so far and the scratch space that they share.
pub(crate) struct Plans<T: FftNum> {
    planner: RealFftPlanner<T>,
    inverses: BTreeMap<usize, InversePlan<T>>,
    scratch: Vec<Complex<T>>,
}

/// A precision that transforms can run in.
pub(crate) trait Precision: FftNum + Default + bytemuck::Pod {
    fn with_plans(work: impl FnOnce(&mut Plans<Self>));
}

macro_rules! precision {
    ($float:ty) => {
        impl Precision for $float {
            fn with_plans(work: impl FnOnce(&mut Plans<Self>)) {
                thread_local!(static PLANS: RefCell<Plans<$float>> =
                    RefCell::new(Plans { planner: RealFftPlanner::new(), inverses: BTreeMap::new(), scratch: Vec::new() }));
                PLANS.with_borrow_mut(work);
            }
        }
    };
}
precision!(f32);
precision!(f64);

fn first<T: Precision>(scratch: &mut Vec<Complex<T>>, length: usize) -> &mut [Complex<T>] {
    if scratch.len() < length {
        scratch.resize(length, Complex::default());
    }
    &mut scratch[..length]
}

/// The shortest multiple of 64, with only small prime factors, that holds `samples`.
pub(crate) fn fast_length(samples: usize) -> usize {
    let lengths = [1, 3, 5, 9, 15, 27, 45].map(|odd| odd * samples.div_ceil(odd).next_power_of_two().max(64));
    lengths.into_iter().fold(usize::MAX, usize::min)
}

/// The unscaled transform, from 0 Hz to Nyquist. It leaves `samples` scrambled.
pub(crate) fn forward<T: Precision>(samples: &mut [T], spectrum: &mut Vec<Complex<T>>) {
    spectrum.resize(samples.len() / 2 + 1, Complex::default());
    T::with_plans(|plans| {
        let plan = plans.planner.plan_fft_forward(samples.len());
        let scratch = first(&mut plans.scratch, plan.get_scratch_len());
        plan.process_with_scratch(samples, spectrum, scratch).expect("the lengths match the plan");
    });
}

/// The unscaled inverse, of even length: after [`forward`] it gives the samples times their count.
/// It may change `spectrum`.
///
/// Even and odd samples are the two parts of one complex transform. `realfft` does the same, but
/// packs them without SIMD, which takes as long as the transform.
pub(crate) fn inverse<T: Precision>(spectrum: &mut [Complex<T>], samples: &mut Vec<T>) {
    let nyquist = spectrum.len() - 1;
    spectrum[0].im = T::zero();
    spectrum[nyquist].im = T::zero();
    samples.resize(2 * nyquist, T::zero());
    T::with_plans(|plans| {
        let plan = plans.inverses.entry(nyquist).or_insert_with(|| InversePlan::new(nyquist));
        let packed: &mut [Complex<T>] = bytemuck::cast_slice_mut(samples);
        dispatch!(Level::new(), _simd => pack(spectrum, &plan.twiddles, packed));
        plan.complex
            .process_with_scratch(packed, first(&mut plans.scratch, plan.complex.get_inplace_scratch_len()));
    });
}

struct InversePlan<T> {
    complex: Arc<dyn Fft<T>>,
    twiddles: Vec<Complex<T>>,
}

impl<T: Precision> InversePlan<T> {
    fn new(nyquist: usize) -> Self {
        let twiddle = |bin: usize| {
            let (sine, cosine) = (PI * bin as f64 / nyquist as f64).sin_cos();
            let [re, im] = [-sine, cosine].map(|part| T::from_f64(part).unwrap_or_default());
            Complex::new(re, im)
        };
        Self {
            complex: FftPlanner::new().plan_fft_inverse(nyquist),
            twiddles: (0..nyquist).map(twiddle).collect(),
        }
    }
}

#[inline(always)]
fn pack<T: Precision>(spectrum: &[Complex<T>], twiddles: &[Complex<T>], packed: &mut [Complex<T>]) {
    // Reversing in a pass of its own lets the compiler vectorise both.
    packed.copy_from_slice(&spectrum[1..]);
    packed.reverse();
    for ((packed, value), twiddle) in packed.iter_mut().zip(spectrum).zip(twiddles) {
        let mirrored = packed.conj();
        *packed = value + mirrored + twiddle * (value - mirrored);
    }
}

/// The frequency of each bin that [`forward`] gives for `samples` values.
pub(crate) fn frequencies_hz(samples: usize, dt_s: f64) -> Vec<f64> {
    (0..=samples / 2).map(|bin| bin as f64 / (samples as f64 * dt_s)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_undoes_the_transform() {
        for length in [2, 6, 64, 1000] {
            let samples: Vec<f64> = (0..length).map(|index| f64::from(index * index + 1).sin()).collect();
            let (mut spectrum, mut restored) = (Vec::new(), samples.clone());
            forward(&mut restored, &mut spectrum);
            inverse(&mut spectrum, &mut restored);
            assert!(samples.iter().zip(restored).all(|(a, b)| (a - b / f64::from(length)).abs() < 1e-12));
        }
    }

    #[test]
    fn fast_lengths_waste_little() {
        for samples in (2000..200_000).step_by(997) {
            let length = fast_length(samples);
            assert!(length >= samples && length.is_multiple_of(64) && length * 5 <= samples * 6);
        }
    }
}
