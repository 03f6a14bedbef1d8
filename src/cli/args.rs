//! Arguments that mean the same in every command.

use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::PossibleValuesParser;

use crate::error::{Result, bad_input};
use crate::geo::Position;
use crate::measure::Oscillators;
use crate::model::{Component, Distance, ProfileMethod};
use crate::record::{OutputFormat, OutputUnit};
use crate::scenario::{PeakFactor, Scenario};
use crate::simulate::Place;
use crate::stats::{linear_spaced, log_spaced};
use crate::table::rounded;

pub(super) const SIGMA: &str = "TOTAL|BETWEEN,WITHIN";
pub(super) const SIGMA_HELP: &str =
    "Sigma in ln units [default: the scenario's recorded scatter, or else that of iran]";
/// The periods of a spectrum, unless the user gives others.
pub(crate) const PERIODS: &str = "0,0.01:10:100";

/// Changes to a scenario.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Changes to the scenario")]
pub(super) struct Overrides {
    /// Override a key, as in --set source.stress_bar=100. Repeat it for more
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Use the generic site amplification for this Vs30, in m/s
    #[arg(long, value_name = "M_S")]
    vs30: Option<f64>,
    /// Use the layers in this table: thickness_m, vs_m_s, density_g_cm3 and damping
    #[arg(long, value_name = "CSV", conflicts_with = "vs30")]
    profile: Option<String>,
    /// How the layers amplify [default: transfer-function]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(ProfileMethod::NAMES.map(|(name, _)| name)))]
    profile_method: Option<String>,
    /// The direction of motion [default: horizontal]
    #[arg(long, value_parser = ["horizontal", "vertical", "h", "v"])]
    component: Option<String>,
    /// Peak factor and oscillator duration for random vibration [default: bt15-active]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(PeakFactor::NAMES.map(|(name, _)| name)))]
    peak_factor: Option<String>,
}

impl Overrides {
    pub(super) fn component(&self) -> Option<Component> {
        let name = self.component.as_ref()?;
        Some(if name.starts_with('v') { Component::Vertical } else { Component::Horizontal })
    }

    pub(super) fn apply(&self, scenario: &Scenario) -> Result<Scenario> {
        let shorthands = [
            self.vs30.map(|vs30| format!("site.amplification.vs30_m_s={vs30}")),
            self.component().map(|component| format!("site.component={}", component.name())),
            self.profile
                .as_deref()
                .map(|path| format!("site.amplification.profile={}", toml::Value::from(path))),
            self.profile_method.as_ref().map(|name| format!("site.amplification.method={name}")),
            self.peak_factor.as_ref().map(|name| format!("simulation.peak_factor={name}")),
        ];
        scenario.with(&self.set.iter().cloned().chain(shorthands.into_iter().flatten()).collect::<Vec<_>>())
    }
}

/// An earthquake's size and distance.
#[derive(clap::Args)]
pub(super) struct CaseArgs {
    /// Moment magnitude [default: that of the scenario's earthquake]
    #[arg(short, long, value_name = "M")]
    pub(super) magnitude: Option<f64>,
    /// Hypocentral distance in km
    #[arg(short = 'r', long, value_name = "KM")]
    pub(super) distance: Option<f64>,
    /// Rupture distance in km, in place of -r
    #[arg(long, value_name = "KM", conflicts_with = "distance")]
    pub(super) rrup: Option<f64>,
    /// A site in degrees north and east, in place of a distance, like 35.7,51.4 or -33.4,-70.6
    #[arg(long, value_name = "LAT,LON", conflicts_with_all = ["distance", "rrup"])]
    #[arg(allow_hyphen_values = true, value_parser = position)]
    pub(super) site: Vec<Position>,
}

#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) magnitude: f64,
    pub(super) distance: Distance,
}

impl CaseArgs {
    pub(super) fn given_distance(&self) -> Option<Distance> {
        self.distance.map(Distance::Hypocentral).or(self.rrup.map(Distance::Rupture))
    }

    pub(super) fn resolve(&self, scenario: &Scenario) -> Result<Case> {
        let magnitude = scenario.magnitude_or_own(self.magnitude)?;
        let distance = match (self.given_distance(), &self.site[..]) {
            (Some(distance), _) => distance,
            (None, [site]) => Place::PointSource(*site).distance(&scenario.event, magnitude)?,
            (None, []) => {
                return Err(bad_input!(
                    "give a distance in km (-r for hypocentral or --rrup for rupture), or --site LAT,LON"
                ));
            }
            (None, _) => return Err(bad_input!("this command takes one --site")),
        };
        scenario.model.point_source(magnitude, distance)?;
        Ok(Case { magnitude, distance })
    }
}

impl Case {
    /// Like "ahar: M 6.5 at 30 km (hypocentral)".
    pub(super) fn title(&self, scenario: &Scenario) -> String {
        let (magnitude, km) = (rounded(self.magnitude, 4), rounded(self.distance.km(), 4));
        format!("{}: M {magnitude} at {km} km ({})", scenario.name, self.distance.kind())
    }

    /// Like "ahar-m6.5-r30".
    pub(super) fn folder_name(&self, scenario: &Scenario) -> String {
        let flag = if matches!(self.distance, Distance::Rupture(_)) { "rrup" } else { "r" };
        format!("{}-m{}-{flag}{}", scenario.name, rounded(self.magnitude, 4), rounded(self.distance.km(), 4))
    }
}

/// The oscillators of a response spectrum.
#[derive(clap::Args)]
pub(super) struct SpectrumArgs {
    /// Periods in s: a comma list, where FIRST:LAST:COUNT is a log-spaced range and 0 is PGA
    #[arg(long, value_name = "LIST", default_value = PERIODS, allow_hyphen_values = true)]
    pub(super) periods: Numbers,
    /// Damping as a fraction of critical, or with a % sign
    #[arg(long, value_name = "RATIO", default_value = "0.05", value_parser = fraction)]
    pub(super) damping: f64,
}

impl SpectrumArgs {
    pub(super) fn oscillators(&self) -> Result<Oscillators> {
        Oscillators::new(&self.periods.0, self.damping)
    }
}

/// Degrees are signed, or end in a letter of the compass.
pub(super) fn position(text: &str) -> std::result::Result<Position, String> {
    let degrees = |text: &str, [positive, negative]: [char; 2]| {
        let text = text.trim().to_uppercase().replace('−', "-").replace('°', "");
        match text.strip_suffix(negative).filter(|unsigned| !unsigned.starts_with('-')) {
            Some(unsigned) => number(unsigned).map(|degrees| -degrees),
            None => number(text.strip_suffix(positive).unwrap_or(&text)),
        }
    };
    let [latitude, longitude] = text.split(',').collect::<Vec<_>>()[..] else {
        return Err("write latitude and longitude with one comma between them, like 35.7,51.4".into());
    };
    Position::new(degrees(latitude, ['N', 'S'])?, degrees(longitude, ['E', 'W'])?)
        .map_err(|error| error.to_string())
}

pub(super) fn fraction(text: &str) -> std::result::Result<f64, String> {
    text.strip_suffix('%').map_or_else(|| number(text), |percent| Ok(number(percent)? / 100.0))
}

pub(super) fn number(text: &str) -> std::result::Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| format!("`{text}` is not a number"))
}

/// A comma list of numbers and log-spaced ranges.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Numbers(pub(crate) Vec<f64>);

impl FromStr for Numbers {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        Self::parse(text, true)
    }
}

impl Numbers {
    /// For magnitudes, whose ranges are not log-spaced.
    pub(super) fn evenly_spaced(text: &str) -> std::result::Result<Self, String> {
        Self::parse(text, false)
    }

    fn parse(text: &str, is_log: bool) -> std::result::Result<Self, String> {
        const MOST: usize = 100_000;
        let mut values = Vec::new();
        for item in text.split(',') {
            match item.split(':').map(number).collect::<std::result::Result<Vec<_>, _>>()?[..] {
                [value] => values.push(value),
                [first, last, _] if is_log && (first <= 0.0 || last <= 0.0) => {
                    return Err(format!("the range {item} is log-spaced, so its ends must be above 0"));
                }
                [first, last, count]
                    if count.fract() == 0.0
                        && (2.0..=(MOST - values.len().min(MOST)) as f64).contains(&count) =>
                {
                    values.extend(if is_log { log_spaced } else { linear_spaced }(
                        first,
                        last,
                        count as usize,
                    ));
                }
                _ => {
                    return Err(format!(
                        "write the range {item} as FIRST:LAST:COUNT, with a count from 2 to {MOST}"
                    ));
                }
            }
        }
        Ok(Self(values))
    }
}

/// Apart from [`OutputFormat`], so that clap's traits are not part of the library's interface.
#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// PEER AT2
    At2,
    /// Time, acceleration, velocity and displacement
    Csv,
    /// One value a line, for an OpenSees Path series
    Opensees,
    /// Time and value on each line, for ETABS and SAP2000
    #[value(alias = "sap2000")]
    Etabs,
    /// Binary SAC
    Sac,
    /// miniSEED 2
    Mseed,
}

impl FormatName {
    fn format(self) -> OutputFormat {
        match self {
            Self::At2 => OutputFormat::At2,
            Self::Csv => OutputFormat::Csv,
            Self::Opensees => OutputFormat::Opensees,
            Self::Etabs => OutputFormat::Etabs,
            Self::Sac => OutputFormat::Sac,
            Self::Mseed => OutputFormat::Mseed,
        }
    }
}

/// How records are written.
#[derive(clap::Args)]
pub(super) struct FormatArgs {
    /// Formats of the records, separated by commas
    #[arg(long, value_delimiter = ',', default_value = "at2", ignore_case = true)]
    format: Vec<FormatName>,
    /// The unit of the acceleration that is written [default: g, but m/s2 in sac and mseed]
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    pub(super) output_units: Option<OutputUnit>,
}

impl FormatArgs {
    /// Each format once.
    pub(super) fn formats(&self) -> Vec<OutputFormat> {
        let mut formats = Vec::from_iter(self.format.iter().map(|name| name.format()));
        formats.sort_by_key(|format| format.extension());
        formats.dedup();
        formats
    }
}

/// Where results go.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// The folder for the results [default: a new one, named after the run]
    #[arg(short, long, value_name = "DIR")]
    pub(super) output: Option<PathBuf>,
    /// Replace earlier results in that folder
    #[arg(long)]
    pub(super) force: bool,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_mix_numbers_and_ranges() {
        assert_eq!("0, 1:100:3,7".parse(), Ok(Numbers(vec![0.0, 1.0, 10.0, 100.0, 7.0])));
        for bad in ["", "1,,2", "0:1:5", "1:2", "1:2:1e12", "1:2:2.5", "nan"] {
            assert!(bad.parse::<Numbers>().is_err(), "{bad}");
        }
        assert_eq!(fraction("2%"), Ok(0.02));
    }
}
