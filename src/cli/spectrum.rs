//! `larzeh spectrum`

use std::f64::consts::TAU;

use super::Session;
use super::args::{Case, CaseArgs, Numbers, Overrides, SpectrumArgs};
use crate::error::Result;
use crate::scenario::Scenario;
use crate::simulate::RandomVibration;
use crate::table::{Table, rounded};
use crate::units::G_CM_S2;

/// Print a response spectrum by random vibration, or a Fourier spectrum
#[derive(clap::Args)]
#[command(before_help = "Example: larzeh spectrum ahar -m 6.5 -r 30 --periods 0,0.2,1")]
pub(super) struct Args {
    /// A built-in scenario (see `larzeh scenarios list`) or a TOML file
    scenario: String,
    #[command(flatten)]
    case: CaseArgs,
    #[command(flatten)]
    spectrum: SpectrumArgs,
    /// Print PGA, PGV and the duration instead
    #[arg(long, conflicts_with_all = ["fourier", "periods"])]
    peaks: bool,
    /// Print Fourier amplitudes of acceleration instead
    #[arg(long, conflicts_with_all = ["periods", "damping"])]
    fourier: bool,
    /// Frequencies in Hz for --fourier, written as for --periods
    #[arg(long, value_name = "LIST", default_value = "0.05:50:121", requires = "fourier")]
    frequencies: Numbers,
    #[command(flatten)]
    overrides: Overrides,
}

impl Args {
    pub(super) fn run(self, session: &mut Session) -> Result<()> {
        let scenario = session.scenario(&self.scenario, &self.overrides)?;
        let case = self.case.resolve(&scenario)?;
        let Case { magnitude, distance } = case;
        let mut of_site = Vec::new();
        if let [site] = self.case.site[..] {
            let distances = scenario.event.fault(magnitude)?.distances(site);
            session.say(&format!("a point source at the rupture distance, with no directivity; {distances}"));
            of_site.extend(scenario.event.plane_warning());
        }
        if !self.fourier {
            return session.print(&self.response_table(session, &scenario, case, of_site)?);
        }
        let amplitudes = scenario.fourier_cm_s(magnitude, distance, &self.frequencies.0)?;
        session.announce(&scenario, [scenario.spectrum_warnings(magnitude, distance), of_site].concat());
        session.print(&Table::of_columns(&[("frequency_hz", &self.frequencies.0), ("fas_cm_s", &amplitudes)]))
    }

    fn response_table(
        &self,
        session: &Session,
        scenario: &Scenario,
        case: Case,
        of_site: Vec<String>,
    ) -> Result<Table> {
        let Case { magnitude, distance } = case;
        let oscillators = self.spectrum.oscillators()?;
        let model = RandomVibration::new(scenario, &oscillators);
        let (peaks, warnings) = model.peaks_with_warnings(magnitude, distance)?;
        session.say(&format!(
            "{}: PGA {} g, PGV {} cm/s",
            case.title(scenario),
            rounded(peaks.pga_g, 3),
            rounded(peaks.pgv_cm_s, 3)
        ));
        session.announce(scenario, [warnings, of_site].concat());
        if self.peaks {
            let duration_s = scenario.model.point_source(magnitude, distance)?.duration_s;
            return Ok(Table::of_columns(&[
                ("pga_g", &[peaks.pga_g]),
                ("pgv_cm_s", &[peaks.pgv_cm_s]),
                ("duration_s", &[duration_s]),
            ]));
        }
        let mut table = Table::new(["period_s", "psa_g", "psv_cm_s", "sd_cm"]);
        for (&period_s, psa_g) in oscillators.periods_s().iter().zip(peaks.psa_g) {
            let psv_cm_s = psa_g * G_CM_S2 * period_s / TAU;
            table.push([period_s, psa_g, psv_cm_s, psv_cm_s * period_s / TAU].map(Into::into));
        }
        Ok(table)
    }
}
