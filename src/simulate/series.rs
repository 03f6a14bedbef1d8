//! One accelerogram: windowed noise, shaped to a Fourier spectrum (Boore 2003).

use std::cell::RefCell;
use std::f64::consts::{PI, TAU};

use num_complex::Complex;
use rand::Rng;
use rand_distr::{Distribution, StandardNormal};

use crate::error::{Result, require};
use crate::model::{Model, PointSource, Spectra};
use crate::scenario::{Simulation, Window};
use crate::signal::fft;
use crate::table::rounded;

const MOST_SAMPLES: usize = 1 << 22;
/// The share of the shaping filter's energy, in velocity, that may lie beyond the pads.
const RINGING_LEFT: f64 = 1e-6;
const SHORTEST_PAD_S: f64 = 1.0;

thread_local!(static SPECTRUM: RefCell<Vec<Complex<f64>>> = RefCell::default());

/// The envelope of the noise at each sample.
fn envelope(simulation: &Simulation, duration_s: f64) -> Result<Vec<f64>> {
    const PEAK_AT: f64 = 0.2;
    const LEVEL_AT_END: f64 = 0.05;
    const TAIL: f64 = 1.3;
    const TAPER: f64 = 0.05;
    let rise = -PEAK_AT * LEVEL_AT_END.ln() / (1.0 + PEAK_AT * (PEAK_AT.ln() - 1.0));
    let length_s = match simulation.window {
        Window::Exponential => TAIL * simulation.window_factor * duration_s,
        Window::Box => duration_s,
    };
    let level = |share: f64| match simulation.window {
        Window::Exponential => (TAIL * share).powf(rise) * (-rise / PEAK_AT * TAIL * share).exp(),
        Window::Box => (0.5 * PI * (share.min(1.0 - share) / TAPER).min(1.0)).sin().powi(2),
    };
    let count = samples_in(length_s, simulation.dt_s)?.max(2);
    Ok((0..count).map(|index| level((index as f64 + 0.5) / count as f64)).collect())
}

/// The time in which a simulated motion gathers its energy from 5 % to `share`, in model durations.
pub(crate) fn significant_durations(simulation: &Simulation, share: f64) -> Result<f64> {
    const SAMPLES: f64 = 4000.0;
    let levels = envelope(simulation, SAMPLES * simulation.dt_s)?;
    let total: f64 = levels.iter().map(|level| level * level).sum();
    let gathered = levels.iter().scan(0.0, |sum, level| {
        *sum += level * level / total;
        Some(*sum)
    });
    Ok(gathered.filter(|sum| (0.05..share).contains(sum)).count() as f64 / SAMPLES)
}

fn samples_in(length_s: f64, dt_s: f64) -> Result<usize> {
    let count = (length_s / dt_s).ceil();
    require!(
        count <= MOST_SAMPLES as f64,
        "{} s at simulation.dt_s = {dt_s} is more than {MOST_SAMPLES} samples; take a longer time step",
        rounded(length_s, 3)
    );
    Ok(count as usize)
}

/// How many samples the zero-phase filter with this acceleration spectrum rings for on either side.
/// `longest_s` is a generous guess.
fn ringing_samples(amplitudes: impl Fn(&[f64]) -> Vec<f64>, longest_s: f64, dt_s: f64) -> Result<usize> {
    let frequencies_hz = fft::frequencies_hz(fft::fast_length(2 * samples_in(longest_s, dt_s)?), dt_s);
    let velocity = |(amplitude, hz): (f64, &f64)| {
        Complex::new(0.0, if *hz > 0.0 { amplitude / (TAU * hz) } else { 0.0 })
    };
    let mut spectrum: Vec<_> =
        amplitudes(&frequencies_hz).into_iter().zip(&frequencies_hz).map(velocity).collect();
    let mut impulse = Vec::new();
    fft::inverse(&mut spectrum, &mut impulse);
    impulse.truncate(impulse.len() / 2);
    let mut allowed = RINGING_LEFT * impulse.iter().map(|value| value * value).sum::<f64>();
    let last_needed = impulse.iter().rposition(|value| {
        allowed -= value * value;
        allowed < 0.0
    });
    Ok(last_needed.unwrap_or(0).max((SHORTEST_PAD_S / dt_s) as usize))
}

/// All that the realisations of one point source share.
#[derive(Debug, Clone)]
pub(super) struct Series {
    pub(super) dt_s: f64,
    pub(super) samples: usize,
    /// The target at each bin of the transform.
    pub(super) amplitudes_cm_s: Vec<f64>,
    envelope: Vec<f64>,
    rest: Rest,
}

impl Series {
    pub(super) fn new(model: &Model, simulation: &Simulation, source: &PointSource) -> Result<Self> {
        let dt_s = simulation.dt_s;
        let amplitudes = |hz: &[f64]| Spectra::new(model, hz).acceleration_cm_s(source);
        let envelope = envelope(simulation, source.duration_s)?;
        let pad =
            ringing_samples(amplitudes, 20.0 + 3.0 / source.corners.fa_hz.min(source.corners.fb_hz), dt_s)?;
        let samples = fft::fast_length(samples_in((envelope.len() + 2 * pad) as f64 * dt_s, dt_s)?);
        let amplitudes_cm_s = amplitudes(&fft::frequencies_hz(samples, dt_s));
        Ok(Self { dt_s, samples, amplitudes_cm_s, envelope, rest: Rest::new(pad) })
    }

    /// A new accelerogram in cm/s², and its Fourier amplitudes at the given bins.
    pub(super) fn draw(&self, random: &mut impl Rng, bins: &[usize]) -> (Vec<f64>, Vec<f64>) {
        let mut series = vec![0.0; self.samples];
        let mut energy = 0.0;
        for (sample, level) in series[self.rest.pad()..].iter_mut().zip(&self.envelope) {
            let normal: f64 = StandardNormal.sample(random);
            *sample = level * normal;
            energy += *sample * *sample;
        }
        let fourier_cm_s = SPECTRUM.with_borrow_mut(|spectrum| {
            fft::forward(&mut series, spectrum);
            // By Parseval's theorem the noise's mean squared amplitude is its energy.
            let length_s = self.samples as f64 * self.dt_s;
            let scale = 1.0 / (energy.sqrt() * length_s);
            spectrum
                .iter_mut()
                .zip(&self.amplitudes_cm_s)
                .for_each(|(value, amplitude)| *value *= amplitude * scale);
            let fourier_cm_s = bins.iter().map(|&bin| spectrum[bin].norm_sqr().sqrt() * length_s).collect();
            fft::inverse(spectrum, &mut series);
            fourier_cm_s
        });
        self.rest.restore(&mut series);
        (series, fourier_cm_s)
    }
}

/// Brings a padded series to rest at its end.
///
/// A periodic series starts with a trace of velocity. Integrating from zero leaves that trace out,
/// and displacement drifts. A gentle push in the first pad and its opposite in the last put it back.
#[derive(Debug, Clone)]
struct Rest {
    /// A smooth pulse of unit sum, as long as a pad.
    push: Vec<f64>,
}

impl Rest {
    fn new(pad: usize) -> Self {
        let pulse =
            |index: usize| 2.0 / (pad - 1) as f64 * (PI * index as f64 / (pad - 1) as f64).sin().powi(2);
        Self { push: (0..pad).map(pulse).collect() }
    }

    fn pad(&self) -> usize {
        self.push.len()
    }

    fn restore(&self, series: &mut [f64]) {
        let last = series.len() - 1;
        (series[0], series[last]) = (0.0, 0.0);
        // Final velocity and displacement, in units of the time step.
        let (velocity, displacement) = series[..last].iter().fold((0.0, 0.0), |(v, d), a| (v + a, d + v + a));
        let centre = (self.pad() - 1) as f64 / 2.0;
        let early = (velocity * centre - displacement) / (last as f64 - 2.0 * centre);
        let late = -velocity - early;
        series.iter_mut().zip(&self.push).for_each(|(sample, push)| *sample += early * push);
        series.iter_mut().rev().zip(&self.push).for_each(|(sample, push)| *sample += late * push);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::exact::worst_error;
    use crate::measure::peak_of;
    use crate::signal::integrate;
    use crate::stats::random_stream;
    use crate::{Distance, Scenario};

    fn series(name: &str, magnitude: f64, km: f64) -> Series {
        let scenario = Scenario::load(name).unwrap();
        let source = scenario.model.point_source(magnitude, Distance::Hypocentral(km)).unwrap();
        Series::new(&scenario.model, &scenario.simulation, &source).unwrap()
    }

    #[test]
    fn motions_return_to_rest_and_nothing_wraps_around() {
        for name in ["ahar", "east-iran", "qom", "qom-path-average"] {
            for (magnitude, km) in
                (3..=8).flat_map(|magnitude| [10.0, 200.0].map(|km| (f64::from(magnitude), km)))
            {
                let series = series(name, magnitude, km);
                let (acceleration, _) = series.draw(&mut random_stream(7, &[]), &[]);
                let velocity = integrate(&acceleration, series.dt_s);
                let displacement = integrate(&velocity, series.dt_s);
                // Whatever wrapped around, or had to be pushed back, would show near the two ends.
                let edge = series.rest.pad() / 8;
                for (motion, limit) in [(&acceleration, 1e-3), (&velocity, 3e-3), (&displacement, 2e-2)] {
                    let at_edges = peak_of(&motion[..edge]).max(peak_of(&motion[series.samples - edge..]));
                    assert!(
                        at_edges < limit * peak_of(motion),
                        "{name} M {magnitude} {km} km: {}",
                        at_edges / peak_of(motion)
                    );
                    assert!(motion[series.samples - 1].abs() < 1e-6 * peak_of(motion));
                }
            }
        }
    }

    #[test]
    fn longer_pads_change_no_response() {
        let oscillators = crate::Oscillators::new(&[0.0, 0.1, 1.0, 5.0, 20.0], 0.05).unwrap();
        for (name, magnitude, km) in
            [("ahar", 3.0, 10.0), ("ahar", 6.5, 30.0), ("east-iran", 8.0, 20.0), ("qom", 4.0, 200.0)]
        {
            let (short, scenario) = (series(name, magnitude, km), Scenario::load(name).unwrap());
            let samples = 4 * short.samples;
            let frequencies_hz = fft::frequencies_hz(samples, short.dt_s);
            let amplitudes_cm_s =
                scenario.fourier_cm_s(magnitude, Distance::Hypocentral(km), &frequencies_hz).unwrap();
            let long = Series { samples, amplitudes_cm_s, rest: Rest::new(short.samples), ..short.clone() };
            let [short, long] = [short, long].map(|series| {
                oscillators.psa(&series.draw(&mut random_stream(3, &[]), &[]).0, series.dt_s).unwrap()
            });
            for (short, long) in short.iter().zip(long) {
                assert!((short / long - 1.0).abs() < 0.01, "{name} M {magnitude}: {short}, not {long}");
            }
        }
    }

    #[test]
    fn the_oscillator_kernel_is_exact_for_simulated_motions() {
        for (name, magnitude, km) in
            [("ahar", 3.0, 10.0), ("ahar", 6.5, 30.0), ("qom", 5.0, 100.0), ("qom-path-average", 3.0, 20.0)]
        {
            let series = series(name, magnitude, km);
            let error = worst_error(&series.draw(&mut random_stream(5, &[]), &[]).0, series.dt_s, 32);
            assert!(error < 0.005, "{name} M {magnitude}: {error}");
        }
    }
}
