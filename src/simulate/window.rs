//! The envelope of the noise (Boore 2003).

use std::f64::consts::PI;

use crate::scenario::{Simulation, Window};

const PEAK_AT: f64 = 0.2;
const LEVEL_AT_END: f64 = 0.05;
const TAIL: f64 = 1.3;
const TAPER: f64 = 0.05;

/// How long the noise runs, for a duration of shaking.
pub(super) fn length_s(simulation: &Simulation, duration_s: f64) -> f64 {
    match simulation.window {
        Window::Exponential => TAIL * simulation.window_factor * duration_s,
        Window::Box => duration_s,
    }
}

/// The envelope at `count` even steps along that length.
pub(super) fn envelope(window: Window, count: usize) -> Vec<f64> {
    let rise = -PEAK_AT * LEVEL_AT_END.ln() / (1.0 + PEAK_AT * (PEAK_AT.ln() - 1.0));
    let level = |share: f64| match window {
        Window::Exponential => (TAIL * share).powf(rise) * (-rise / PEAK_AT * TAIL * share).exp(),
        Window::Box => (0.5 * PI * (share.min(1.0 - share) / TAPER).min(1.0)).sin().powi(2),
    };
    (0..count).map(|index| level((index as f64 + 0.5) / count as f64)).collect()
}

/// The time in which a simulated motion gathers its energy from 5 % to `share`, in model durations.
pub(crate) fn significant_durations(simulation: &Simulation, share: f64) -> f64 {
    const SAMPLES: f64 = 4000.0;
    let levels = envelope(simulation.window, length_s(simulation, SAMPLES).ceil() as usize);
    let total: f64 = levels.iter().map(|level| level * level).sum();
    let gathered = levels.iter().scan(0.0, |sum, level| {
        *sum += level * level / total;
        Some(*sum)
    });
    gathered.filter(|sum| (0.05..share).contains(sum)).count() as f64 / SAMPLES
}
