//! `larzeh simulate`

use std::io::{BufWriter, Write};

use super::Session;
use super::args::{Case, CaseArgs, OutputArgs, Overrides, SpectrumArgs};
use super::console::{say, with_progress};
use super::folder::Folder;
use super::session::announce;
use crate::error::{Result, require};
use crate::measure::Measures;
use crate::model::Component;
use crate::record::{Orientation, OutputFormat, Trace};
use crate::report::{SimulationRun, simulation_report};
use crate::scenario::Scenario;
use crate::simulate::{Ensemble, MOST_REALISATIONS, RandomVibration, Realisation, Simulator};
use crate::table::{Cell, Table};

const MOST_SAVED: usize = 100_000;
/// The realisations that the report draws.
const EXAMPLES: usize = 3;

/// Simulate accelerograms, with their intensity measures and response spectra
#[derive(clap::Args)]
#[command(before_help = "Example: larzeh simulate ahar -m 6.5 -r 30 -n 1000 --format at2,csv")]
pub(super) struct Args {
    /// A built-in scenario (see `larzeh scenarios list`) or a TOML file
    scenario: String,
    #[command(flatten)]
    case: CaseArgs,
    /// How many realisations to draw
    #[arg(short = 'n', long, value_name = "N", default_value_t = 100)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MOST_REALISATIONS as i64))]
    realisations: u32,
    /// The seed of the random numbers; the same seed gives the same motions
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    spectrum: SpectrumArgs,
    /// How many records to write: none, all, or the first K
    #[arg(long, value_name = "none|all|K", default_value = "10", value_parser = saved_count)]
    save: usize,
    /// Formats of the records, separated by commas
    #[arg(long, value_delimiter = ',', default_value = "at2", ignore_case = true)]
    format: Vec<OutputFormat>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: OutputArgs,
}

fn saved_count(text: &str) -> std::result::Result<usize, &'static str> {
    match text {
        "none" => Ok(0),
        "all" => Ok(usize::MAX),
        count => count.parse().map_err(|_| "give none, all or a whole number"),
    }
}

impl Args {
    pub(super) fn run(mut self, session: &mut Session) -> Result<()> {
        let scenario = session.scenario(&self.scenario, &self.overrides)?;
        let case = self.case.resolve(&scenario)?;
        let (Case { magnitude, distance }, count) = (case, self.realisations as usize);
        let saved = self.save.min(count);
        require!(
            saved <= MOST_SAVED,
            "--save asks for {saved} records; at most {MOST_SAVED} can be written in one run"
        );
        self.format.sort_by_key(|format| format.extension());
        self.format.dedup_by_key(|format| format.extension());
        let oscillators = self.spectrum.oscillators()?;
        let random_vibration = RandomVibration::new(&scenario, &oscillators);
        let expected = random_vibration.peaks(magnitude, distance)?;
        let simulator = Simulator::new(&scenario, magnitude, distance, &oscillators)?;
        let folder = session.folder(&self.output, &case.folder_name(&scenario))?;

        let title = case.title(&scenario);
        say(&format!(
            "{title}, {} component, n = {count}, seed {}",
            scenario.model.site.component.name(),
            self.seed
        ));
        let warnings =
            [scenario.warnings(magnitude, distance), random_vibration.warnings(magnitude, distance)?]
                .concat();
        let cautions = announce(&scenario, warnings);
        let ensemble = self.write_realisations(&simulator, &scenario, &title, &folder)?;
        let summary = ensemble.summary_table(&expected);
        folder.table("summary.csv", &summary)?;
        folder.table("response.csv", &ensemble.response_table(&oscillators, &expected))?;
        folder.table("fourier.csv", &ensemble.fourier_table())?;
        let examples: Vec<_> = (1..=count.min(EXAMPLES))
            .map(|number| simulator.realisation(self.seed, number))
            .collect::<Result<_>>()?;
        folder.report(simulation_report(&SimulationRun {
            title: &title,
            scenario: &scenario,
            cautions: &cautions,
            oscillators: &oscillators,
            count,
            summary: &summary,
            ensemble: &ensemble,
            expected: &expected,
            examples: &examples,
        }))?;
        session.finish(folder, Some(&summary))
    }

    /// Streams measures.csv and the records, so that memory does not grow with their number.
    fn write_realisations(
        &self,
        simulator: &Simulator,
        scenario: &Scenario,
        title: &str,
        folder: &Folder,
    ) -> Result<Ensemble> {
        const NAME: &str = "measures.csv";
        let failure = |error| folder.failure(NAME, error);
        let mut file = BufWriter::new(folder.create(NAME)?);
        file.write_all(&Table::new(std::iter::once("realisation").chain(Measures::COLUMNS)).csv())
            .map_err(failure)?;
        let row_of = |realisation: &Realisation| {
            if realisation.number <= self.save {
                self.write_record(realisation, scenario, title, folder)?;
            }
            let cells: Vec<Cell> = std::iter::once(realisation.number.into())
                .chain(realisation.measures.values().map(Cell::from))
                .collect();
            let mut row = Vec::with_capacity(100);
            Cell::push_csv_row(&mut row, &cells);
            Ok(row)
        };
        let ensemble = with_progress("realisations", |progress| {
            simulator.ensemble_with(self.seed, self.realisations as usize, progress, row_of, |row| {
                file.write_all(&row).map_err(failure)
            })
        })?;
        file.flush().map_err(failure)?;
        Ok(ensemble)
    }

    fn write_record(
        &self,
        realisation: &Realisation,
        scenario: &Scenario,
        title: &str,
        folder: &Folder,
    ) -> Result<()> {
        let number = realisation.number;
        let mut trace = Trace::acceleration(realisation.acceleration_cm_s2.clone(), realisation.dt_s);
        let (component, orientation) = match scenario.model.site.component {
            Component::Horizontal => ("H", Orientation::Horizontal(None)),
            Component::Vertical => ("V", Orientation::Vertical),
        };
        (trace.station, trace.component, trace.orientation) = ("SIM".into(), component.into(), orientation);
        trace.description = format!("Simulated; {title}; seed {}; realisation {number}", self.seed);
        (self.format.iter()).try_for_each(|format| {
            folder.write(&format!("records/{number:05}.{}", format.extension()), format.encode(&trace)?)
        })
    }
}
