//! A record resampled to the rates that oscillators are stepped at.

use std::f32::consts::PI;

use fearless_simd::{Level, dispatch};
use num_complex::Complex;

use super::lanes::{BLOCK, HALO};
use crate::signal::fft;

/// Zeros on either side of the record, where the resampling filters ring out.
const PAD: usize = 192;
/// A reduced rate passes everything below this share of its Nyquist frequency, then fades.
const PASSBAND: f32 = 0.65;

/// The spectrum of a record, and buffers that are reused from one record to the next.
#[derive(Default)]
pub(super) struct Drive {
    spectrum: Vec<Complex<f32>>,
    resampled_spectrum: Vec<Complex<f32>>,
    samples: Vec<f32>,
}

impl Drive {
    /// Takes a record, divided by `peak` to suit single precision and padded to at least `length`.
    pub(super) fn load(&mut self, record: &[f64], length: usize, peak: f64) {
        let scale = 1.0 / peak;
        self.samples.clear();
        self.samples.resize(PAD, 0.0);
        self.samples.extend(record.iter().map(|sample| (sample * scale) as f32));
        self.samples.resize(fft::fast_length(length + 2 * PAD), 0.0);
        fft::forward(&mut self.samples, &mut self.spectrum);
    }

    pub(super) fn spectrum(&self) -> &[Complex<f32>] {
        &self.spectrum
    }

    /// The band-limited record at 2^`doublings` times its rate, in whole blocks and their halos.
    pub(super) fn resample(&mut self, doublings: i32) -> &[f32] {
        let nyquist = self.spectrum.len() - 1;
        let new_nyquist = if doublings < 0 { nyquist >> -doublings } else { nyquist << doublings };
        self.resampled_spectrum.clear();
        self.resampled_spectrum.extend_from_slice(&self.spectrum[..=nyquist.min(new_nyquist)]);
        dispatch!(Level::new(), _simd => filter(&mut self.resampled_spectrum, nyquist, new_nyquist));
        if doublings > 0 {
            // The old Nyquist bin stood for both signs of frequency.
            self.resampled_spectrum[nyquist] *= 0.5;
            self.resampled_spectrum.resize(new_nyquist + 1, Complex::default());
        }
        fft::inverse(&mut self.resampled_spectrum, &mut self.samples);
        fade_ends(&mut self.samples, PAD / 2 * new_nyquist / nyquist);
        self.samples.resize(self.samples.len().next_multiple_of(BLOCK) + 2 * HALO, 0.0);
        &self.samples
    }
}

/// Multiplies by sinc²(θ/2), θ in radians a step, which cancels the recurrence's own error up to
/// the fourth order in θ. For a reduced rate it also fades out the top of the band.
#[inline(always)]
fn filter(spectrum: &mut [Complex<f32>], nyquist: usize, new_nyquist: usize) {
    const SERIES: [f32; 5] = [1.0, -1.0 / 12.0, 1.0 / 360.0, -1.0 / 20160.0, 1.0 / 1814400.0];
    let (scale, radians_per_bin) = (0.5 / nyquist as f32, PI / new_nyquist as f32);
    let fade_per_radian = if new_nyquist < nyquist { 1.0 / ((1.0 - PASSBAND) * PI) } else { 0.0 };
    for (bin, value) in spectrum.iter_mut().enumerate() {
        let theta = bin as i32 as f32 * radians_per_bin;
        let t = theta * theta;
        let sinc_squared = SERIES[0] + t * (SERIES[1] + t * (SERIES[2] + t * (SERIES[3] + t * SERIES[4])));
        let fade = ((theta - PASSBAND * PI) * fade_per_radian).max(0.0);
        *value *= scale * sinc_squared * (1.0 - smooth_step(fade));
    }
}

/// Ringing that is cut off abruptly would give a long-period oscillator a push.
fn fade_ends(samples: &mut [f32], length: usize) {
    let last = samples.len() - 1;
    for index in 0..length {
        let gain = smooth_step(index as f32 / length as f32);
        samples[index] *= gain;
        samples[last - index] *= gain;
    }
}

/// Rises from 0 to 1 with no kink at either end.
#[inline(always)]
fn smooth_step(share: f32) -> f32 {
    share * share * (3.0 - 2.0 * share)
}
