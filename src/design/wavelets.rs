//! The smallest change to a record that brings every oscillator's peak to its aim, to first order.
//!
//! It is a sum of reversed impulse responses, each ending at a peak (Lilhanand & Tseng 1988).
//! Times and frequencies are in units of the time step.

use std::array::from_fn;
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
/// So many recurrences run side by side, which hides the latency of each step.
const LANES: usize = 4;
/// Most blocks of this many samples hold no crest, and are passed over.
const BLOCK: usize = 62;
/// An oscillator below this share of its aim may be raised at a peak this far from its largest.
const NOTCH: f64 = 0.96;
const CYCLES_APART: f64 = 3.0;

/// A linear oscillator.
#[derive(Debug, Clone, Copy)]
pub(super) struct Oscillator {
    pole: Complex64,
    /// The impulse response is this times Im e^(pole · t).
    gain: f64,
    /// The peak pseudo-acceleration that it should have.
    aim: f64,
}

impl Oscillator {
    pub(super) fn new(radians_per_sample: f64, damping: f64, aim: f64) -> Self {
        let pole = radians_per_sample * Complex64::new(-damping, (1.0 - damping * damping).sqrt());
        Self { pole, gain: pole.norm_sqr() / pole.im, aim }
    }

    /// Pseudo-acceleration at each sample, but for its sign, of up to [`LANES`] oscillators.
    fn respond(group: &[Self], acceleration: &[f64], responses: &mut [Vec<f64>; LANES]) {
        let each =
            |value: fn(Self) -> f64| -> [f64; LANES] { from_fn(|lane| value(group[lane % group.len()])) };
        let (of_last, of_earlier) =
            (each(|own| 2.0 * own.pole.exp().re), each(|own| own.pole.exp().norm_sqr()));
        let of_input = each(|own| own.gain * own.pole.exp().im);
        // A sum over samples misses this much of the convolution's integral.
        let direct = each(|own| own.pole.norm_sqr() / 12.0);
        let (mut now, mut before) = ([0.0; LANES], [0.0; LANES]);
        let responses = responses.each_mut().map(|response| &mut response[..acceleration.len()]);
        for (index, sample) in acceleration.iter().enumerate() {
            for lane in 0..LANES {
                responses[lane][index] = now[lane] + direct[lane] * sample;
                let next =
                    of_last[lane] * now[lane] + (of_input[lane] * sample - of_earlier[lane] * before[lane]);
                (before[lane], now[lane]) = (now[lane], next);
            }
        }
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
        let mut crests = Vec::new();
        for start in (0..response.len()).step_by(BLOCK) {
            let block = &response[start..response.len().min(start + BLOCK + 2)];
            if peak_of(block) > least {
                crests.extend(
                    (start..)
                        .zip(block.windows(3))
                        .filter(|(_, three)| three[1].abs() > least)
                        .filter_map(crest),
                );
            }
        }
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
        self.oscillator.gain.copysign(self.value)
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
        let pole = self.oscillator.pole;
        let mut values: [Complex64; LANES] =
            from_fn(|lane| size * self.signed_gain() * (pole * (lane + 1) as f64).exp());
        let (step, start) =
            ((pole * LANES as f64).exp(), self.at.saturating_sub((-DECAY / pole.re) as usize));
        for samples in sum[start..self.at].as_rchunks_mut::<LANES>().1.iter_mut().rev() {
            for (lane, value) in values.iter_mut().enumerate() {
                samples[LANES - 1 - lane] += value.im;
                *value *= step;
            }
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
    let (mut responses, mut crests) = (from_fn(|_| vec![0.0; record.len()]), Vec::new());
    for group in oscillators.chunks(LANES) {
        Oscillator::respond(group, record, &mut responses);
        crests.extend(
            group.iter().zip(&responses).flat_map(|(own, response)| own.peaks(response, envelope, escapes)),
        );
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
    let column_of = |index: usize, known: &[Option<Vec<f64>>]| -> Vec<f64> {
        let entry = |other: usize| match &known[other] {
            Some(column) => column[index],
            None => roots[other] * roots[index] * crests[index].coupling(&crests[other]),
        };
        (0..crests.len()).map(entry).collect()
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
        let column = columns[index].take().unwrap_or_else(|| column_of(index, &columns));
        let column = columns[index].insert(column);
        let wanted = (size + lacking[index] / column[index]) / (1.0 + RIDGE);
        sizes[index] = if is_raised { wanted } else { wanted.min(0.0) };
        let change = sizes[index] - size;
        lacking.iter_mut().zip(column).for_each(|(lacking, coupling)| *lacking -= change * *coupling);
    }
    sizes
}
