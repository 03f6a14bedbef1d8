//! `larzeh scenarios`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::Session;
use super::args::{OutputArgs, Overrides};
use super::terminal::print;
use crate::error::{Error, Result, bad_input, require};
use crate::model::Distance;
use crate::report::{Comparison, comparison_report};
use crate::scenario::{Scenario, import_smsim};
use crate::table::{Table, read_text};

/// List, show, compare and import scenarios
#[derive(clap::Args)]
#[command(before_help = "Example: larzeh scenarios show ahar")]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the built-in scenarios
    #[command(before_help = "Example: larzeh scenarios list")]
    List,
    /// Print a scenario in full, as a file to edit
    #[command(before_help = "Example: larzeh scenarios show ahar > mine.toml")]
    Show {
        /// A built-in scenario or a TOML file
        scenario: String,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Plot Q, decay and spectra of scenarios, beside nine other Iranian path models
    #[command(before_help = "Example: larzeh scenarios compare ahar mine.toml")]
    Compare {
        /// Built-in scenarios or TOML files
        #[arg(default_values = ["east-iran", "ahar", "nw-iran", "qom"])]
        scenarios: Vec<String>,
        /// Moment magnitude for the spectra
        #[arg(short, long, value_name = "M", default_value_t = 6.5)]
        magnitude: f64,
        /// Hypocentral distance in km for the spectra
        #[arg(short = 'r', long, value_name = "KM", default_value_t = 50.0)]
        distance: f64,
        #[command(flatten)]
        output: OutputArgs,
    },
    /// Turn an SMSIM parameter file into a scenario file
    #[command(before_help = "Example: larzeh scenarios import wna.params -o wna.toml")]
    Import {
        /// The parameter file, in the layout of 2014 or 2015
        file: PathBuf,
        /// The scenario file to write [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// Replace that file if it exists
        #[arg(long)]
        force: bool,
    },
}

impl Args {
    pub(super) fn run(self, session: &mut Session) -> Result<()> {
        match self.action {
            Action::List => session.print(&list()?),
            Action::Show { scenario, overrides } => {
                show(&session.scenario(&scenario, &overrides)?, session.json)
            }
            Action::Compare { scenarios, magnitude, distance, output } => {
                let scenarios: Vec<_> = scenarios
                    .iter()
                    .map(|name| session.scenario(name, &Overrides::default()))
                    .collect::<Result<_>>()?;
                compare(&scenarios, magnitude, Distance::Hypocentral(distance), &output, session)
            }
            Action::Import { file, output, force } => {
                let scenario = import_smsim(&read_text(&file)?, &file.display().to_string())?;
                output.map_or_else(
                    || show(&scenario, session.json),
                    |path| save(&scenario, &path, force, session),
                )
            }
        }
    }
}

fn compare(
    scenarios: &[Scenario],
    magnitude: f64,
    distance: Distance,
    output: &OutputArgs,
    session: &Session,
) -> Result<()> {
    let mut warnings = Vec::from_iter(scenarios.iter().flat_map(|each| each.warnings(magnitude, distance)));
    warnings.dedup();
    let cautions = Vec::from_iter(scenarios.iter().flat_map(Scenario::named_cautions));
    let both = [&warnings[..], &cautions].concat();
    let (report, table) = comparison_report(&Comparison { scenarios, magnitude, distance, cautions: &both })?;
    let folder = session.folder(output, "comparison")?;
    session.warn(&warnings);
    session.caution(&cautions);
    folder.table("paths.csv", &table)?;
    folder.report(|| Ok(report))?;
    session.finish(folder, Some(&table))
}

fn list() -> Result<Table> {
    let mut table = Table::new(["name", "description", "data"]);
    for name in Scenario::built_in_names() {
        let scenario = Scenario::load(name)?;
        table.push([name.into(), scenario.description.as_str().into(), scenario.data.describe().into()]);
    }
    Ok(table)
}

fn show(scenario: &Scenario, as_json: bool) -> Result<()> {
    if !as_json {
        return print(scenario.to_toml().as_bytes());
    }
    let json = serde_json::to_string_pretty(scenario.document())
        .map_err(|error| Error::Failed(error.to_string()))?;
    print(format!("{json}\n").as_bytes())
}

/// The file appears whole or not at all.
fn save(scenario: &Scenario, path: &Path, force: bool, session: &Session) -> Result<()> {
    let shown = path.display();
    require!(!path.is_dir(), "{shown} is a folder; name the scenario file to write");
    require!(force || !path.exists(), "{shown} exists; name another file, or add --force to replace it");
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let created = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path));
    let mut file = created.map_err(|error| bad_input!("cannot write {shown}: {}", error.kind()))?;
    file.write_all(scenario.to_toml().as_bytes()).map_err(|error| Error::unwritable(path, error))?;
    file.persist(path).map_err(|error| Error::unwritable(path, error.error))?;
    session.say(&format!("wrote {shown}"));
    Ok(())
}
