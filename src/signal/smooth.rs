//! Smoothing a spectrum and sampling it at chosen frequencies.

use std::f64::consts::PI;

/// A window that averages neighbouring frequencies.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Smoothing {
    /// Konno and Ohmachi (1998), with this bandwidth coefficient, out to the window's first zeros.
    KonnoOhmachi(f64),
    /// Five points of the spectrum without padding.
    Box,
    /// Bins 0.1 wide in log10 of frequency.
    LogBins,
}

/// The weights of a window at each output frequency, for spectra of one length.
pub(crate) struct Smoother {
    /// The first bin, and weights that sum to one. They are empty where the window holds no bin.
    windows: Vec<(usize, Vec<f64>)>,
}

impl Smoother {
    /// The spectrum has `bins` values `step_hz` apart, from a series of `duration_s` before padding.
    pub(crate) fn new(
        smoothing: Smoothing,
        centres_hz: &[f64],
        bins: usize,
        step_hz: f64,
        duration_s: f64,
    ) -> Self {
        let window = |&centre_hz: &f64| {
            let around = |decades: f64| [centre_hz / 10f64.powf(decades), centre_hz * 10f64.powf(decades)];
            let [low_hz, high_hz] = match smoothing {
                Smoothing::KonnoOhmachi(bandwidth) => around(PI / bandwidth),
                Smoothing::Box => [centre_hz - 2.5 / duration_s, centre_hz + 2.5 / duration_s],
                Smoothing::LogBins => around(0.05),
            };
            let weight = |bin: usize| match smoothing {
                Smoothing::KonnoOhmachi(bandwidth) => {
                    let x = bandwidth * (bin as f64 * step_hz / centre_hz).log10();
                    if x == 0.0 { 1.0 } else { (x.sin() / x).powi(4) }
                }
                _ => 1.0,
            };
            let first = ((low_hz / step_hz).ceil() as usize).clamp(1, bins);
            let mut weights: Vec<f64> =
                (first..((high_hz / step_hz).ceil() as usize).min(bins)).map(weight).collect();
            let total: f64 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
            (first, weights)
        };
        Self { windows: centres_hz.iter().map(window).collect() }
    }

    /// The weighted mean of `value(bin)` at each frequency; NaN, never zero, where there is no bin.
    pub(crate) fn apply(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mean = |(first, weights): &(usize, Vec<f64>)| match weights.len() {
            0 => f64::NAN,
            _ => weights.iter().zip(*first..).map(|(weight, bin)| weight * value(bin)).sum(),
        };
        self.windows.iter().map(mean).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_window_keeps_a_slope_and_marks_what_it_cannot_reach() {
        for smoothing in [Smoothing::KonnoOhmachi(40.0), Smoothing::Box, Smoothing::LogBins] {
            let smooth = Smoother::new(smoothing, &[3.0, 10.0, 80.0], 5001, 0.01, 100.0)
                .apply(|bin| 0.01 * bin as f64);
            assert!(
                (smooth[0] - 3.0).abs() < 0.03 && (smooth[1] - 10.0).abs() < 0.1,
                "{smoothing:?} {smooth:?}"
            );
            assert!(smooth[2].is_nan());
        }
    }
}
