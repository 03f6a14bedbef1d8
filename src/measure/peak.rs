//! The peak responses of many oscillators to one record.
//!
//! A first pass steps through the record and notes each block's largest sample. A second replays
//! only the blocks that could hold the peak, and looks between their samples.

use fearless_simd::prelude::*;

use super::lanes::{BLOCK, Bank, HALO, LANES, Lanes, OVERSHOOT, Parabola, Recurrence, State};

/// The blocks between two looks at whether a later peak is possible.
const STRETCH: usize = 8;

/// A block's starting state and largest absolute sample, for each bank.
type Checkpoint<S, const BANKS: usize> = ([State<S>; BANKS], [Lanes<S>; BANKS]);

/// Peak pseudo-acceleration, free vibration included, in the units of `drive`.
#[inline(always)]
pub(super) fn peak_responses<S: Simd>(simd: S, recurrences: &[Recurrence], drive: &[f32]) -> Vec<f64> {
    let largest_to_come = largest_to_come(simd, drive);
    let mut peaks = Vec::with_capacity(recurrences.len());
    // Two banks at once hide the latency of each step.
    for group in recurrences.chunks(2 * LANES) {
        match group.split_at(group.len().min(LANES)) {
            (only, []) => push_peaks(simd, [only], drive, &largest_to_come, &mut peaks),
            (first, second) => push_peaks(simd, [first, second], drive, &largest_to_come, &mut peaks),
        }
    }
    peaks
}

#[inline(always)]
fn push_peaks<S: Simd, const BANKS: usize>(
    simd: S,
    groups: [&[Recurrence]; BANKS],
    drive: &[f32],
    largest_to_come: &[f32],
    peaks: &mut Vec<f64>,
) {
    let mut banks = [Bank::new(simd, groups[0]); BANKS];
    for (bank, members) in banks.iter_mut().zip(groups).skip(1) {
        *bank = Bank::new(simd, members);
    }
    let mut checkpoints = Vec::with_capacity(drive.len() / BLOCK);
    let (sampled, last_states) = scan(simd, &banks, drive, largest_to_come, &mut checkpoints);
    for (index, members) in groups.into_iter().enumerate() {
        let mut peak = sampled[index];
        for (block, (states, largest)) in checkpoints.iter().enumerate() {
            if (largest[index] * OVERSHOOT).simd_gt(sampled[index]).any_true() {
                peak = peak.max(peak_between_samples(&banks[index], states[index], &drive[block * BLOCK..]));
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

/// For each stretch, the largest absolute input after it.
#[inline(always)]
fn largest_to_come<S: Simd>(simd: S, drive: &[f32]) -> Vec<f32> {
    let stretches = drive.chunks(STRETCH * BLOCK);
    let mut to_come = vec![0.0; stretches.len()];
    let mut largest = Lanes::splat(simd, 0.0);
    for (to_come, stretch) in to_come.iter_mut().zip(stretches).rev() {
        *to_come = largest.reduce_max();
        for inputs in stretch.as_chunks::<LANES>().0 {
            largest = largest.max(Lanes::from_slice(simd, inputs).abs());
        }
    }
    to_come
}

/// Steps until no later peak is possible. Returns the largest samples and the states reached.
#[inline(always)]
fn scan<S: Simd, const BANKS: usize>(
    simd: S,
    banks: &[Bank<S>; BANKS],
    drive: &[f32],
    largest_to_come: &[f32],
    checkpoints: &mut Vec<Checkpoint<S, BANKS>>,
) -> ([Lanes<S>; BANKS], [State<S>; BANKS]) {
    let mut states = [State::at_rest(simd); BANKS];
    let mut start = states;
    let mut peaks = [Lanes::splat(simd, 0.0); BANKS];
    run(banks, &mut states, &drive[..HALO], &mut peaks);
    for (stretch, &to_come) in drive[HALO..].as_chunks::<BLOCK>().0.chunks(STRETCH).zip(largest_to_come) {
        for inputs in stretch {
            let mut largest = [Lanes::splat(simd, 0.0); BANKS];
            run(banks, &mut states, &inputs[..BLOCK - HALO], &mut largest);
            let next_start = states;
            run(banks, &mut states, &inputs[BLOCK - HALO..], &mut largest);
            checkpoints.push((start, largest));
            start = next_start;
            for bank in 0..BANKS {
                peaks[bank] = peaks[bank].max(largest[bank]);
            }
        }
        let mut may_grow = false;
        for bank in 0..BANKS {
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
fn run<S: Simd, const BANKS: usize>(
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
