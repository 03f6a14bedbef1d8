//! Real Fourier transforms. Each thread keeps its plans and scratch space.

use std::cell::RefCell;

use num_complex::Complex;
use realfft::{FftNum, RealFftPlanner};

/// The plans made so far and the scratch space that they share.
pub(crate) struct Plans<T: FftNum> {
    planner: RealFftPlanner<T>,
    scratch: Vec<Complex<T>>,
}

/// A precision that transforms can run in.
pub(crate) trait Precision: FftNum + Default {
    fn with_plans(work: impl FnOnce(&mut Plans<Self>));
}

macro_rules! precision {
    ($float:ty) => {
        impl Precision for $float {
            fn with_plans(work: impl FnOnce(&mut Plans<Self>)) {
                thread_local!(static PLANS: RefCell<Plans<$float>> =
                    RefCell::new(Plans { planner: RealFftPlanner::new(), scratch: Vec::new() }));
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
    let lengths = [1, 3, 5, 9, 27].map(|odd| odd * samples.div_ceil(odd).next_power_of_two().max(64));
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
/// It leaves `spectrum` scrambled.
pub(crate) fn inverse<T: Precision>(spectrum: &mut [Complex<T>], samples: &mut Vec<T>) {
    let nyquist = spectrum.len() - 1;
    spectrum[0].im = T::zero();
    spectrum[nyquist].im = T::zero();
    samples.resize(2 * nyquist, T::zero());
    T::with_plans(|plans| {
        let plan = plans.planner.plan_fft_inverse(samples.len());
        let scratch = first(&mut plans.scratch, plan.get_scratch_len());
        plan.process_with_scratch(spectrum, samples, scratch).expect("the lengths match the plan");
    });
}

/// The frequency of each bin that [`forward`] gives for `samples` values.
pub(crate) fn frequencies_hz(samples: usize, dt_s: f64) -> Vec<f64> {
    (0..=samples / 2).map(|bin| bin as f64 / (samples as f64 * dt_s)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fast_lengths_waste_little() {
        for samples in (2000..200_000).step_by(997) {
            let length = fast_length(samples);
            assert!(length >= samples && length.is_multiple_of(64) && length * 5 <= samples * 6);
        }
    }
}
