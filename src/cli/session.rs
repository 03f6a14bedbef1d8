//! What every command needs while it runs: its scenarios, its output folder and the console.

use std::collections::VecDeque;
use std::path::Path;

use super::args::{OutputArgs, Overrides};
use super::console::{self, say};
use super::folder::Folder;
use super::run_file;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::table::Table;

pub(super) struct Session {
    /// The command and its options, for run.toml.
    invocation: toml::Table,
    /// In a repeated run, the scenarios as they were resolved then.
    stored: VecDeque<Scenario>,
    loaded: Vec<Scenario>,
    pub(super) json: bool,
}

impl Session {
    pub(super) fn new(invocation: toml::Table, stored: Vec<Scenario>, json: bool) -> Self {
        Self { invocation, stored: stored.into(), loaded: Vec::new(), json }
    }

    /// The options that the user gave, by their long names.
    pub(super) fn given_options(&self) -> impl Iterator<Item = &str> {
        let defaulted = self.invocation.get("defaulted").and_then(toml::Value::as_array);
        let options = self
            .invocation
            .get("options")
            .and_then(toml::Value::as_table)
            .into_iter()
            .flat_map(toml::Table::keys);
        options
            .map(String::as_str)
            .filter(move |option| !defaulted.is_some_and(|defaulted| defaulted.contains(&(*option).into())))
    }

    /// Commands load scenarios only through this, so that run.toml holds each of them.
    pub(super) fn scenario(&mut self, name_or_path: &str, overrides: &Overrides) -> Result<Scenario> {
        let scenario = match self.stored.pop_front() {
            Some(stored) => stored,
            None => overrides.apply(&Scenario::load(name_or_path)?)?,
        };
        self.loaded.push(scenario.clone());
        Ok(scenario)
    }

    /// Makes run.toml hold this option as an absolute path, for an option that is not always one.
    pub(super) fn record_path(&mut self, option: &str, path: &Path) {
        if let (Some(toml::Value::Table(options)), Ok(path)) =
            (self.invocation.get_mut("options"), std::path::absolute(path))
        {
            options.insert(option.into(), path.to_string_lossy().as_ref().into());
        }
    }

    /// Opens the output folder. Call it after the input is checked and before the work starts.
    pub(super) fn folder(&self, output: &OutputArgs, default_name: &str) -> Result<Folder> {
        Folder::open(output, default_name)
    }

    /// Adds run.toml and puts the results in place. Then prints the table and says where they are.
    pub(super) fn finish(&self, folder: Folder, summary: Option<&Table>) -> Result<()> {
        folder.write(run_file::NAME, run_file::text(&self.invocation, &self.loaded))?;
        let written = folder.commit()?;
        summary.map_or(Ok(()), |table| self.print(table))?;
        say(&written);
        Ok(())
    }

    pub(super) fn print(&self, table: &Table) -> Result<()> {
        console::print_table(table, self.json)
    }
}

/// Says what the user should know of a scenario and of this use of it. Returns the same for a report.
pub(super) fn announce(scenario: &Scenario, mut warnings: Vec<String>) -> Vec<String> {
    console::warn(&warnings);
    scenario.cautions.iter().for_each(|caution| say(&format!("caution: {caution}")));
    if !scenario.assumed.is_empty() {
        say(&format!("assumed: {}", scenario.assumed.join(", ")));
    }
    warnings.extend_from_slice(&scenario.cautions);
    warnings
}
