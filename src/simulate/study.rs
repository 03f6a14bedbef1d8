//! The job of `simulate`: many realisations at each of any number of places, in bounded memory.

use std::borrow::Cow;

use rayon::prelude::*;

use super::subfaults::Subfaults;
use super::warnings::series_warnings;
use super::{Ensemble, Motion, Peaks, Place, RandomVibration, Receiver, Setup, Simulator};
use crate::error::{Result, require};
use crate::measure::Oscillators;
use crate::model::SiteDistances;
use crate::progress::{Progress, advance};
use crate::scenario::Scenario;
use crate::table::Cell;

/// Sites times realisations, and those times periods. Either is days of work.
const MOST_MOTIONS: u64 = 100_000_000;
const MOST_ORDINATES: u64 = 20_000_000_000;
/// With no more realisations than this, several sites run at once, so that all threads have work.
const FEW_REALISATIONS: usize = 32;

pub(crate) struct Study<'a> {
    pub(crate) scenario: &'a Scenario,
    /// In place of the scenario's own, which may be drawn.
    pub(crate) magnitude: Option<f64>,
    pub(crate) components: usize,
    pub(crate) oscillators: &'a Oscillators,
    pub(crate) seed: u64,
    pub(crate) count: usize,
}

/// What was found at one place.
pub(crate) struct Outcome {
    pub(crate) ensemble: Ensemble,
    /// By random vibration, for a point source.
    pub(crate) expected: Peaks,
    pub(crate) distances: Option<SiteDistances>,
    pub(crate) warnings: Vec<String>,
}

impl Outcome {
    pub(crate) const SITE_COLUMNS: [&str; 9] =
        ["site", "latitude", "longitude", "vs30_m_s", "rrup_km", "rjb_km", "rhyp_km", "pga_g", "pgv_cm_s"];

    /// The row of [`Self::SITE_COLUMNS`], if the place is a site.
    pub(crate) fn site_row(&self, receiver: &Receiver, scenario: &Scenario) -> Option<Vec<Cell>> {
        let (position, km) = (receiver.place.position()?, self.distances?);
        let vs30_m_s = receiver.vs30_m_s.or(scenario.model.site.vs30_m_s);
        let place = [
            receiver.name.as_str().into(),
            Cell::Exact(position.latitude),
            Cell::Exact(position.longitude),
            vs30_m_s.into(),
        ];
        let found = [
            km.rupture_km,
            km.joyner_boore_km,
            km.hypocentral_km,
            self.ensemble.pga_g.geomean,
            self.ensemble.pgv_cm_s.geomean,
        ];
        Some(place.into_iter().chain(found.map(Cell::from)).collect())
    }
}

/// Takes a study's results, in the order of the places and then of the realisations.
pub(crate) trait Collector<T>: Send {
    fn realisation(&mut self, extracted: T) -> Result<()>;
    fn place(&mut self, index: usize, outcome: Outcome) -> Result<()>;
}

impl Study<'_> {
    /// The magnitude, or the centre of its distribution.
    pub(crate) fn central_magnitude(&self) -> Result<f64> {
        self.scenario.magnitude_or_own(self.magnitude)
    }

    fn scenario_at(&self, receiver: &Receiver) -> Result<Cow<'_, Scenario>> {
        let Some(vs30) = receiver.vs30_m_s else { return Ok(Cow::Borrowed(self.scenario)) };
        Ok(Cow::Owned(self.scenario.with(&[format!("site.amplification.vs30_m_s={vs30}")])?))
    }

    pub(crate) fn simulator(&self, receiver: &Receiver) -> Result<Simulator> {
        let setup = Setup { magnitude: self.magnitude, place: receiver.place, components: self.components };
        Simulator::of(&*self.scenario_at(receiver)?, setup, self.oscillators)
    }

    /// Refuses what cannot work at any of the places, before the work starts.
    pub(crate) fn check(&self, receivers: &[Receiver]) -> Result<()> {
        let (sites, periods) = (receivers.len() as u64, self.oscillators.periods_s().len() as u64);
        let motions = sites * self.count as u64;
        require!(
            motions <= MOST_MOTIONS && motions * periods <= MOST_ORDINATES,
            "that is {motions} motions at {periods} periods; sites times realisations may be {MOST_MOTIONS}, \
             and {MOST_ORDINATES} times periods, so give fewer of one"
        );
        let magnitude = self.central_magnitude()?;
        for Receiver { name, place, .. } in receivers {
            if matches!(place, Place::FiniteFault(_)) {
                Subfaults::check(&self.scenario.model)?;
            }
            let distance = place.companion_distance(&self.scenario.event, magnitude)?;
            let source = self.scenario.model.point_source(magnitude, distance);
            source.map_err(|error| if name.is_empty() { error } else { error.at(format!("site {name}")) })?;
        }
        Ok(())
    }

    /// Each motion goes to `extract` with the index of its place, on any thread.
    pub(crate) fn run<T: Send>(
        &self,
        receivers: &[Receiver],
        progress: Progress,
        extract: impl Fn(usize, &Motion) -> Result<T> + Sync,
        collector: &mut dyn Collector<T>,
    ) -> Result<()> {
        let random_vibration = RandomVibration::new(self.scenario, self.oscillators);
        let total = receivers.len() * self.count;
        let run_at = |index: usize, progress: Progress, collect: &mut (dyn FnMut(T) -> Result<()> + Send)| {
            let simulator = self.simulator(&receivers[index])?;
            let ensemble = simulator.ensemble_with(
                self.seed,
                self.count,
                progress,
                |motion| extract(index, motion),
                collect,
            )?;
            self.outcome(&receivers[index], ensemble, &random_vibration)
        };
        if self.count > FEW_REALISATIONS {
            return (0..receivers.len()).try_for_each(|index| {
                let overall = |done, _| progress(index * self.count + done, total);
                let outcome = run_at(index, &overall, &mut |extracted| collector.realisation(extracted))?;
                collector.place(index, outcome)
            });
        }
        let held_at = |index: usize| {
            let mut held = Vec::new();
            let outcome = run_at(index, &|_, _| true, &mut |extracted| {
                held.push(extracted);
                Ok(())
            })?;
            Ok((index, held, outcome))
        };
        let together = 4 * rayon::current_num_threads();
        for first in (0..receivers.len()).step_by(together) {
            let indices = first..receivers.len().min(first + together);
            for result in indices.clone().into_par_iter().map(held_at).collect::<Vec<Result<_>>>() {
                let (index, held, outcome) = result?;
                held.into_iter().try_for_each(|extracted| collector.realisation(extracted))?;
                collector.place(index, outcome)?;
            }
            advance(progress, indices.end * self.count, total)?;
        }
        Ok(())
    }

    pub(super) fn outcome(
        &self,
        receiver: &Receiver,
        ensemble: Ensemble,
        shared: &RandomVibration,
    ) -> Result<Outcome> {
        let (scenario, magnitude) = (self.scenario_at(receiver)?, self.central_magnitude()?);
        let (place, model) = (receiver.place, shared.with_model(&scenario.model));
        let peaks = [ensemble.pga_g.geomean, ensemble.pgv_cm_s.geomean];
        let distances = |site| scenario.event.fault(magnitude).map(|fault| fault.distances(site));
        Ok(Outcome {
            warnings: series_warnings(&scenario, magnitude, place, &model, peaks)?,
            distances: place.position().map(distances).transpose()?,
            expected: model.peaks(magnitude, place.companion_distance(&scenario.event, magnitude)?)?,
            ensemble,
        })
    }
}
