//! Flatfiles: a row a record, with its earthquake, distance, site and peak values.

mod condition;
mod layout;
mod read;

pub(crate) use condition::Condition;
pub(crate) use layout::ColumnChoices;

use crate::error::Result;
use crate::measure::{Oscillators, Peak};
use crate::model::Distance;

/// One recording.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FlatRecord {
    pub(crate) id: String,
    /// Its places among the flatfile's events and stations.
    pub(crate) levels: [usize; 2],
    pub(crate) magnitude: f64,
    /// To the rupture where the file gives that.
    pub(crate) distance: Distance,
    pub(crate) vs30_m_s: Option<f64>,
    /// The value of each of the flatfile's measures, in g or cm/s, where it is usable.
    pub(crate) values: Vec<Option<f64>>,
    /// Whether it meets the conditions for scoring.
    pub(crate) is_marked: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Flatfile {
    pub(crate) measures: Vec<Peak>,
    pub(crate) records: Vec<FlatRecord>,
    pub(crate) events: Vec<String>,
    pub(crate) stations: Vec<String>,
    /// What was left out or assumed in reading.
    pub(crate) warnings: Vec<String>,
}

/// How to read a flatfile.
#[derive(Debug, Clone, Default)]
pub(crate) struct FlatfileOptions {
    pub(crate) columns: ColumnChoices,
    /// Rows that fail any of these are left out.
    pub(crate) keep: Vec<Condition>,
    /// Rows that pass all of these are marked.
    pub(crate) mark: Vec<Condition>,
    /// Only these periods, with 0 for PGA; otherwise every measure in the file.
    pub(crate) periods_s: Option<Vec<f64>>,
}

impl Flatfile {
    /// The 5 %-damped oscillators that give every measure.
    pub(crate) fn oscillators(&self) -> Result<Oscillators> {
        Peak::oscillators(&self.measures, 0.05)
    }

    /// The records that have a measure, by their places.
    pub(crate) fn having(&self, measure: usize) -> Vec<usize> {
        (0..self.records.len()).filter(|&record| self.records[record].values[measure].is_some()).collect()
    }

    /// ln of a record's value of a measure; NaN where it has none.
    pub(crate) fn ln_value(&self, record: usize, measure: usize) -> f64 {
        self.records[record].values[measure].map_or(f64::NAN, f64::ln)
    }

    /// The event and station of each of these records.
    pub(crate) fn levels(&self, records: &[usize]) -> Vec<[usize; 2]> {
        records.iter().map(|&record| self.records[record].levels).collect()
    }

    /// How many events these records come from.
    pub(crate) fn count_events(&self, records: &[usize]) -> usize {
        let events: std::collections::BTreeSet<usize> =
            records.iter().map(|&record| self.records[record].levels[0]).collect();
        events.len()
    }
}
