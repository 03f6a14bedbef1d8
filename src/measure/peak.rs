//! The peak responses of many oscillators to one record.
//!
//! A first pass steps through the record and notes each block's largest sample. A second replays
//! only the blocks that could hold the peak, and looks between their samples.

use fearless_simd::prelude::*;

use super::lanes::{BLOCK, Bank, HALO, LANES, Lanes, OVERSHOOT, Parabola, Recurrence, State};

/// Two banks at once hide the latency of each step.
const BANKS: usize = 2;

/// A block's starting state and largest absolute sample, for each bank.
type Checkpoint<S> = ([State<S>; BANKS], [Lanes<S>; BANKS]);

/// Peak pseudo-acceleration, free vibration included, in the units of `drive`.
#[inline(always)]
pub(super) fn peak_responses<S: Simd>(simd: S, recurrences: &[Recurrence], drive: &[f32]) -> Vec<f64> {
    let largest_to_come = largest_to_come(simd, drive);
    let mut checkpoints = Vec::with_capacity(largest_to_come.len());
    let mut peaks = Vec::with_capacity(recurrences.len());
    for group in recurrences.chunks(BANKS * LANES) {
        let (first, second) = group.split_at(group.len().min(LANES));
        let banks = [Bank::new(simd, first), Bank::new(simd, if second.is_empty() { first } else { second })];
        let (sampled, last_states) = scan(simd, &banks, drive, &largest_to_come, &mut checkpoints);
        for (index, members) in group.chunks(LANES).enumerate() {
            let mut peak = sampled[index];
            for (block, (states, largest)) in checkpoints.iter().enumerate() {
                if (largest[index] * OVERSHOOT).simd_gt(sampled[index]).any_true() {
                    peak =
                        peak.max(peak_between_samples(&banks[index], states[index], &drive[block * BLOCK..]));
                }
            }
            let last = last_states[index];
            for (lane, recurrence) in members.iter().enumerate() {
                let amplitude = recurrence.free_amplitude(last.u[lane], last.change[lane]);
                let mut peak = peak[lane];
                if amplitude.norm_sqr() > f64::from(peak).powi(2) {
                    peak = recurrence.free_vibration(amplitude).fold(peak, |peak, u| peak.max(u.abs()));
                }
                peaks.push(recurrence.stiffness * f64::from(peak));
            }
        }
    }
    peaks
}

/// For each block, the largest absolute input after it.
#[inline(always)]
fn largest_to_come<S: Simd>(simd: S, drive: &[f32]) -> Vec<f32> {
    let blocks = drive.as_chunks::<BLOCK>().0;
    let mut to_come = vec![0.0; blocks.len()];
    let mut largest = Lanes::splat(simd, 0.0);
    for (to_come, block) in to_come.iter_mut().zip(blocks).rev() {
        *to_come = largest.reduce_max();
        for inputs in block.as_chunks::<LANES>().0 {
            largest = largest.max(Lanes::from_slice(simd, inputs).abs());
        }
    }
    to_come
}

/// Steps until no later peak is possible. Returns the largest samples and the states reached.
#[inline(always)]
fn scan<S: Simd>(
    simd: S,
    banks: &[Bank<S>; BANKS],
    drive: &[f32],
    largest_to_come: &[f32],
    checkpoints: &mut Vec<Checkpoint<S>>,
) -> ([Lanes<S>; BANKS], [State<S>; BANKS]) {
    let mut states = [State::at_rest(simd); BANKS];
    let mut start = states;
    let mut peaks = [Lanes::splat(simd, 0.0); BANKS];
    run(banks, &mut states, &drive[..HALO], &mut peaks);
    checkpoints.clear();
    for (inputs, &to_come) in drive[HALO..].as_chunks::<BLOCK>().0.iter().zip(largest_to_come) {
        let mut largest = [Lanes::splat(simd, 0.0); BANKS];
        run(banks, &mut states, &inputs[..BLOCK - HALO], &mut largest);
        let next_start = states;
        run(banks, &mut states, &inputs[BLOCK - HALO..], &mut largest);
        checkpoints.push((start, largest));
        start = next_start;
        let mut may_grow = false;
        for bank in 0..BANKS {
            peaks[bank] = peaks[bank].max(largest[bank]);
            may_grow |= (banks[bank].future_bound(&states[bank], to_come) * OVERSHOOT)
                .simd_gt(peaks[bank])
                .any_true();
        }
        if !may_grow {
            break;
        }
    }
    (peaks, states)
}

#[inline(always)]
fn run<S: Simd>(
    banks: &[Bank<S>; BANKS],
    states: &mut [State<S>; BANKS],
    inputs: &[f32],
    largest: &mut [Lanes<S>; BANKS],
) {
    for &input in inputs {
        for bank in 0..BANKS {
            largest[bank] = largest[bank].max(banks[bank].step(&mut states[bank], input).abs());
        }
    }
}

#[inline(always)]
fn peak_between_samples<S: Simd>(bank: &Bank<S>, mut state: State<S>, drive: &[f32]) -> Lanes<S> {
    let mut window = [state.u; BLOCK + 2 * HALO];
    for (u, &input) in window.iter_mut().zip(drive) {
        *u = bank.step(&mut state, input);
    }
    let mut peak = window[HALO].abs();
    for step in HALO..HALO + BLOCK {
        let Parabola { value, slope, bend } = Parabola::around(&window, step);
        // The small term keeps a straight stretch from dividing by zero.
        let vertex = (slope * bend / bend.mul_add(bend, 1e-30)).min(1.0).max(-1.0);
        peak = peak.max(vertex.mul_add(slope - bend * vertex * 0.5, value).abs());
    }
    peak
}
