//! `larzeh network`

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Session;
use super::args::{Numbers, OutputArgs, Overrides};
use super::folder::Folder;
use crate::error::{Result, require};
use crate::fit::{Network, NetworkOptions};
use crate::model::Component;
use crate::progress::{Progress, advance};
use crate::record::OutputFormat;

const MOST_WAVEFORMS: usize = 20_000;

/// Simulate a network's records of many earthquakes, to try calibration on a known answer
#[derive(clap::Args)]
#[command(
    before_help = "Example: larzeh network east-iran -o records && larzeh calibrate records --base ahar"
)]
pub(super) struct Args {
    /// The true scenario: a built-in name or a TOML file
    scenario: String,
    /// Write a spectra table in place of waveforms; --component keeps one component
    #[arg(long)]
    spectra: bool,
    /// That table's frequencies in Hz [default: 20 over the band of the scenario's data]
    #[arg(long, value_name = "LIST", requires = "spectra")]
    frequencies: Option<Numbers>,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub(super) fn run(self, session: &mut Session) -> Result<()> {
        let scenario = session.scenario(&self.scenario, &self.overrides)?;
        let network = Network::new(&scenario, &self.network)?;
        let count = network.links.len();
        require!(
            self.spectra || count <= MOST_WAVEFORMS,
            "that is {count} records; at most {MOST_WAVEFORMS} are written as waveforms, so add --spectra or --record-count"
        );
        let folder = session.folder(&self.output, &format!("{}-network", scenario.name))?;
        if self.spectra {
            let components = self
                .overrides
                .component()
                .map_or(Component::NAMES.map(|(_, of)| of).into(), |only| vec![only]);
            folder.spectra(
                "spectra.csv",
                &network.spectra(self.frequencies.map(|list| list.0), &components)?,
            )?;
        } else {
            session.with_progress("records", |progress| write_records(&network, &folder, progress))?;
            folder.table("picks.csv", &network.picks_table())?;
        }
        folder.table("events.csv", &network.events_table()?)?;
        folder.table("stations.csv", &network.stations_table())?;
        session.say(&format!("Simulated {count} records from {}.", scenario.name));
        session.finish(folder, None)
    }
}

fn write_records(network: &Network, folder: &Folder, progress: Progress) -> Result<()> {
    let done = AtomicUsize::new(0);
    network.links.par_iter().try_for_each(|link| {
        let channels = network
            .traces(link)?
            .iter()
            .map(|trace| OutputFormat::Mseed.encode(trace))
            .collect::<Result<Vec<_>>>()?;
        folder.write(&format!("waveforms/{}.mseed", Network::names(link).join("-")), channels.concat())?;
        advance(progress, done.fetch_add(1, Ordering::Relaxed) + 1, network.links.len())
    })
}
