//! From a seed to a motion of the suite.

use super::ends::{fade_samples, trim};
use super::matching::{SAMPLES_PER_CYCLE, matched, upsampled};
use super::select::Candidate;
use super::{Pool, Seed, Target, grid_s};
use crate::error::Result;
use crate::measure::{Measures, Oscillators, peak_of};
use crate::progress::{Progress, map_with_progress};
use crate::signal::integrate;
use crate::stats::log_spaced;
use crate::units::G_CM_S2;

/// The most by which matching may change the 5–95 % duration.
pub(super) const DURATION_CHANGE: f64 = 0.25;
/// The most velocity and displacement that may be left at the end, as shares of their peaks.
pub(super) const LEFT_AT_END: [f64; 2] = [0.01, 0.05];

/// The velocity and displacement at the end of a record, as shares of their peaks.
pub(super) fn left_at_end(acceleration: &[f64]) -> [f64; 2] {
    let velocity = integrate(acceleration, 1.0);
    [&velocity, &integrate(&velocity, 1.0)].map(|motion| motion[motion.len() - 1].abs() / peak_of(motion))
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Member {
    pub(crate) motion: Seed,
    /// Of the seed, before any matching.
    pub(crate) scale_factor: f64,
    /// The 5–95 % duration of each of the seed's components.
    pub(super) seed_durations_s: Vec<f64>,
}

fn durations_s(motion: &Seed) -> Result<Vec<f64>> {
    motion.components.iter().map(|component| Ok(Measures::of(component, motion.dt_s)?.d5_95_s)).collect()
}

impl Member {
    fn unchanged(motion: Seed) -> Result<Self> {
        Ok(Self { seed_durations_s: durations_s(&motion)?, motion, scale_factor: 1.0 })
    }

    /// Trimmed so that nothing is lost at periods up to `longest_s`.
    pub(super) fn scaled(seed: Seed, factor: f64, longest_s: f64) -> Result<Self> {
        let mut member = Self::unchanged(seed)?;
        trim(&mut member.motion.components, fade_samples(longest_s, member.motion.dt_s));
        member.scale(factor);
        Ok(member)
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.motion.scale(factor);
        self.scale_factor *= factor;
    }

    /// The largest change in a component's duration, as a share of the seed's.
    pub(super) fn duration_change(&self) -> Result<f64> {
        let changes = durations_s(&self.motion)?
            .into_iter()
            .zip(&self.seed_durations_s)
            .map(|(now, was)| now / was - 1.0);
        Ok(peak_of(&changes.collect::<Vec<_>>()))
    }
}

/// Matches motions to a target over a range of periods.
pub(super) struct Matcher<'a> {
    target: &'a Target,
    range_s: [f64; 2],
    tolerance: f64,
    adjusted: Oscillators,
    /// Those that are adjusted, and one between each two.
    pub(super) checked: Oscillators,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(target: &'a Target, range_s: [f64; 2], damping: f64, tolerance: f64) -> Result<Self> {
        // The lighter the damping, the more a spectrum can stray between two periods.
        let periods_s = grid_s(range_s, (0.4 * damping).clamp(0.008, 0.02));
        let halved_s = log_spaced(range_s[0], range_s[1], 2 * periods_s.len() - 1);
        let (adjusted, checked) =
            (Oscillators::new(&periods_s, damping)?, Oscillators::new(&halved_s, damping)?);
        Ok(Self { target, range_s, tolerance, adjusted, checked })
    }

    /// For each horizontal, its spectrum over the target.
    pub(super) fn ratios(&self, motion: &Seed, oscillators: &Oscillators) -> Result<Vec<Vec<f64>>> {
        let target_g = self.target.spectrum_g(oscillators.periods_s());
        let ratios = |component: &Vec<f64>| {
            let psa = oscillators.psa(component, motion.dt_s)?;
            Ok(psa.iter().zip(&target_g).map(|(psa, target_g)| psa / (target_g * G_CM_S2)).collect())
        };
        motion.horizontals().iter().map(ratios).collect()
    }

    fn worst_misfit(&self, motion: &Seed, oscillators: &Oscillators) -> Result<f64> {
        Ok(self
            .ratios(motion, oscillators)?
            .concat()
            .iter()
            .fold(0.0, |worst, ratio| (ratio - 1.0).abs().max(worst)))
    }

    /// Whether the target is the motion's own spectrum. A table says so only at its rows.
    fn fits_already(&self, motion: &Seed) -> Result<bool> {
        let rows_s = self.target.knots_s(self.range_s);
        Ok(self.target.code().is_none()
            && !rows_s.is_empty()
            && self.worst_misfit(motion, &Oscillators::new(&rows_s, self.checked.damping())?)? < 0.01)
    }

    fn member(&self, mut seed: Seed, factor: f64) -> Result<Member> {
        let [shortest_s, longest_s] = self.range_s;
        if self.fits_already(&seed)? && self.worst_misfit(&seed, &self.checked)? < self.tolerance {
            let is_at_rest = |component: &Vec<f64>| {
                left_at_end(component).iter().zip(LEFT_AT_END).all(|(left, most)| *left < most)
            };
            return if seed.components.iter().all(is_at_rest) {
                Member::unchanged(seed)
            } else {
                Member::scaled(seed, 1.0, longest_s)
            };
        }
        let times = (SAMPLES_PER_CYCLE * seed.dt_s / shortest_s - 1e-9).ceil();
        if times > 1.0 {
            let times = (times as usize).next_power_of_two();
            seed.components.iter_mut().for_each(|component| *component = upsampled(component, times));
            seed.dt_s /= times as f64;
        }
        let mut member = Member::scaled(seed, factor, longest_s)?;
        let aim: Vec<f64> =
            self.target.spectrum_g(self.adjusted.periods_s()).iter().map(|g| g * G_CM_S2).collect();
        let dt_s = member.motion.dt_s;
        for component in member.motion.components.iter_mut().take(2) {
            *component = matched(component, dt_s, &self.adjusted, &aim)?;
        }
        Ok(member)
    }

    /// Matches the best `count` of the pool. The next in rank stand in for any that come out badly.
    pub(super) fn suite(
        &self,
        pool: &Pool,
        ranked: &[Candidate],
        count: usize,
        progress: Progress,
    ) -> Result<Vec<Member>> {
        /// A match that uses more of a tolerance than this is replaced if it can be.
        const GOOD: f64 = 0.8;
        let attempt = |candidate: &Candidate| {
            let member = self.member(pool.seed(candidate.index)?, candidate.best_factor)?;
            let misfit = self.worst_misfit(&member.motion, &self.checked)? / self.tolerance;
            Ok((misfit.max(member.duration_change()? / DURATION_CHANGE), candidate.index, member))
        };
        let (mut waiting, mut tried) =
            (&ranked[..ranked.len().min(3 * count)], Vec::<(f64, usize, Member)>::new());
        loop {
            let lacking = count - tried.iter().filter(|(badness, ..)| *badness < GOOD).count();
            let (batch, rest) = waiting.split_at(lacking.min(waiting.len()));
            if batch.is_empty() {
                break;
            }
            let overall = |done, _| progress(count - lacking + done, count);
            tried.extend(
                map_with_progress(batch, &overall, attempt)?.into_iter().collect::<Result<Vec<_>>>()?,
            );
            waiting = rest;
        }
        tried.sort_by(|a, b| a.0.total_cmp(&b.0));
        tried.truncate(count);
        tried.sort_by_key(|(_, index, _)| *index);
        Ok(tried.into_iter().map(|(.., member)| member).collect())
    }
}
