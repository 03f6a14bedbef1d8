//! Where a command runs: in a terminal, or inside a program that keeps its results in memory.

use std::path::PathBuf;

use super::simulate_files::Measured;
use crate::error::Result;
use crate::progress::Progress;
use crate::record::Trace;
use crate::scenario::Scenario;
use crate::simulate::{Collector, Motion, Receiver, Study};
use crate::table::{Cell, Table};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tone {
    Note,
    /// A limit of this run.
    Warning,
    /// A limit of the scenario, whatever the run.
    Caution,
}

/// Takes the units of work done and their total, and says whether to go on.
pub(crate) type Watcher<'a> = Box<dyn Fn(usize, usize) -> bool + Sync + 'a>;
/// Takes a table's rows in order.
pub(crate) type RowKeeper<'a> = Box<dyn FnMut(&[Cell]) + Send + 'a>;

/// The work of `simulate`, which a host may have done elsewhere.
pub(crate) struct Simulation<'a> {
    pub(crate) study: &'a Study<'a>,
    pub(crate) receivers: &'a [Receiver],
    pub(crate) progress: Progress<'a>,
    pub(crate) extract: &'a (dyn Fn(usize, &Motion) -> Result<Measured> + Sync),
    pub(crate) collector: &'a mut dyn Collector<Measured>,
}

impl Simulation<'_> {
    pub(crate) fn run_here(self) -> Result<()> {
        self.study.run(self.receivers, self.progress, self.extract, self.collector)
    }
}

pub(crate) trait Host: Sync {
    fn say(&self, tone: Tone, message: &str);
    /// Takes the command's main table.
    fn show(&self, table: &Table, as_json: bool) -> Result<()>;
    fn watch(&self, units: &str) -> Watcher<'_>;
    fn caller(&self) -> Option<&dyn Caller>;
}

/// A program that runs a command. Its results reach the disk only if it names a folder.
pub(crate) trait Caller: Sync {
    /// What the path [`crate::record::IN_MEMORY`] stands for, each with a name for messages.
    fn traces(&self) -> &[(PathBuf, Trace)];
    /// Whether every input is a file that will still be there.
    fn is_repeatable(&self) -> bool;
    /// Whether it has stopped waiting for the results.
    fn has_left(&self) -> bool;
    fn keep_table(&self, name: &str, columns: &[String]) -> RowKeeper<'_>;
    /// Records come from any thread; `order` sorts them.
    fn keep_record(&self, order: [usize; 3], name: &str, trace: &Trace);
    fn keep_scenario(&self, scenario: &Scenario);
    /// The rows and columns that the table `grid` fills.
    fn keep_grid_shape(&self, shape: [usize; 2]);
    /// The first `saved` realisations at each place need their samples.
    fn simulate(&self, simulation: Simulation, saved: usize) -> Result<()>;
}
