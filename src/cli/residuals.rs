//! `larzeh residuals`

use std::path::PathBuf;

use super::Session;
use super::args::{Numbers, OutputArgs, Overrides};
use super::flatfile::{FlatfileWithUnits, file_name};
use super::folder::Folder;
use crate::error::Result;
use crate::fit::{Residuals, ranking_table};
use crate::flatfile::Flatfile;
use crate::measure::Peak;
use crate::report::residuals_report;
use crate::scenario::Scenario;

/// Compare scenarios with the recorded peaks of a flatfile, and rank them
#[derive(clap::Args)]
#[command(before_help = "Example: larzeh residuals iran ahar flatfile.csv --periods 0,0.1,0.3,1")]
pub(super) struct Args {
    /// Built-in scenarios or TOML files
    #[arg(required = true, value_name = "SCENARIO")]
    scenarios: Vec<String>,
    /// A table with a row a record, in larzeh's, gmprocess's, NGA-West2's or ESM's layout
    flatfile: PathBuf,
    /// Only these periods of the flatfile, with 0 for PGA [default: all, and PGV]
    #[arg(long, value_name = "LIST")]
    periods: Option<Numbers>,
    #[command(flatten)]
    reading: FlatfileWithUnits,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub(super) fn run(self, session: &mut Session) -> Result<()> {
        let scenarios: Vec<_> = self
            .scenarios
            .iter()
            .map(|name| session.scenario(name, &self.overrides))
            .collect::<Result<_>>()?;
        let flatfile = self.reading.read(&self.flatfile, self.periods.as_ref())?;
        let folder = session.folder(&self.output, &format!("{}-residuals", scenarios[0].name))?;
        let origin = file_name(&self.flatfile);
        session.say(&format!(
            "{origin}: {} records of {} earthquakes",
            flatfile.records.len(),
            flatfile.events.len()
        ));
        let mut warnings = Residuals::warnings(&scenarios, &flatfile);
        session.warn(&warnings);
        let cautions = Vec::from_iter(scenarios.iter().flat_map(Scenario::named_cautions));
        session.caution(&cautions);
        warnings.extend(cautions);

        let mut models: Vec<_> =
            scenarios.iter().map(|scenario| Residuals::of(scenario, &flatfile)).collect::<Result<_>>()?;
        let (ranking, summary) = (ranking_table(&mut models), Residuals::summary_table(&models));
        folder.table("ranking.csv", &ranking)?;
        folder.table("summary.csv", &summary)?;
        write_residuals(&folder, &models, &flatfile)?;
        folder.report(|| Ok(residuals_report(&flatfile, &origin, &models, &ranking, &warnings)))?;
        session.finish(folder, Some(if models.len() > 1 { &ranking } else { &summary }))
    }
}

/// A measure at a time, as the whole can run to millions of rows.
pub(super) fn write_residuals(folder: &Folder, models: &[Residuals], flatfile: &Flatfile) -> Result<()> {
    for (name, of_pgv) in [("residuals.csv", false), ("residuals-pgv.csv", true)] {
        let splits = models.iter().flat_map(|model| model.splits.iter().map(move |split| (model, split)));
        let mut tables = splits
            .filter(|(_, split)| (split.peak == Peak::Pgv) == of_pgv)
            .map(|(model, split)| model.record_table(split, flatfile));
        let Some(first) = tables.next() else { continue };
        let mut rows = folder.rows(name, &first.columns)?;
        for table in std::iter::once(first).chain(tables) {
            table.rows.iter().try_for_each(|row| rows.push(row))?;
        }
        rows.finish()?;
    }
    Ok(())
}
