//! The standard normal distribution.

use std::f64::consts::{SQRT_2, TAU};

/// The chance of a number below this one.
pub(crate) fn normal_below(deviate: f64) -> f64 {
    0.5 * libm::erfc(-deviate / SQRT_2)
}

/// By Newton's method on the series of the normal distribution, which converges from the median.
pub(crate) fn normal_quantile(probability: f64) -> f64 {
    (0..30).fold(0.0, |z: f64, _| {
        let terms =
            (1..100).scan(z, |term, k| Some(std::mem::replace(term, *term * z * z / f64::from(2 * k + 1))));
        z - terms.sum::<f64>() + (probability - 0.5) * TAU.sqrt() * (0.5 * z * z).exp()
    })
}
