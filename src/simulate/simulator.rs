//! Realisations of a scenario, one at a time or in parallel.

use rayon::prelude::*;

use super::ensemble::{Ensemble, Tally};
use super::series::Series;
use crate::error::{Result, require};
use crate::measure::{Measures, Oscillators};
use crate::model::Distance;
use crate::progress::{Progress, advance};
use crate::scenario::Scenario;
use crate::stats::{log_spaced, random_stream};
use crate::units::G_CM_S2;

pub(crate) const MOST_REALISATIONS: usize = 10_000_000;
/// Batches hold about this many samples, which bounds the memory that their records can take.
const SAMPLES_PER_BATCH: usize = 1 << 21;
const FOURIER_POINTS: usize = 200;

/// One simulated motion.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Realisation {
    /// Counted from 1.
    pub number: usize,
    /// The time step.
    pub dt_s: f64,
    /// The accelerogram, from rest to rest.
    pub acceleration_cm_s2: Vec<f64>,
    /// Its intensity measures.
    pub measures: Measures,
    /// Its response spectrum.
    pub psa_g: Vec<f64>,
    /// Its Fourier amplitudes at the ensemble's frequencies.
    pub(crate) fourier_cm_s: Vec<f64>,
}

/// Draws accelerograms for one scenario, magnitude and distance.
///
/// A realisation depends only on the scenario, the seed and its number.
///
/// ```
/// use larzeh::{Distance, Oscillators, Scenario, Simulator};
///
/// let oscillators = Oscillators::new(&[0.2, 1.0], 0.05)?;
/// let simulator = Simulator::new(&Scenario::load("ahar")?, 6.5, Distance::Hypocentral(30.0), &oscillators)?;
/// let seed = 1;
/// let first = simulator.realisation(seed, 1)?;
/// let ensemble = simulator.ensemble(seed, 50, &|_done, _total| true)?;
/// assert!((first.psa_g[1] / ensemble.psa_g[1].geomean).ln().abs() < 4.0 * ensemble.psa_g[1].sigma_ln);
/// # Ok::<(), larzeh::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Simulator {
    series: Series,
    oscillators: Oscillators,
    /// The bins of the transform at which Fourier amplitudes are kept.
    bins: Vec<usize>,
}

impl Simulator {
    /// Prepares the spectrum, window and pads that all realisations share.
    pub fn new(
        scenario: &Scenario,
        magnitude: f64,
        distance: Distance,
        oscillators: &Oscillators,
    ) -> Result<Self> {
        let source = scenario.model.point_source(magnitude, distance)?;
        let series = Series::new(&scenario.model, &scenario.simulation, &source)?;
        let positions = log_spaced(1.0, (series.samples / 2 - 1) as f64, FOURIER_POINTS);
        let mut bins: Vec<usize> = positions.iter().map(|position| position.round() as usize).collect();
        bins.dedup();
        Ok(Self { series, oscillators: oscillators.clone(), bins })
    }

    /// The realisation with this number.
    pub fn realisation(&self, seed: u64, number: usize) -> Result<Realisation> {
        let dt_s = self.series.dt_s;
        let (acceleration_cm_s2, fourier_cm_s) =
            self.series.draw(&mut random_stream(seed, &[number as u64]), &self.bins);
        let measures = Measures::of(&acceleration_cm_s2, dt_s)?;
        let mut psa_g = self.oscillators.psa(&acceleration_cm_s2, dt_s)?;
        psa_g.iter_mut().for_each(|psa| *psa /= G_CM_S2);
        Ok(Realisation { number, dt_s, acceleration_cm_s2, measures, psa_g, fourier_cm_s })
    }

    /// Statistics of realisations 1 to `count`, computed on all threads in bounded memory.
    pub fn ensemble(&self, seed: u64, count: usize, progress: Progress) -> Result<Ensemble> {
        self.ensemble_with(seed, count, progress, |_| Ok(()), |()| Ok(()))
    }

    /// Like [`Self::ensemble`]. Each realisation also goes to `extract`, on any thread, and what
    /// that returns goes to `collect`, in order.
    pub(crate) fn ensemble_with<T: Send>(
        &self,
        seed: u64,
        count: usize,
        progress: Progress,
        extract: impl Fn(&Realisation) -> Result<T> + Sync,
        mut collect: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<Ensemble> {
        require!(
            (1..=MOST_REALISATIONS).contains(&count),
            "{count} realisations were asked for; give from 1 to {MOST_REALISATIONS}"
        );
        let batch_size =
            (SAMPLES_PER_BATCH / self.series.samples).min(512).max(4 * rayon::current_num_threads());
        let draw = |number| {
            let realisation = self.realisation(seed, number)?;
            let extracted = extract(&realisation)?;
            Ok((Realisation { acceleration_cm_s2: Vec::new(), ..realisation }, extracted))
        };
        let mut tally = Tally::new(self.oscillators.periods_s().len(), self.bins.len());
        let (mut next, mut batch) = (1, Vec::new());
        // Each batch is tallied, in order, while the next one is drawn.
        while next <= count || !batch.is_empty() {
            let numbers = next..(next + batch_size).min(count + 1);
            next = numbers.end;
            let (tallied, drawn) = rayon::join(
                || {
                    batch.drain(..).try_for_each(|(realisation, extracted)| {
                        tally.add(&realisation);
                        collect(extracted)
                    })
                },
                || numbers.into_par_iter().with_max_len(4).map(draw).collect::<Result<Vec<_>>>(),
            );
            tallied?;
            batch = drawn?;
            advance(progress, next - 1, count)?;
        }
        let length_s = self.series.samples as f64 * self.series.dt_s;
        let frequencies_hz = self.bins.iter().map(|&bin| bin as f64 / length_s).collect();
        Ok(tally
            .finish(frequencies_hz, self.bins.iter().map(|&bin| self.series.amplitudes_cm_s[bin]).collect()))
    }
}
