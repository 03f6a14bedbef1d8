//! Peaks, energy and duration of an accelerogram.

use std::f64::consts::PI;

use super::{check_series, peak_of};
use crate::error::Result;
use crate::signal::integrate;
use crate::units::G_CM_S2;

/// The intensity measures of one component.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The largest absolute sample of acceleration.
    pub pga_g: f64,
    /// Peak velocity.
    pub pgv_cm_s: f64,
    /// Peak displacement.
    pub pgd_cm: f64,
    /// Arias intensity.
    pub arias_m_s: f64,
    /// Cumulative absolute velocity.
    pub cav_cm_s: f64,
    /// The time from 5 % to 75 % of the Arias intensity.
    pub d5_75_s: f64,
    /// The time from 5 % to 95 % of the Arias intensity.
    pub d5_95_s: f64,
}

impl Measures {
    /// Column names, in the order of [`Self::values`].
    pub(crate) const COLUMNS: [&str; 7] =
        ["pga_g", "pgv_cm_s", "pgd_cm", "arias_m_s", "cav_cm_s", "d5_75_s", "d5_95_s"];

    /// Measures a record as it is: nothing is filtered, and it is integrated from rest by the
    /// trapezoidal rule.
    ///
    /// ```
    /// let sine: Vec<f64> = (0..=2000).map(|i| 100.0 * (i as f64 * 0.1 * std::f64::consts::PI).sin()).collect();
    /// let measures = larzeh::Measures::of(&sine, 0.01)?;
    /// assert!((measures.d5_95_s - 18.0).abs() < 0.05);
    /// # Ok::<(), larzeh::Error>(())
    /// ```
    pub fn of(acceleration_cm_s2: &[f64], dt_s: f64) -> Result<Self> {
        check_series(acceleration_cm_s2, dt_s)?;
        // One pass runs the four integrals side by side, which is several times faster than four.
        let mut energy = vec![0.0; acceleration_cm_s2.len()];
        let (mut velocity, mut displacement, mut absolute, mut squared) = (0.0, 0.0, 0.0, 0.0);
        let (mut pgv_cm_s, mut pgd_cm) = (0.0, 0.0);
        let larger = |peak: f64, value: f64| if value.abs() > peak { value.abs() } else { peak };
        let half_step_s = 0.5 * dt_s;
        for (pair, energy) in acceleration_cm_s2.windows(2).zip(&mut energy[1..]) {
            let next_velocity = velocity + half_step_s * (pair[0] + pair[1]);
            displacement += half_step_s * (velocity + next_velocity);
            velocity = next_velocity;
            absolute += pair[0].abs() + pair[1].abs();
            squared += pair[0] * pair[0] + pair[1] * pair[1];
            *energy = squared;
            (pgv_cm_s, pgd_cm) = (larger(pgv_cm_s, velocity), larger(pgd_cm, displacement));
        }
        let time_s = |share: f64| dt_s * position_of(&energy, share * squared);
        Ok(Self {
            pga_g: peak_of(acceleration_cm_s2) / G_CM_S2,
            pgv_cm_s,
            pgd_cm,
            arias_m_s: PI / (2.0 * G_CM_S2) * half_step_s * squared / 100.0,
            cav_cm_s: half_step_s * absolute,
            d5_75_s: time_s(0.75) - time_s(0.05),
            d5_95_s: time_s(0.95) - time_s(0.05),
        })
    }

    pub(crate) fn values(&self) -> [f64; 7] {
        [self.pga_g, self.pgv_cm_s, self.pgd_cm, self.arias_m_s, self.cav_cm_s, self.d5_75_s, self.d5_95_s]
    }
}

/// The share of the Arias intensity that has arrived by each sample.
pub(crate) fn husid(acceleration: &[f64]) -> Vec<f64> {
    let energy = integrate(&acceleration.iter().map(|sample| sample * sample).collect::<Vec<_>>(), 1.0);
    let total = energy.last().map_or(1.0, |total| total.max(f64::MIN_POSITIVE));
    energy.iter().map(|energy| energy / total).collect()
}

/// The fractional index at which a rising series first reaches `level`.
fn position_of(rising: &[f64], level: f64) -> f64 {
    match rising.partition_point(|&value| value < level) {
        0 => 0.0,
        after => after as f64 - (rising[after] - level) / (rising[after] - rising[after - 1]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_sine_has_its_textbook_measures() {
        let (amplitude, omega, length_s, dt_s) = (200.0, 4.0 * PI, 50.0, 0.002);
        let cosine: Vec<f64> =
            (0..=25_000).map(|i| amplitude * (omega * f64::from(i) * dt_s).cos()).collect();
        let expected = [
            amplitude / G_CM_S2,
            amplitude / omega,
            2.0 * amplitude / omega.powi(2),
            PI / (2.0 * 9.80665) * 2.0f64.powi(2) / 2.0 * length_s,
            amplitude * 2.0 / PI * length_s,
            0.7 * length_s,
            0.9 * length_s,
        ];
        let measures = Measures::of(&cosine, dt_s).unwrap();
        for ((name, value), expected) in Measures::COLUMNS.iter().zip(measures.values()).zip(expected) {
            assert!((value / expected - 1.0).abs() < 1e-3, "{name}: {value}, not {expected}");
        }
        assert!((measures.pgd_cm / peak_of(&integrate(&integrate(&cosine, dt_s), dt_s)) - 1.0).abs() < 1e-9);
    }

    #[test]
    fn silence_measures_zero_and_nan_is_refused() {
        assert_eq!(Measures::of(&[0.0; 5], 0.01).unwrap().values(), [0.0; 7]);
        assert!(Measures::of(&[0.0, f64::NAN], 0.01).is_err());
        assert!(Measures::of(&[], 0.01).is_err());
    }
}
