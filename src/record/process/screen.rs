//! What the stored samples show of the instrument: its resolution, and whether it saturated.

use crate::measure::peak_of;
use crate::record::{Quantity, Trace};
use crate::table::rounded;

/// The full scale of the usual 24-bit digitiser.
const FULL_SCALE_COUNTS: f64 = 8_388_608.0;

/// The step between the levels of a coarse digitiser, or zero if the samples show none.
pub(super) fn quantum(samples: &[f64]) -> f64 {
    let steps = samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|&step| step > 0.0);
    let least = steps.clone().fold(f64::INFINITY, f64::min);
    let repeats = steps.filter(|&step| step < 1.05 * least).count();
    if repeats >= 20 { least } else { 0.0 }
}

pub(super) fn extremes(samples: &[f64]) -> (f64, f64) {
    samples.iter().fold((f64::MAX, f64::MIN), |(least, most), &sample| (least.min(sample), most.max(sample)))
}

/// From the least sample to the greatest.
pub(super) fn swing(trace: &Trace) -> f64 {
    let (least, most) = extremes(&trace.samples);
    most - least
}

/// Why a trace counts as clipped, if it does.
pub(super) fn clipping(trace: &Trace) -> Option<String> {
    let samples = &trace.samples;
    let peak = peak_of(samples);
    // Broadband sensors distort before the digitiser's limit, and its filters overshoot the limit.
    if trace.quantity == Quantity::Unknown && (0.8..1.3).contains(&(peak / FULL_SCALE_COUNTS)) {
        return Some(format!(
            "{} reaches {} % of a 24-bit range",
            trace.label(),
            rounded(100.0 * peak / FULL_SCALE_COUNTS, 3)
        ));
    }
    let (least, most) = extremes(samples);
    let tolerance = 5e-4 * (most - least);
    let is_flat_at = |limit: f64| {
        let is_at = |sample: &f64| (sample - limit).abs() <= tolerance;
        let visits = samples.windows(2).filter(|pair| !is_at(&pair[0]) && is_at(&pair[1])).count();
        // A smooth peak may hold its value too, but it does not arrive there steeply.
        let is_cut_off = |run: &[f64]| {
            run[1..].iter().all(|&sample| sample == limit) && (run[0] - limit).abs() > 10.0 * tolerance
        };
        visits >= 4 || samples.windows(4).any(is_cut_off)
    };
    // A weak record on a coarse digitiser returns to its highest level by chance.
    let is_fine = || quantum(samples) < 4.0 * tolerance;
    ((is_flat_at(least) || is_flat_at(most)) && is_fine()).then(|| format!("{} has flat tops", trace.label()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flat_tops_are_clipping_but_coarse_steps_are_not() {
        let wave = |shape: &dyn Fn(f64) -> f64| {
            let burst = |time: f64| 100.0 * time * (-time).exp() * (23.0 * time).sin();
            Trace::acceleration(
                (0..4000).map(|index| shape(burst(0.005 * f64::from(index)))).collect(),
                0.005,
            )
        };
        assert!(clipping(&wave(&|sample| sample)).is_none());
        assert!(clipping(&wave(&|sample| sample.clamp(-30.0, 30.0))).is_some());
        let coarse = wave(&|sample| 5.0 * (sample / 5.0).round());
        assert!(clipping(&coarse).is_none());
        assert_eq!(quantum(&coarse.samples), 5.0);
    }
}
