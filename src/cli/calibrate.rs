//! `larzeh calibrate`

use super::Session;
use super::console::with_progress;
use super::fitting::{FitArgs, finish};
use super::records::folder_name;
use crate::error::Result;
use crate::fit::{Calibration, Fit, calibrate};

/// Fit a scenario's path, site, source and duration to records
#[derive(clap::Args)]
#[command(before_help = "Example: larzeh calibrate records/ --base ahar -o my-region")]
pub(super) struct Args {
    /// The scenario to start from. It gives the crust, and all that the data cannot resolve
    #[arg(long, value_name = "SCENARIO")]
    base: String,
    #[command(flatten)]
    common: FitArgs,
    #[command(flatten)]
    calibration: Calibration,
}

impl Args {
    pub(super) fn run(self, session: &mut Session) -> Result<()> {
        let Self { base, common, calibration } = self;
        let base = session.scenario(&base, &common.overrides)?;
        let input = common.input()?;
        let folder = session.folder(&common.output, &folder_name(&common.inputs, "calibrated"))?;
        let data = common.data(input, &folder)?;
        let outcome = with_progress("bootstrap samples", |progress| {
            calibrate(&data, &calibration, Fit::new(&base, common.bootstrap(), progress), &common.name(&base))
        })?;
        finish(&outcome, &base, folder, session)
    }
}
