//! Statistics over many realisations.

use super::{Motion, Peaks};
use crate::measure::Oscillators;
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
    measures: Vec<(String, Statistics)>,
    /// The spectra of any further components, and their RotD50 and RotD100, by name.
    pub(crate) other_spectra_g: Vec<(&'static str, Vec<Statistics>)>,
    pub(crate) frequencies_hz: Vec<f64>,
    pub(crate) target_cm_s: Vec<f64>,
    /// The root mean square Fourier amplitude, which tends to the target.
    pub(crate) rms_cm_s: Vec<f64>,
}

impl Ensemble {
    pub(crate) fn summary_table(&self, expected: &Peaks) -> Table {
        let mut table = Table::new(["measure", "geomean", "mean", "p16", "p84", "sigma_ln", "rvt"]);
        let expected = [expected.pga_g, expected.pgv_cm_s];
        for (index, (name, statistics)) in self.measures.iter().enumerate() {
            table.push(statistics.row(name.as_str().into(), expected.get(index).copied()));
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
        for (name, spectrum) in &self.other_spectra_g {
            table.columns.extend([format!("{name}_g"), format!("{name}_sigma_ln")]);
            for (row, statistics) in table.rows.iter_mut().zip(spectrum) {
                row.extend([statistics.geomean, statistics.sigma_ln].map(Cell::from));
            }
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
    components: usize,
    count: usize,
    spectra: Vec<Vec<LogSummary>>,
    measures: Vec<LogSummary>,
    /// Of the realisations and of their targets.
    powers: [Vec<f64>; 2],
}

impl Tally {
    pub(super) fn new(components: usize, periods: usize, frequencies: usize) -> Self {
        Self {
            components,
            count: 0,
            spectra: vec![vec![LogSummary::default(); periods]; Motion::spectrum_names(components).len()],
            measures: vec![LogSummary::default(); Motion::measure_columns(components).len()],
            powers: [vec![0.0; frequencies], vec![0.0; frequencies]],
        }
    }

    pub(super) fn add(&mut self, motion: &Motion) {
        self.count += 1;
        for (summaries, psa_g) in self.spectra.iter_mut().zip(motion.spectra_g()) {
            summaries.iter_mut().zip(psa_g).for_each(|(summary, &psa)| summary.add(psa));
        }
        self.measures.iter_mut().zip(motion.measures()).for_each(|(summary, value)| summary.add(value));
        for (powers, amplitudes) in
            self.powers.iter_mut().zip([&motion.drawn.fourier_cm_s, &motion.drawn.target_cm_s])
        {
            powers.iter_mut().zip(amplitudes).for_each(|(power, amplitude)| *power += amplitude * amplitude);
        }
    }

    pub(super) fn finish(self, frequencies_hz: Vec<f64>) -> Ensemble {
        let statistics =
            |summaries: &Vec<LogSummary>| summaries.iter().map(Statistics::of).collect::<Vec<_>>();
        let measures = statistics(&self.measures);
        let other_names = Motion::spectrum_names(self.components).into_iter().skip(1);
        let [rms_cm_s, target_cm_s] =
            self.powers.map(|powers| powers.iter().map(|power| (power / self.count as f64).sqrt()).collect());
        Ensemble {
            psa_g: statistics(&self.spectra[0]),
            pga_g: measures[0],
            pgv_cm_s: measures[1],
            measures: Motion::measure_columns(self.components).into_iter().zip(measures).collect(),
            other_spectra_g: other_names.zip(self.spectra[1..].iter().map(statistics)).collect(),
            frequencies_hz,
            target_cm_s,
            rms_cm_s,
        }
    }
}
