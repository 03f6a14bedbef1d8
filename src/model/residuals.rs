//! How a record's departures from the median go together.

use std::f64::consts::{FRAC_PI_2, PI};

/// Between the residuals at two periods of 0.01 s or more (Baker & Jayaram 2008).
pub(crate) fn period_correlation(one_s: f64, other_s: f64) -> f64 {
    const HINGE_S: f64 = 0.109;
    let (short_s, long_s) = (one_s.min(other_s), one_s.max(other_s));
    let c1 = 1.0 - (FRAC_PI_2 - 0.366 * (long_s / short_s.max(HINGE_S)).ln()).cos();
    let onset = 1.0 - 1.0 / (1.0 + (100.0 * long_s - 5.0).exp());
    let c2 = 1.0 - 0.105 * onset * (long_s - short_s) / (long_s - 0.0099);
    let c4 = c1 + 0.5 * (c1.sqrt() - c1) * (1.0 + (PI * short_s / HINGE_S).cos());
    match long_s {
        ..HINGE_S => c2,
        _ if short_s > HINGE_S => c1,
        ..0.2 => c2.min(c4),
        _ => c4,
    }
}
