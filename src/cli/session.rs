//! What every command needs while it runs: its scenarios, its output folder and its host.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::args::{OutputArgs, Overrides};
use super::folder::Folder;
use super::host::{Caller, Host, Tone};
use super::run_file::{self, Invocation, Repeated};
use super::staging::Staging;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::scenario::Scenario;
use crate::table::{Sheet, Table};

pub(super) struct Session<'a> {
    pub(super) host: &'a dyn Host,
    /// The command and its options, for run.toml.
    invocation: Invocation,
    /// In a repeated run, the scenarios as they were resolved then.
    stored: VecDeque<Scenario>,
    loaded: Vec<Scenario>,
    /// Where the user is, if a repeated run has left it.
    home: PathBuf,
    pub(super) json: bool,
}

impl<'a> Session<'a> {
    pub(super) fn new(host: &'a dyn Host, invocation: Invocation, repeated: Repeated, json: bool) -> Self {
        let Repeated { scenarios, home } = repeated;
        Self { host, invocation, stored: scenarios.into(), loaded: Vec::new(), home, json }
    }

    /// The options that the user gave, by their long names.
    pub(super) fn given_options(&self) -> impl Iterator<Item = &str> {
        let defaulted = self.invocation.keys.get("defaulted").and_then(toml::Value::as_array);
        let options = self
            .invocation
            .keys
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

    /// Makes run.toml list this input, for an option that is not always a path.
    pub(super) fn record_path(&mut self, path: &Path) {
        self.invocation.inputs.push(path.into());
    }

    /// Reads a list of places, whose names reach the results.
    pub(super) fn sheet(&self, path: &Path) -> Result<Sheet> {
        Sheet::read_list(path).inspect(|sheet| self.warn(sheet.warning().as_slice()))
    }

    /// Opens the output folder. Call it after the input is checked and before the work starts.
    pub(super) fn folder(&self, output: &OutputArgs, default_name: &str) -> Result<Folder<'a>> {
        let caller = self.host.caller();
        let is_on_disk = caller.is_none() || output.output.is_some();
        Ok(Folder {
            staging: is_on_disk.then(|| Staging::open(output, &self.home, default_name)).transpose()?,
            caller,
        })
    }

    /// For the commands that write files only when asked to.
    pub(super) fn folder_if_named(&self, output: &OutputArgs) -> Result<Option<Folder<'a>>> {
        output.output.as_ref().map(|_| self.folder(output, "")).transpose()
    }

    /// Adds run.toml and puts the results in place. Then prints the table and says where they are.
    pub(super) fn finish(&self, folder: Folder, summary: Option<&Table>) -> Result<()> {
        if folder.caller.is_none_or(Caller::is_repeatable) {
            folder
                .on_disk(|| folder.write(run_file::NAME, run_file::text(&self.invocation, &self.loaded)))?;
        }
        // A caller that has stopped waiting must not find results later.
        if folder.caller.is_some_and(Caller::has_left) {
            return Err(Error::Interrupted);
        }
        let written = folder.staging.map(Staging::commit).transpose()?;
        summary.map_or(Ok(()), |table| self.print(table))?;
        written.iter().for_each(|line| self.say(line));
        Ok(())
    }

    pub(super) fn print(&self, table: &Table) -> Result<()> {
        self.host.show(table, self.json)
    }

    pub(super) fn say(&self, note: &str) {
        self.host.say(Tone::Note, note);
    }

    pub(super) fn warn(&self, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.host.say(Tone::Warning, warning));
    }

    pub(super) fn caution(&self, cautions: &[String]) {
        cautions.iter().for_each(|caution| self.host.say(Tone::Caution, caution));
    }

    /// Says what the user should know of a scenario and of this use of it. Returns the same for a report.
    pub(super) fn announce(&self, scenario: &Scenario, mut warnings: Vec<String>) -> Vec<String> {
        self.warn(&warnings);
        self.caution(&scenario.cautions);
        if !scenario.assumed.is_empty() {
            self.say(&format!("assumed: {}", scenario.assumed.join(", ")));
        }
        warnings.extend_from_slice(&scenario.cautions);
        warnings
    }

    pub(super) fn with_progress<T>(&self, units: &str, job: impl FnOnce(Progress) -> T) -> T {
        job(&self.host.watch(units))
    }
}
