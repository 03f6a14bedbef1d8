//! The smallest change to a record that brings every oscillator's peak to its aim, to first order.
//!
//! It is a sum of reversed impulse responses, each ending at a peak (Lilhanand & Tseng 1988).
//! Times and frequencies are in units of the time step.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::measure::peak_of;

/// A wavelet ends where it has decayed by e to this power.
const DECAY: f64 = 6.0;
/// Peaks above this share of the largest could take its place. So many of them are watched.
const RIVAL_SHARE: f64 = 0.9;
const MOST_CRESTS: usize = 8;
/// Neighbouring oscillators can ask for nearly opposite changes. This keeps their wavelets small.
const RIDGE: f64 = 0.03;
const SWEEPS: usize = 30;
/// An oscillator below this share of its aim may be raised at a peak this far from its largest.
const NOTCH: f64 = 0.96;
const CYCLES_APART: f64 = 3.0;

/// A linear oscillator.
#[derive(Debug, Clone, Copy)]
pub(super) struct Oscillator {
    pole: Complex64,
    /// The peak pseudo-acceleration that it should have.
    aim: f64,
}

impl Oscillator {
    pub(super) fn new(radians_per_sample: f64, damping: f64, aim: f64) -> Self {
        Self { pole: radians_per_sample * Complex64::new(-damping, (1.0 - damping * damping).sqrt()), aim }
    }

    /// The impulse response is this times Im e^(pole · t).
    fn gain(self) -> f64 {
        self.pole.norm_sqr() / self.pole.im
    }

    /// Pseudo-acceleration at each sample, but for its sign.
    fn respond(self, acceleration: &[f64], response: &mut Vec<f64>) {
        let step = self.pole.exp();
        let (of_last, of_earlier, of_input) = (2.0 * step.re, step.norm_sqr(), self.gain() * step.im);
        // A sum over samples misses this much of the convolution's integral.
        let direct = self.pole.norm_sqr() / 12.0;
        let (mut now, mut before) = (0.0, 0.0);
        response.clear();
        response.extend(acceleration.iter().map(move |sample| {
            (before, now) = (now, of_last * now + (of_input * sample - of_earlier * before));
            before + direct * sample
        }));
    }

    /// The largest peak, and those that could take its place.
    ///
    /// A notch in the spectrum can be impossible to fill at the time of its peak, where the neighbours on both
    /// sides have no room. With `escapes`, an oscillator that is far too low is raised at another time instead.
    fn peaks(self, response: &[f64], envelope: &[f64], escapes: bool) -> Vec<Crest> {
        let largest = peak_of(response);
        let moves = escapes && largest < NOTCH * self.aim;
        let least = if moves { 0.5 } else { RIVAL_SHARE } * largest.min(self.aim);
        let crest = |(before, three): (usize, &[f64])| {
            let (slope, bend) = (0.5 * (three[2] - three[0]), 2.0 * three[1] - three[0] - three[2]);
            (2.0 * slope.abs() < bend.abs() && bend * three[1] > 0.0).then(|| Crest {
                oscillator: self,
                at: before + 1,
                value: three[1] + 0.5 * slope * slope / bend,
                is_raised: false,
            })
        };
        let mut crests: Vec<Crest> = response
            .windows(3)
            .enumerate()
            .filter(|(_, three)| three[1].abs() > least)
            .filter_map(crest)
            .collect();
        crests.sort_by(|a, b| b.value.abs().total_cmp(&a.value.abs()));
        let is_apart =
            |crest: &Crest| crest.at.abs_diff(crests[0].at) as f64 * self.pole.im > CYCLES_APART * TAU;
        // A wavelet in the coda would stretch the shaking.
        let is_strong = |crest: &Crest| crest.mean_weight(envelope) > 0.6 * crests[0].mean_weight(envelope);
        if let Some(other) = crests.iter().position(|crest| moves && is_apart(crest) && is_strong(crest)) {
            crests[..=other].rotate_right(1);
        }
        crests.truncate(MOST_CRESTS);
        crests.iter_mut().take(1).for_each(|crest| crest.is_raised = true);
        crests
    }
}

/// A peak of a response. One of each oscillator's must reach the aim, and no other may pass it.
struct Crest {
    oscillator: Oscillator,
    at: usize,
    value: f64,
    is_raised: bool,
}

impl Crest {
    /// How much this crest's wavelet moves the other crest, and the reverse, with no envelope.
    fn coupling(&self, other: &Self) -> f64 {
        let (late, early) = if self.at >= other.at { (self, other) } else { (other, self) };
        let (pole, other_pole) = (late.oscillator.pole, early.oscillator.pole);
        let exponent = pole * (late.at - early.at) as f64;
        if exponent.re < -DECAY {
            return 0.0;
        }
        let overlap = exponent.exp() * ((pole + other_pole).inv() - (pole + other_pole.conj()).inv());
        0.5 * self.signed_gain() * other.signed_gain() * overlap.re
    }

    fn signed_gain(&self) -> f64 {
        self.oscillator.gain().copysign(self.value)
    }

    /// The envelope, averaged over the energy of the wavelet.
    fn mean_weight(&self, envelope: &[f64]) -> f64 {
        const POINTS: usize = 16;
        let at_quantile = |point: usize| {
            let lag = ((point as f64 + 0.5) / POINTS as f64).ln() / (2.0 * self.oscillator.pole.re);
            self.at.checked_sub(lag as usize).map_or(0.0, |index| envelope[index])
        };
        (0..POINTS).map(at_quantile).sum::<f64>() / POINTS as f64 + 1e-3
    }

    fn add_wavelet(&self, size: f64, sum: &mut [f64]) {
        let (step, mut value) = (self.oscillator.pole.exp(), Complex64::from(size * self.signed_gain()));
        for sample in sum[..self.at].iter_mut().rev().take((-DECAY / self.oscillator.pole.re) as usize) {
            value *= step;
            *sample += value.im;
        }
    }
}

/// The change to `record`, which stays under `envelope`. It may drift.
pub(super) fn adjustment(
    record: &[f64],
    envelope: &[f64],
    oscillators: &[Oscillator],
    escapes: bool,
) -> Vec<f64> {
    let (mut response, mut crests) = (Vec::new(), Vec::new());
    for oscillator in oscillators {
        oscillator.respond(record, &mut response);
        crests.extend(oscillator.peaks(&response, envelope, escapes));
    }
    let mut sum = vec![0.0; record.len()];
    for (crest, size) in crests.iter().zip(sizes(&crests, envelope)).filter(|(_, size)| *size != 0.0) {
        crest.add_wavelet(size, &mut sum);
    }
    sum.iter().zip(envelope).map(|(value, level)| value * level).collect()
}

/// The size of each crest's wavelet, by projected Gauss-Seidel (Hildreth 1957).
fn sizes(crests: &[Crest], envelope: &[f64]) -> Vec<f64> {
    let roots: Vec<f64> = crests.iter().map(|crest| crest.mean_weight(envelope).sqrt()).collect();
    let column_of = |index: usize| -> Vec<f64> {
        crests
            .iter()
            .zip(&roots)
            .map(|(other, root)| root * roots[index] * crests[index].coupling(other))
            .collect()
    };
    // Most lesser crests never need a wavelet, and so no column.
    let mut columns: Vec<Option<Vec<f64>>> = vec![None; crests.len()];
    let mut lacking: Vec<f64> = crests.iter().map(|crest| crest.oscillator.aim - crest.value.abs()).collect();
    let mut sizes = vec![0.0; crests.len()];
    for index in (0..SWEEPS).flat_map(|_| 0..crests.len()) {
        let (size, is_raised) = (sizes[index], crests[index].is_raised);
        if !is_raised && size == 0.0 && lacking[index] >= 0.0 {
            continue;
        }
        let column = columns[index].get_or_insert_with(|| column_of(index));
        let wanted = (size + lacking[index] / column[index]) / (1.0 + RIDGE);
        sizes[index] = if is_raised { wanted } else { wanted.min(0.0) };
        let change = sizes[index] - size;
        lacking.iter_mut().zip(column).for_each(|(lacking, coupling)| *lacking -= change * *coupling);
    }
    sizes
}
