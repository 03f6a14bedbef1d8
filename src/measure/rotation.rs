//! Peaks of two horizontal components over all directions (Boore 2010).
//!
//! Only the outermost points of the orbit can be a peak in some direction. Four of them span an
//! octagon inside the orbit's hull, and all points within it are passed over.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::lanes::{BLOCK, Bank, HALO, LANES, Lanes, OVERSHOOT, Parabola, Recurrence, State, Window};
use super::peak_of;

const ANGLES: usize = 180;
const VECTORS: usize = ANGLES.div_ceil(LANES);

/// Cosines and sines of the whole degrees.
static DIRECTIONS: LazyLock<[[[f32; LANES]; 2]; VECTORS]> = LazyLock::new(|| {
    let radians = |vector: usize, lane: usize| ((vector * LANES + lane) as f64).to_radians();
    std::array::from_fn(|vector| {
        [f64::cos, f64::sin].map(|part| std::array::from_fn(|lane| part(radians(vector, lane)) as f32))
    })
});

/// The peaks of one quantity for a pair of perpendicular components, in the units of the pair.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Rotated {
    /// The peak of the first component.
    pub h1: f64,
    /// The peak of the second component.
    pub h2: f64,
    /// The median of the peaks in 180 directions.
    pub rotd50: f64,
    /// The largest of them.
    pub rotd100: f64,
}

impl Rotated {
    /// The peaks of the samples themselves, as for PGA and PGV. The shorter series is padded.
    pub(crate) fn of_samples(h1: &[f64], h2: &[f64]) -> Self {
        let peaks = [peak_of(h1), peak_of(h2)];
        let scale = peaks[0].max(peaks[1]).max(f64::MIN_POSITIVE);
        let scaled =
            |series: &[f64], index: usize| series.get(index).map_or(0.0, |sample| (sample / scale) as f32);
        let mut points: Vec<[f32; 2]> =
            (0..h1.len().max(h2.len())).map(|i| [scaled(h1, i), scaled(h2, i)]).collect();
        // A few far points bound the peak in every direction from below.
        let directions = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0f32]];
        let along = |[x, y]: [f32; 2], [a, b]: [f32; 2]| (a * x + b * y).abs();
        let farthest = |way| {
            points
                .iter()
                .fold([0.0; 2], |far, &point| if along(point, way) > along(far, way) { point } else { far })
        };
        let far_points = directions.map(farthest);
        let floor = dispatch!(Level::new(), simd => directional_peaks(simd, &far_points))
            .into_iter()
            .fold(f32::MAX, f32::min);
        points.retain(|[x, y]| x * x + y * y >= floor * floor * 0.999);
        let rotated =
            Self::of_directions(dispatch!(Level::new(), simd => directional_peaks(simd, &points)), scale);
        Self { h1: peaks[0], h2: peaks[1], ..rotated }
    }

    fn of_directions(peaks: [f32; ANGLES], scale: f64) -> Self {
        let scaled = |bits: u32| f64::from(f32::from_bits(bits)) * scale;
        // Positive floats order as their bits do.
        let mut bits = peaks.map(f32::to_bits);
        let (h1, h2) = (scaled(bits[0]), scaled(bits[90]));
        let (lower, middle, upper) = bits.select_nth_unstable(ANGLES / 2);
        let largest = |bits: &[u32]| scaled(bits.iter().copied().fold(0, u32::max));
        Self { h1, h2, rotd50: 0.5 * (largest(lower) + scaled(*middle)), rotd100: largest(upper) }
    }
}

#[inline(always)]
fn directional_peaks<S: Simd>(simd: S, points: &[[f32; 2]]) -> [f32; ANGLES] {
    let directions = &*DIRECTIONS;
    let mut peaks = [Lanes::splat(simd, 0.0); VECTORS];
    for &[x, y] in points {
        for (peak, [cosines, sines]) in peaks.iter_mut().zip(directions) {
            *peak = peak
                .max(Lanes::from_slice(simd, cosines).mul_add(x, Lanes::from_slice(simd, sines) * y).abs());
        }
    }
    std::array::from_fn(|angle| peaks[angle / LANES][angle % LANES])
}

type Point<S> = [Lanes<S>; 2];

/// A bank's response to both components, a block at a time.
struct Orbit<'a, S: Simd> {
    bank: Bank<S>,
    drives: [&'a [f32]; 2],
    states: [State<S>; 2],
    windows: [Window<S>; 2],
}

impl<'a, S: Simd> Orbit<'a, S> {
    #[inline(always)]
    fn new(simd: S, bank: Bank<S>, drives: [&'a [f32]; 2]) -> Self {
        let rest = State::at_rest(simd);
        Self { bank, drives, states: [rest; 2], windows: [[rest.u; BLOCK + 2 * HALO]; 2] }
    }

    /// Moves on by one block, if there is one. The halo that is left over at the end is silent.
    #[inline(always)]
    fn advance(&mut self) -> bool {
        let [Some((xs, x_rest)), Some((ys, y_rest))] = self.drives.map(<[f32]>::split_first_chunk::<BLOCK>)
        else {
            return false;
        };
        self.drives = [x_rest, y_rest];
        self.windows[0].copy_within(BLOCK.., 0);
        self.windows[1].copy_within(BLOCK.., 0);
        let mut states = self.states;
        for step in 0..BLOCK {
            self.windows[0][2 * HALO + step] = self.bank.step(&mut states[0], xs[step]);
            self.windows[1][2 * HALO + step] = self.bank.step(&mut states[1], ys[step]);
        }
        self.states = states;
        true
    }

    #[inline(always)]
    fn point(&self, step: usize) -> Point<S> {
        [self.windows[0][step], self.windows[1][step]]
    }
}

/// A few thousand points of the orbit, which is enough to find far ones.
#[inline(always)]
fn sketch<S: Simd>(simd: S, bank: &Bank<S>, [xs, ys]: [&[f32]; 2], points: &mut Vec<Point<S>>) {
    let (stride, mut states) = ((xs.len() / 2048) | 3, [State::at_rest(simd); 2]);
    points.clear();
    for (xs, ys) in xs.chunks(stride).zip(ys.chunks(stride)) {
        for (&x, &y) in xs.iter().zip(ys) {
            bank.step(&mut states[0], x);
            bank.step(&mut states[1], y);
        }
        points.push([states[0].u, states[1].u]);
    }
}

/// The point farthest from the origin or, given a point, from the line through it.
#[inline(always)]
fn farthest<S: Simd>(points: &[Point<S>], from_line: Option<Point<S>>) -> Point<S> {
    let (mut far, mut largest) = (points[0], points[0][0] * 0.0);
    for &[x, y] in points {
        let size = match from_line {
            None => x.mul_add(x, y * y),
            Some(line) => cross(line, [x, y]).abs(),
        };
        let is_farther = size.simd_gt(largest);
        far = [is_farther.select(x, far[0]), is_farther.select(y, far[1])];
        largest = largest.max(size);
    }
    far
}

#[inline(always)]
fn cross<S: Simd>(a: Point<S>, b: Point<S>) -> Lanes<S> {
    a[0] * b[1] - a[1] * b[0]
}

/// Four far points of an orbit and their opposites, as a norm that is 1 on the sides between them.
struct Octagon<S: Simd> {
    corners: [Point<S>; 4],
    sides: [Point<S>; 4],
}

impl<S: Simd> Octagon<S> {
    #[inline(always)]
    fn within(points: &[Point<S>]) -> Self {
        let p = farthest(points, None);
        let q = farthest(points, Some(p));
        // An orbit along a line gets a sliver of width, too thin to change any peak that matters.
        let is_flat = cross(p, q).abs().simd_lt((p[0] * p[0] + p[1] * p[1]) * 1e-4);
        let q = [is_flat.select(p[1] * -1e-4, q[0]), is_flat.select(p[0] * 1e-4, q[1])];
        let mut corners = [p, q, q, q];
        for (place, sign) in [(1, 1.0), (3, -1.0)] {
            let chord = [p[0] * sign - q[0], p[1] * sign - q[1]];
            let far = farthest(points, Some(chord));
            let turn = (cross(chord, far) * cross(chord, q)).simd_lt(0.0);
            corners[place] = [
                is_flat.select(q[0], turn.select(-far[0], far[0])),
                is_flat.select(q[1], turn.select(-far[1], far[1])),
            ];
        }
        let mut sides = [corners[1], corners[2], corners[3], [-p[0], -p[1]]];
        for (side, from) in sides.iter_mut().zip(corners) {
            let area = cross(from, *side).abs().max(1e-30);
            *side = [(side[0] - from[0]) / area, (side[1] - from[1]) / area];
        }
        Self { corners, sides }
    }

    #[inline(always)]
    fn norm(&self, point: Point<S>) -> Lanes<S> {
        let [a, b, c, d] = self.sides;
        cross(a, point).abs().max(cross(b, point).abs()).max(cross(c, point).abs().max(cross(d, point).abs()))
    }
}

/// The rotated peaks of pseudo-acceleration, free vibration included, times `scale`.
#[inline(always)]
pub(super) fn rotated_responses<S: Simd>(
    simd: S,
    recurrences: &[Recurrence],
    drives: [&[f32]; 2],
    scale: f64,
) -> Vec<Rotated> {
    let mut rotated = Vec::with_capacity(recurrences.len());
    let mut outer_points: [Vec<[f32; 2]>; LANES] = Default::default();
    let mut sketched = Vec::new();
    for members in recurrences.chunks(LANES) {
        let bank = Bank::new(simd, members);
        sketch(simd, &bank, drives, &mut sketched);
        let inside = Octagon::within(&sketched);
        let mut orbit = Orbit::new(simd, bank, drives);
        while orbit.advance() {
            for step in HALO..HALO + BLOCK {
                let near_edge = inside.norm(orbit.point(step)).simd_gt(1.0 / OVERSHOOT);
                if near_edge.any_true() {
                    collect_outer(&orbit, step, &inside, &mut outer_points[..members.len()]);
                }
            }
        }
        for (lane, (recurrence, points)) in members.iter().zip(&mut outer_points).enumerate() {
            let [xs, ys] = orbit.states.map(|last| {
                recurrence.free_vibration(recurrence.free_amplitude(last.u[lane], last.change[lane]))
            });
            points.extend(
                xs.zip(ys).map(<[f32; 2]>::from).chain(inside.corners.map(|[x, y]| [x[lane], y[lane]])),
            );
            rotated
                .push(Rotated::of_directions(directional_peaks(simd, points), scale * recurrence.stiffness));
            points.clear();
        }
    }
    rotated
}

/// Adds the points around `step` that lie outside the octagon, the closer the sharper the bend.
#[inline(always)]
fn collect_outer<S: Simd>(orbit: &Orbit<S>, step: usize, inside: &Octagon<S>, points: &mut [Vec<[f32; 2]>]) {
    let (x, y) = (Parabola::around(&orbit.windows[0], step), Parabola::around(&orbit.windows[1], step));
    // With n points a step, a peak is missed by bend/(2n²) at most: here 0.05 %.
    let count = (inside.norm([x.bend, y.bend]).reduce_max() * 1000.0).sqrt().clamp(0.0, 15.0) as usize + 1;
    for index in 0..count {
        let t = (2 * index + 1) as f32 / count as f32 - 1.0;
        let point =
            [x.value + (x.slope - x.bend * (0.5 * t)) * t, y.value + (y.slope - y.bend * (0.5 * t)) * t];
        let mut outside = inside.norm(point).simd_gt(1.0).to_bitmask() & ((1 << points.len()) - 1);
        while outside != 0 {
            let lane = outside.trailing_zeros() as usize;
            points[lane].push([point[0][lane], point[1][lane]]);
            outside &= outside - 1;
        }
    }
}
