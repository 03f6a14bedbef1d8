//! Statistics over many realisations.

use super::{Peaks, Realisation};
use crate::measure::{Measures, Oscillators};
use crate::stats::LogSummary;
use crate::table::{Cell, Table};

/// The distribution of one quantity over the realisations, in that quantity's unit.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The geometric mean.
    pub geomean: f64,
    /// The arithmetic mean, which is what random vibration predicts.
    pub mean: f64,
    /// The 16th percentile.
    pub p16: f64,
    /// The 84th percentile.
    pub p84: f64,
    /// The standard deviation of the natural logarithm; NaN for a single realisation.
    pub sigma_ln: f64,
}

impl Statistics {
    fn of(summary: &LogSummary) -> Self {
        let [p16, p84] = [0.16, 0.84].map(|fraction| summary.percentile(fraction));
        Self {
            geomean: summary.geometric_mean(),
            mean: summary.mean(),
            p16,
            p84,
            sigma_ln: summary.sigma_ln(),
        }
    }

    /// A row of a table: its name, these statistics, and what random vibration expects.
    fn row(&self, name: Cell, expected: Option<f64>) -> impl Iterator<Item = Cell> {
        let values = [self.geomean, self.mean, self.p16, self.p84, self.sigma_ln].map(Cell::from);
        std::iter::once(name).chain(values).chain([expected.into()])
    }
}

/// What a run of many realisations found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Ensemble {
    /// Pseudo-spectral acceleration at each period.
    pub psa_g: Vec<Statistics>,
    /// Peak ground acceleration.
    pub pga_g: Statistics,
    /// Peak ground velocity.
    pub pgv_cm_s: Statistics,
    /// Every intensity measure, in the order of their columns.
    pub(crate) measures: [Statistics; 7],
    pub(crate) frequencies_hz: Vec<f64>,
    pub(crate) target_cm_s: Vec<f64>,
    /// The root mean square Fourier amplitude, which tends to the target.
    pub(crate) rms_cm_s: Vec<f64>,
}

impl Ensemble {
    pub(crate) fn summary_table(&self, expected: &Peaks) -> Table {
        let mut table = Table::new(["measure", "geomean", "mean", "p16", "p84", "sigma_ln", "rvt"]);
        let expected = [expected.pga_g, expected.pgv_cm_s];
        for (index, (name, statistics)) in Measures::COLUMNS.into_iter().zip(&self.measures).enumerate() {
            table.push(statistics.row(name.into(), expected.get(index).copied()));
        }
        table
    }

    pub(crate) fn response_table(&self, oscillators: &Oscillators, expected: &Peaks) -> Table {
        let mut table =
            Table::new(["period_s", "geomean_g", "mean_g", "p16_g", "p84_g", "sigma_ln", "rvt_g"]);
        for ((&period_s, statistics), &rvt_g) in
            oscillators.periods_s().iter().zip(&self.psa_g).zip(&expected.psa_g)
        {
            table.push(statistics.row(period_s.into(), Some(rvt_g)));
        }
        table
    }

    pub(crate) fn fourier_table(&self) -> Table {
        Table::of_columns(&[
            ("frequency_hz", &self.frequencies_hz),
            ("target_cm_s", &self.target_cm_s),
            ("rms_cm_s", &self.rms_cm_s),
        ])
    }
}

/// An ensemble in the making.
pub(super) struct Tally {
    count: usize,
    psa: Vec<LogSummary>,
    measures: [LogSummary; 7],
    power: Vec<f64>,
}

impl Tally {
    pub(super) fn new(periods: usize, frequencies: usize) -> Self {
        Self {
            count: 0,
            psa: vec![LogSummary::default(); periods],
            measures: Default::default(),
            power: vec![0.0; frequencies],
        }
    }

    pub(super) fn add(&mut self, realisation: &Realisation) {
        self.count += 1;
        self.psa.iter_mut().zip(&realisation.psa_g).for_each(|(summary, &psa)| summary.add(psa));
        self.measures
            .iter_mut()
            .zip(realisation.measures.values())
            .for_each(|(summary, value)| summary.add(value));
        self.power
            .iter_mut()
            .zip(&realisation.fourier_cm_s)
            .for_each(|(power, amplitude)| *power += amplitude * amplitude);
    }

    pub(super) fn finish(self, frequencies_hz: Vec<f64>, target_cm_s: Vec<f64>) -> Ensemble {
        let measures = self.measures.each_ref().map(Statistics::of);
        Ensemble {
            psa_g: self.psa.iter().map(Statistics::of).collect(),
            pga_g: measures[0],
            pgv_cm_s: measures[1],
            measures,
            frequencies_hz,
            target_cm_s,
            rms_cm_s: self.power.iter().map(|power| (power / self.count as f64).sqrt()).collect(),
        }
    }
}
