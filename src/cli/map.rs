//! `larzeh map`

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::Session;
use super::args::{Numbers, OutputArgs, Overrides, SIGMA, SIGMA_HELP, fraction, number, position};
use super::folder::Folder;
use crate::error::{Error, Result, require};
use crate::geo::Position;
use crate::map::{
    Bounds, EventChanges, Map, MapFormat, MapInputs, MapOptions, Method, Places, Recorded, Threshold, Town,
    Vs30Source, make_map, with_rupture,
};
use crate::report::{map_page, map_picture};
use crate::scenario::{Scenario, Sigma};
use crate::simulate::{Place, Receiver};
use crate::table::{read_text, rounded};

/// Map an earthquake's shaking over a region, for reports and for GIS
#[derive(clap::Args)]
#[command(before_help = "Example: larzeh map ahar-2012-first\n         \
                         larzeh map iran -m 7 --epicentre 38.1,46.3 --strike 300 --dip 85 --percentiles 84")]
pub(super) struct Args {
    /// A built-in scenario (see `larzeh scenarios list`) or a TOML file
    scenario: String,
    /// Periods in s, beside PGA, PGV and intensity: a comma list, where FIRST:LAST:COUNT is a range
    #[arg(long, value_name = "LIST", default_value = "0.3,1,3", allow_hyphen_values = true)]
    periods: Numbers,
    /// Damping as a fraction of critical, or with a % sign
    #[arg(long, value_name = "RATIO", default_value = "0.05", value_parser = fraction)]
    damping: f64,
    /// How each cell is simulated
    #[arg(long, default_value = "rvt")]
    method: MethodName,
    /// How many time series to average at each cell of a finite fault
    #[arg(short = 'n', long, value_name = "N", default_value_t = 10)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100_000))]
    realisations: u32,
    /// The seed of the random numbers, for a finite fault and --fields
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    event: EventArgs,
    #[command(flatten)]
    region: RegionArgs,
    #[command(flatten)]
    uncertainty: UncertaintyArgs,
    #[command(flatten)]
    drawing: DrawingArgs,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: OutputArgs,
    /// The data files to write, separated by commas
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "geotiff,geojson,csv,shakemap",
        ignore_case = true,
        help_heading = "Output"
    )]
    format: Vec<MapFormat>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum MethodName {
    /// A point source at the rupture distance, by random vibration
    Rvt,
    /// Time series from the fault, which show directivity and take far longer
    FiniteFault,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The earthquake, in place of the scenario's")]
struct EventArgs {
    /// Moment magnitude
    #[arg(short, long, value_name = "M", value_parser = number)]
    magnitude: Option<f64>,
    /// In degrees north and east, like 35.7,51.4 or -33.4,-70.6
    #[arg(long, alias = "epicenter", value_name = "LAT,LON", allow_hyphen_values = true, value_parser = position)]
    epicentre: Option<Position>,
    /// The hypocentre's depth in km
    #[arg(long, value_name = "KM", value_parser = number)]
    depth: Option<f64>,
    /// Clockwise from north; the plane dips to the right of it
    #[arg(long, value_name = "DEG", value_parser = number)]
    strike: Option<f64>,
    /// From the horizontal
    #[arg(long, value_name = "DEG", value_parser = number)]
    dip: Option<f64>,
    /// The direction of slip, which with the magnitude sets the plane's size
    #[arg(long, value_name = "DEG", value_parser = number)]
    rake: Option<f64>,
    /// An OpenQuake rupture file of one plane
    #[arg(long, value_name = "XML", conflicts_with_all = ["epicentre", "depth", "strike", "dip", "rake"])]
    rupture: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Places and ground")]
struct RegionArgs {
    /// The map's edges in degrees [default: from the magnitude]
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = bounds)]
    bounds: Option<Bounds>,
    /// The size of a cell in km [default: a few hundred cells across]
    #[arg(long, value_name = "KM")]
    spacing: Option<f64>,
    /// A table of sites in place of the grid: latitude, longitude, and optionally site and vs30_m_s
    #[arg(long, value_name = "CSV", conflicts_with = "spacing")]
    sites: Option<PathBuf>,
    /// Vs30 in m/s by place: a GeoTIFF, a NetCDF-3 grid, or a table such as an OpenQuake site model
    #[arg(long, value_name = "FILE", conflicts_with_all = ["vs30", "profile"])]
    vs30_file: Option<PathBuf>,
    /// How far from a point of that table its Vs30 holds, in km
    #[arg(long, value_name = "KM", default_value_t = 5.0, requires = "vs30_file")]
    vs30_reach: f64,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Uncertainty")]
struct UncertaintyArgs {
    /// Also map these percentiles, like 16,84
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    percentiles: Vec<f64>,
    /// Also map the probability of passing these levels, like pga=0.2,pgv=30,psa_1=0.1,mmi=7
    #[arg(long, value_name = "MEASURE=LEVEL", value_delimiter = ',')]
    exceed: Vec<Threshold>,
    /// Draw this many spatially correlated random fields, for OpenQuake's risk calculators
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    fields: Option<u32>,
    #[arg(long, value_name = SIGMA, help = SIGMA_HELP)]
    sigma: Option<Sigma>,
    /// Give fields the longer correlation of regions where like soils lie together
    #[arg(long, requires = "fields")]
    vs30_clustered: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Pictures")]
struct DrawingArgs {
    /// The layer of map.png, on which map.html opens, like mmi, psa_1 or pga_p84
    #[arg(long, value_name = "NAME", default_value = "pga")]
    layer: String,
    /// Towns in place of Iran's: name, latitude, longitude, and optionally population
    #[arg(long, value_name = "CSV")]
    towns: Option<PathBuf>,
    /// Recorded peaks to draw: latitude, longitude, and columns like pga_g, pgv_cm_s, psa_1_g or mmi
    #[arg(long, value_name = "CSV")]
    recorded: Option<PathBuf>,
}

fn bounds(text: &str) -> std::result::Result<Bounds, String> {
    let edges = text.split(',').map(number).collect::<std::result::Result<Vec<_>, _>>()?;
    let edges = edges.try_into().map_err(|_| "give 4 numbers with commas between them")?;
    Bounds::new(edges).map_err(|error| error.to_string())
}

impl EventArgs {
    fn apply(&self, mut scenario: Scenario, warnings: &mut Vec<String>) -> Result<Scenario> {
        if let Some(path) = &self.rupture {
            scenario = with_rupture(&scenario, &read_text(path)?, warnings)
                .map_err(|error| error.at(path.display()))?;
        }
        let angles_deg = [self.strike, self.dip, self.rake];
        EventChanges {
            magnitude: self.magnitude,
            epicentre: self.epicentre,
            depth_km: self.depth,
            angles_deg,
        }
        .apply(&scenario)
    }
}

impl Args {
    pub(super) fn run(self, session: &mut Session) -> Result<()> {
        require!(
            self.method == MethodName::FiniteFault
                || session.given_options().all(|option| option != "realisations"),
            "-n counts time series; add --method finite-fault, or leave it out"
        );
        let mut warnings = Vec::new();
        let scenario = self.event.apply(session.scenario(&self.scenario, &self.overrides)?, &mut warnings)?;
        let (inputs, options) = (self.inputs(session, warnings)?, self.options());
        let magnitude = rounded(scenario.magnitude_or_own(None)?, 4);
        let folder = session.folder(&self.output, &format!("{}-m{magnitude}-map", scenario.name))?;
        require!(
            options.fields == 0 || folder.target().is_some(),
            "random fields are written as files for OpenQuake; give an output folder"
        );
        let map =
            session.with_progress("places", |progress| make_map(&scenario, inputs, &options, progress))?;

        session.say(&format!("{}. {}", map.title(), map.notes.join(" ")));
        session.announce(&scenario, map.warnings.clone());
        let draw = || {
            folder.write("map.png", map_picture(&map)?)?;
            folder.write("map.html", map_page(&map))
        };
        let write = || map.write(&self.format, &|name, contents| folder.file(name, |file| contents(file)));
        folder.on_disk(|| {
            let (drawn, written) = rayon::join(draw, write);
            drawn.and(written)
        })?;
        keep_places(&map, &folder);
        folder.table("towns.csv", &map.town_table())?;
        session.finish(folder, Some(&map.summary()))
    }

    fn inputs(&self, session: &Session, warnings: Vec<String>) -> Result<MapInputs> {
        let sheet = |path: &Option<PathBuf>| path.as_deref().map(|path| session.sheet(path)).transpose();
        let vs30 = |path: &Path| {
            let file = File::open(path).map_err(|cause| Error::unreadable(path, cause))?;
            Vs30Source::open(BufReader::new(file), &path.display().to_string(), self.region.vs30_reach)
        };
        Ok(MapInputs {
            sites: sheet(&self.region.sites)?
                .map(|sheet| Receiver::of_sheet(&sheet, Place::PointSource))
                .transpose()?,
            vs30: self.region.vs30_file.as_deref().map(vs30).transpose()?,
            towns: sheet(&self.drawing.towns)?.as_ref().map_or_else(Town::of_iran, Town::of_sheet)?,
            recorded: sheet(&self.drawing.recorded)?.as_ref().map_or(Ok(Vec::new()), Recorded::of_sheet)?,
            warnings,
        })
    }

    fn options(&self) -> MapOptions {
        let realisations = self.realisations as usize;
        MapOptions {
            bounds: self.region.bounds,
            spacing_km: self.region.spacing,
            periods_s: self.periods.0.clone(),
            damping: self.damping,
            method: match self.method {
                MethodName::Rvt => Method::RandomVibration,
                MethodName::FiniteFault => Method::FiniteFault { realisations },
            },
            percentiles: self.uncertainty.percentiles.clone(),
            thresholds: self.uncertainty.exceed.clone(),
            fields: self.uncertainty.fields.unwrap_or(0) as usize,
            sigma: self.uncertainty.sigma,
            is_vs30_clustered: self.uncertainty.vs30_clustered,
            seed: self.seed,
            shown: self.drawing.layer.clone(),
        }
    }
}

/// The file of this table has its own, faster writer.
fn keep_places(map: &Map, folder: &Folder) {
    let Some(caller) = folder.caller else { return };
    if let Places::Grid(grid) = &map.places {
        caller.keep_grid_shape([grid.rows, grid.columns]);
    }
    let rows = (0..map.places.count()).map(|index| map.place_row(index));
    folder.keep(map.places.table_name(), &map.place_columns(), rows);
}
