//! The `[simulation]` table.

use super::section::{Parsed, Section};

/// The envelope of the noise in a time series.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Window {
    /// Saragoni & Hart (1974).
    Exponential,
    Box,
}

/// A peak factor of random vibration with the oscillator duration that was derived for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PeakFactor {
    BooreThompson2015Active,
    BooreThompson2015Stable,
    BooreThompson2012Active,
    BooreThompson2012Stable,
    BooreJoyner1984,
    LiuPezeshk1999,
}

impl PeakFactor {
    pub(crate) const NAMES: [(&str, Self); 6] = [
        ("bt15-active", Self::BooreThompson2015Active),
        ("bt15-stable", Self::BooreThompson2015Stable),
        ("bt12-active", Self::BooreThompson2012Active),
        ("bt12-stable", Self::BooreThompson2012Stable),
        ("bj84", Self::BooreJoyner1984),
        ("lp99", Self::LiuPezeshk1999),
    ];
}

/// How a model becomes motions and peaks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Simulation {
    pub(crate) dt_s: f64,
    pub(crate) window: Window,
    /// The time at which the exponential window has fallen to 5 %, in durations.
    pub(crate) window_factor: f64,
    pub(crate) peak_factor: PeakFactor,
    /// Whether Fourier amplitudes are correlated between frequencies.
    pub(crate) is_correlated: bool,
}

impl Simulation {
    pub(super) fn parse(table: &mut Section) -> Parsed<Self> {
        table.allow(&["dt_s", "window", "window_factor", "peak_factor", "frequency_correlation"])?;
        Ok(Self {
            dt_s: table.number_or("dt_s", 0.005, 0.0001..=0.1)?,
            window: table
                .choice_or_first("window", &[("exponential", Window::Exponential), ("box", Window::Box)])?,
            window_factor: table.number_or("window_factor", 2.12, 0.1..=10.0)?,
            peak_factor: table.choice_or_first("peak_factor", &PeakFactor::NAMES)?,
            is_correlated: table
                .choice_or_first("frequency_correlation", &[("none", false), ("bayless-abrahamson", true)])?,
        })
    }

    pub(crate) fn nyquist_hz(&self) -> f64 {
        0.5 / self.dt_s
    }
}
