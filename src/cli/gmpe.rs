//! `larzeh gmpe` and `larzeh predict`

use std::path::PathBuf;

use super::Session;
use super::args::{Numbers, OutputArgs, Overrides, SIGMA, SIGMA_HELP, fraction};
use super::flatfile::FlatfileWithUnits;
use super::folder::Folder;
use crate::error::Result;
use crate::fit::trigger_warning;
use crate::gmpe::{Dataset, Development, Form, Gmpe, GmpeOptions, Grid, Medians, Method, adjustment_table};
use crate::measure::Peak;
use crate::report::{GmpeRun, gmpe_report};
use crate::scenario::{Scenario, Sigma};
use crate::table::Table;

const PERIODS: &str =
    "0,0.01,0.02,0.03,0.04,0.05,0.075,0.1,0.15,0.2,0.25,0.3,0.4,0.5,0.75,1,1.5,2,3,4,5,6,7.5,10";
const SIMULATION_FLAGS: [&str; 7] =
    ["magnitudes", "distances", "vs30_values", "method", "event_count", "format", "damping"];

#[derive(Clone, Copy, clap::ValueEnum)]
enum Saved {
    Csv,
    Parquet,
    None,
}

/// Simulate a flatfile, fit a ground-motion prediction equation, and write a table for OpenQuake
#[derive(clap::Args)]
#[command(before_help = "Example: larzeh gmpe iran --vs30 760")]
pub(super) struct Args {
    /// A built-in scenario or a TOML file
    scenario: String,
    /// The functional form
    #[arg(long, default_value = "hinged")]
    form: Form,
    #[arg(long, value_name = SIGMA, help = SIGMA_HELP)]
    sigma: Option<Sigma>,
    /// Periods in s, with 0 for PGA. PGV is always added [default: 0, and 23 from 0.01 to 10]
    #[arg(long, value_name = "LIST")]
    periods: Option<Numbers>,
    /// Fit this recorded flatfile, in place of simulations
    #[arg(long, value_name = "FILE", conflicts_with_all = SIMULATION_FLAGS, conflicts_with_all = ["overlay", "host"])]
    flatfile: Option<PathBuf>,
    /// Draw the records of this flatfile in the figures
    #[arg(long, value_name = "FILE")]
    overlay: Option<PathBuf>,
    /// Draw this scenario in the figures too. Repeat it for more
    #[arg(long, value_name = "SCENARIO")]
    compare: Vec<String>,
    /// Write the factors that adjust a model for this host scenario to SCENARIO
    #[arg(long, value_name = "SCENARIO")]
    host: Option<String>,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    reading: FlatfileWithUnits,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The simulated flatfile")]
struct GridArgs {
    /// A comma list, where FIRST:LAST:COUNT is an evenly spaced range
    #[arg(long, value_name = "LIST", default_value = "4:8:17", value_parser = Numbers::evenly_spaced)]
    magnitudes: Numbers,
    /// Rupture distances in km, where FIRST:LAST:COUNT is a log-spaced range
    #[arg(long, value_name = "LIST", default_value = "1:300:30", allow_hyphen_values = true)]
    distances: Numbers,
    /// Vs30 of the generic sites in m/s, or `own` for the scenario's site alone
    #[arg(long, value_name = "LIST", default_value = "300,400,560,760", value_parser = sites)]
    vs30_values: Sites,
    /// How each record is simulated
    #[arg(long, default_value = "rvt")]
    method: Method,
    /// Earthquakes at each magnitude [default: 1; 20 if the scenario has distributions; 3 for time series]
    #[arg(short = 'n', long, value_name = "N")]
    event_count: Option<usize>,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Damping as a fraction of critical, or with a % sign
    #[arg(long, value_name = "RATIO", default_value = "0.05", value_parser = fraction)]
    damping: f64,
    /// The format of the flatfile
    #[arg(long, default_value = "csv", ignore_case = true)]
    format: Saved,
}

/// The Vs30 of each site, or none for the scenario's own.
#[derive(Clone)]
struct Sites(Vec<Option<f64>>);

fn sites(text: &str) -> std::result::Result<Sites, String> {
    Ok(Sites(if text == "own" {
        vec![None]
    } else {
        text.parse::<Numbers>()?.0.into_iter().map(Some).collect()
    }))
}

impl Args {
    pub(super) fn run(self, session: &mut Session) -> Result<()> {
        let scenario = session.scenario(&self.scenario, &self.overrides)?;
        let mut load = |name: &String| session.scenario(name, &Overrides::default());
        let others: Vec<Scenario> = self.compare.iter().map(&mut load).collect::<Result<_>>()?;
        let host = self.host.as_ref().map(load).transpose()?;
        let grid = self.grid();
        let (recorded, mut warnings) = self.recorded()?;
        let folder = session.folder(&self.output, &format!("{}-gmpe", scenario.name))?;

        let (is_recorded, damping) = (self.flatfile.is_some(), grid.damping);
        let dataset = match &recorded {
            Some(recorded) if is_recorded => recorded.clone(),
            _ => session.with_progress("records", |progress| grid.simulate(&scenario, progress))?,
        };
        let is_random_vibration = !is_recorded && grid.method == Method::Rvt;
        let development = Development::of(
            &scenario,
            dataset,
            GmpeOptions { form: self.form, sigma: self.sigma, damping, is_recorded, is_random_vibration },
        )?;
        session.say(&format!(
            "{}: {} form, fitted to {}",
            scenario.name,
            self.form.name(),
            development.basis()
        ));
        session.say(&format!(
            "sigma is {}; table.hdf5 holds {}",
            development.sigma_source, development.table_contents
        ));
        warnings.extend_from_slice(&development.warnings);
        session.warn(&warnings);
        session.caution(development.gmpe.cautions());

        folder.table("coefficients.csv", &development.coefficient_table())?;
        folder.write("table.hdf5", &development.table_hdf5)?;
        save(&development.dataset, if is_recorded { Saved::None } else { self.grid.format }, &folder)?;
        let medians = |scenario: &Scenario, vs30_m_s| {
            Medians::new(scenario, &development.gmpe.peaks(), damping, vs30_m_s)
        };
        let pair =
            host.map(|host| Result::Ok([medians(&scenario, None)?, medians(&host, None)?])).transpose()?;
        if let Some([target, host]) = &pair {
            folder.table("adjustment.csv", &adjustment_table(target, host, &grid)?)?;
        }
        let scenarios =
            std::iter::once(&scenario).chain(&others).map(|scenario| medians(scenario, development.vs30_m_s));
        let scenarios = scenarios.collect::<Result<Vec<_>>>()?;
        folder.report(|| {
            gmpe_report(&GmpeRun {
                scenario: &scenario,
                development: &development,
                cautions: &[&warnings, development.gmpe.cautions()].concat(),
                scenarios: &scenarios,
                recorded: recorded.as_ref(),
                adjustment: pair.as_ref().map(|pair| pair.each_ref()),
            })
        })?;
        session.finish(folder, Some(&development.summary_table()))
    }

    fn grid(&self) -> Grid {
        let GridArgs { magnitudes, distances, vs30_values, method, event_count, seed, damping, .. } =
            &self.grid;
        let periods =
            self.periods.clone().unwrap_or_else(|| PERIODS.parse().expect("the default periods are numbers"));
        let peaks = Peak::in_order(periods.0.into_iter().map(Peak::at_period).chain([Peak::Pgv]));
        Grid {
            magnitudes: magnitudes.0.clone(),
            distances_km: distances.0.clone(),
            vs30s_m_s: vs30_values.0.clone(),
            peaks,
            damping: *damping,
            method: *method,
            events: *event_count,
            seed: *seed,
        }
    }

    /// The records to fit or to overlay, and what a fit to them should be warned of.
    fn recorded(&self) -> Result<(Option<Dataset>, Vec<String>)> {
        if let Some(path) = &self.flatfile {
            let flatfile = self.reading.read(path, self.periods.as_ref())?;
            let triggered = trigger_warning(
                &flatfile,
                "this regression does not correct for that, so it decays too slowly; `larzeh calibrate` does",
            );
            let (dataset, warnings) = Dataset::to_fit(flatfile);
            return Ok((Some(dataset), warnings.into_iter().chain(triggered).collect()));
        }
        let overlay = self.overlay.as_ref().map(|path| self.reading.read(path, None)).transpose()?;
        Ok((overlay.as_ref().map(Dataset::of_flatfile), Vec::new()))
    }
}

fn save(dataset: &Dataset, format: Saved, folder: &Folder) -> Result<()> {
    match format {
        Saved::None => return Ok(()),
        Saved::Csv => folder.file("flatfile.csv", |file| dataset.write_csv(file))?,
        Saved::Parquet => folder.file("flatfile.parquet", |file| dataset.write_parquet(file))?,
    }
    folder.keep(
        "flatfile",
        &dataset.columns(),
        (0..dataset.points.len()).map(|record| dataset.row(record).collect::<Vec<_>>()),
    );
    Ok(())
}

/// Evaluate an equation that `gmpe` fitted
#[derive(clap::Args)]
#[command(before_help = "Example: larzeh predict iran-gmpe/coefficients.csv -m 6.5 --rrup 20 --vs30 400")]
pub(super) struct PredictArgs {
    /// A coefficients.csv, or the folder that holds it
    coefficients: PathBuf,
    /// Moment magnitude
    #[arg(short, long, value_name = "M")]
    magnitude: f64,
    /// Rupture distance in km
    #[arg(long, value_name = "KM")]
    rrup: f64,
    /// Vs30 in m/s, if the equation has a site term
    #[arg(long, value_name = "M_S")]
    vs30: Option<f64>,
}

impl PredictArgs {
    pub(super) fn run(self, session: &mut Session) -> Result<()> {
        let Self { coefficients, magnitude, rrup, vs30 } = self;
        let gmpe = Gmpe::read(if coefficients.is_dir() {
            coefficients.join("coefficients.csv")
        } else {
            coefficients
        })?;
        let mut table = Table::new(["measure", "period_s", "median", "sigma_ln"]);
        for prediction in gmpe.predict(magnitude, rrup, vs30)? {
            table.push([
                prediction.measure.into(),
                prediction.period_s.into(),
                prediction.median.into(),
                prediction.sigma_ln.into(),
            ]);
        }
        session.warn(&gmpe.warnings(magnitude, rrup, vs30));
        session.caution(gmpe.cautions());
        session.print(&table)
    }
}
