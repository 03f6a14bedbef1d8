//! The tables and records of `simulate`, written as they come so that memory does not grow with them.

use super::args::FormatArgs;
use super::folder::{Folder, Rows, safe_name};
use crate::error::Result;
use crate::model::Component;
use crate::record::{Orientation, Trace};
use crate::simulate::{COMPONENTS, Collector, Motion, Outcome, Receiver, Study};
use crate::table::{Cell, Table};

const NAMES: [&str; 5] = ["measures.csv", "summary.csv", "response.csv", "fourier.csv", "sites.csv"];
/// The rest are in sites.csv.
const MOST_WARNINGS: usize = 8;

/// A row of measures.csv.
pub(crate) type Measured = Vec<Cell>;

/// What the files of a run are made from.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) study: &'a Study<'a>,
    pub(super) receivers: &'a [Receiver],
    pub(super) folder: &'a Folder<'a>,
    pub(super) title: &'a str,
    pub(super) saved: usize,
    pub(super) formats: &'a FormatArgs,
}

impl Job<'_> {
    /// The last cell of every row, if the run has sites.
    fn site_cell(&self, index: usize) -> Option<Cell> {
        let receiver = &self.receivers[index];
        receiver.place.position().map(|_| receiver.name.as_str().into())
    }

    /// Writes a motion's records, if they are wanted, and returns its row.
    pub(super) fn row_of(&self, index: usize, motion: &Motion) -> Result<Measured> {
        if motion.number() <= self.saved {
            (0..motion.components.len())
                .try_for_each(|component| self.write_record(index, motion, component))?;
        }
        let values = motion.measures().chain(motion.drawn.values.iter().copied()).map(Cell::from);
        Ok(std::iter::once(motion.number().into()).chain(values).chain(self.site_cell(index)).collect())
    }

    fn write_record(&self, index: usize, motion: &Motion, component: usize) -> Result<()> {
        let (realisation, number) = (&motion.components[component], motion.number());
        let mut trace = Trace::acceleration(realisation.acceleration_cm_s2.clone(), realisation.dt_s);
        let is_vertical = component == 2 || self.study.scenario.model.site.component == Component::Vertical;
        let mut name = format!("{number:05}");
        trace.station = "SIM".into();
        trace.component = if is_vertical { "V" } else { "H" }.into();
        trace.orientation = if is_vertical { Orientation::Vertical } else { Orientation::Horizontal(None) };
        trace.description =
            format!("Simulated; {}; seed {}; realisation {number}", self.title, self.study.seed);
        if motion.components.len() > 1 {
            trace.component = COMPONENTS[component].to_uppercase();
            name = format!("{name}-{}", trace.component);
        }
        if self.receivers.len() > 1 {
            // The number keeps apart names that differ only in what a file name cannot hold.
            let site = &self.receivers[index].name;
            name = format!("{}-{}-{name}", index + 1, safe_name(site));
            trace.description += &format!("; site {site}");
        }
        self.folder.record([index, number, component], &format!("records/{name}"), &trace, self.formats)
    }
}

/// What the report and the terminal need, once the files are written.
pub(super) struct Findings {
    pub(super) first: Option<Outcome>,
    pub(super) sites: Table,
    pub(super) warnings: Vec<String>,
}

pub(super) struct Tables<'a> {
    job: Job<'a>,
    /// In the order of [`NAMES`], each opened by its first rows.
    files: Vec<Rows<'a>>,
    findings: Findings,
    /// The distinct warnings that are shown, each with the first site that had it and their count.
    warnings: Vec<(String, usize, usize)>,
    has_more_warnings: bool,
}

impl<'a> Tables<'a> {
    pub(super) fn new(job: Job<'a>, drawn_columns: Vec<String>) -> Result<Self> {
        let findings =
            Findings { first: None, sites: Table::new(Outcome::SITE_COLUMNS), warnings: Vec::new() };
        let mut tables =
            Self { job, files: Vec::new(), findings, warnings: Vec::new(), has_more_warnings: false };
        let columns =
            [vec!["realisation".into()], Motion::measure_columns(job.study.components), drawn_columns];
        tables.append(0, with_column(Table::new(columns.concat()), "site", job.site_cell(0)))?;
        Ok(tables)
    }

    fn append(&mut self, file: usize, table: Table) -> Result<()> {
        if file == self.files.len() {
            self.files.push(self.job.folder.rows(NAMES[file], &table.columns)?);
        }
        table.rows.iter().try_for_each(|row| self.files[file].push(row))
    }

    fn note(&mut self, index: usize, warning: &str) {
        match self.warnings.iter().position(|(known, ..)| known == warning) {
            Some(known) => self.warnings[known].2 += 1,
            None if self.warnings.len() < MOST_WARNINGS || index == 0 => {
                self.warnings.push((warning.into(), index, 1))
            }
            None => self.has_more_warnings = true,
        }
    }

    pub(super) fn finish(self) -> Result<Findings> {
        self.files.into_iter().try_for_each(Rows::finish)?;
        let receivers = self.job.receivers;
        let placed = |(warning, first, count): (String, usize, usize)| match count {
            _ if count == receivers.len() => warning,
            1 => format!("at site {}, {warning}", receivers[first].name),
            _ => format!("at site {} and {} more, {warning}", receivers[first].name, count - 1),
        };
        let more =
            self.has_more_warnings.then(|| "there are more warnings; sites.csv has each site's".to_owned());
        Ok(Findings {
            warnings: self.warnings.into_iter().map(placed).chain(more).collect(),
            ..self.findings
        })
    }
}

fn with_column(mut table: Table, name: &str, cell: Option<Cell>) -> Table {
    if let Some(cell) = cell {
        table.columns.push(name.into());
        table.rows.iter_mut().for_each(|row| row.push(cell.clone()));
    }
    table
}

impl Collector<Measured> for Tables<'_> {
    fn realisation(&mut self, row: Measured) -> Result<()> {
        self.files[0].push(&row)
    }

    fn place(&mut self, index: usize, outcome: Outcome) -> Result<()> {
        let (Outcome { ensemble, expected, warnings, .. }, study) = (&outcome, self.job.study);
        let tables = [
            ensemble.summary_table(expected),
            ensemble.response_table(study.oscillators, expected),
            ensemble.fourier_table(),
        ];
        for (file, table) in (1..).zip(tables) {
            self.append(file, with_column(table, "site", self.job.site_cell(index)))?;
        }
        if let Some(row) = outcome.site_row(&self.job.receivers[index], study.scenario) {
            let table = Table { columns: self.findings.sites.columns.clone(), rows: vec![row.clone()] };
            self.append(4, with_column(table, "warnings", Some(Cell::prose(&warnings.join(". ")))))?;
            self.findings.sites.push(row);
        }
        warnings.iter().for_each(|warning| self.note(index, warning));
        self.findings.first.get_or_insert(outcome);
        Ok(())
    }
}
