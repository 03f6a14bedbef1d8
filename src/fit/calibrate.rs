//! A whole calibration: the joint inversion, or one paper's methods in its order.

use clap::{Args, FromArgMatches};

use super::fixed::{Fix, Fixed};
use super::methods::{self, Method};
use super::{Data, Fit, Outcome, duration, joint};
use crate::error::{Error, Result, require};
use crate::stats::extent;

/// How to calibrate.
#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "What to fit")]
pub(crate) struct Calibration {
    /// Keep a parameter at the base's value, or give it one: --fix kappa,q0=150. Names are those of
    /// estimates.csv, duration, magnitudes, and the groups path, spreading, q, source, site, kappa
    /// and amplification
    #[arg(long, value_name = "NAME[=VALUE]", value_delimiter = ',')]
    pub(crate) fix: Vec<Fix>,
    /// Segments of the spreading [default: as many as the data support]
    #[arg(long, value_name = "1|2|3", value_parser = clap::value_parser!(u8).range(1..=3))]
    pub(crate) segments: Option<u8>,
    /// Follow one paper's methods in place of the joint inversion
    #[arg(long, value_name = "PAPER", conflicts_with_all = ["fix", "segments"])]
    pub(crate) recipe: Option<Recipe>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
pub(crate) enum Recipe {
    /// Meghdadi & Shoja-Taheri (2014)
    EastIran,
    /// Motaghi, Zarunizadeh & Ghods (2016)
    NwIran,
    /// Samaei, Miyajima & Nojima (2016), both papers
    Ahar,
    /// Rahimi & Javan-Doloei
    Qom,
}

/// A method with its options as the command line would give them.
fn step<M: Method + Args + FromArgMatches + 'static>(options: &str) -> Box<dyn Method> {
    let command = M::augment_args(clap::Command::new("step").no_binary_name(true));
    let matches = command.try_get_matches_from(options.split_whitespace());
    Box::new(matches.and_then(|matches| M::from_arg_matches(&matches)).expect("the recipes are tested"))
}

impl Recipe {
    fn steps(self) -> Vec<Box<dyn Method>> {
        use methods::*;
        match self {
            Self::EastIran => vec![
                step::<Kappa>(""),
                step::<Site>("--average"),
                step::<Hinges>(""),
                step::<Q>(""),
                step::<Source>("--method andrews"),
                step::<TwoCorner>(""),
                step::<Ranking>("--keep-source"),
            ],
            // The paper ends with the path, and a stress means something only with its own path.
            Self::NwIran => {
                vec![step::<Shape>("--remove magnitude"), step::<PerFrequency>(""), step::<Source>("")]
            }
            Self::Ahar => vec![
                step::<Staged>(""),
                step::<Kappa>("--trend hinged"),
                step::<Site>("--generic"),
                step::<Source>(""),
                step::<Ranking>("--keep-source"),
            ],
            Self::Qom => vec![step::<PerRecord>(""), step::<Q>("--from source")],
        }
    }

    /// A step that the data cannot support is left out, with a warning.
    fn follow(self, data: &Data, fit: &mut Fit) -> Result<String> {
        let mut done = Vec::new();
        for method in self.steps() {
            match method.run(data, fit) {
                Ok(()) => done.push(method.name()),
                Err(Error::Input(why)) => {
                    fit.warnings.push(format!("`fit {}` is left out: {why}", method.name()))
                }
                Err(other) => return Err(other),
            }
        }
        require!(!done.is_empty(), "no step of the recipe can run; {}", fit.warnings.join("; "));
        fit.notes.push(format!("The steps were: {}.", done.join(", ")));
        let name = clap::ValueEnum::to_possible_value(&self).unwrap_or_default();
        Ok(format!("the {} recipe", name.get_name()))
    }
}

/// Fits path, site, source and duration. The outcome always has a scenario.
pub(crate) fn calibrate(data: &Data, options: &Calibration, mut fit: Fit, name: &str) -> Result<Outcome> {
    let fixed = Fixed(&options.fix);
    let method = match options.recipe {
        Some(recipe) => recipe.follow(data, &mut fit)?,
        None => {
            joint::invert(data, fixed, options.segments.map(usize::from), &mut fit)?;
            "joint inversion".into()
        }
    };
    if !fixed.holds("duration") {
        duration::fit_path_duration(data, &mut fit)?;
    }
    fit.compare_with_base(data)?;
    fit.cautions.extend(trigger_caution(data));
    fit.set("name", name, "");
    fit.draft.forget_remark("name");
    fit.finish(name, &method, &data.describe(), data.ranges())
}

/// Accelerographs start near 0.01 g. If distant peaks crowd just above that, weaker ones are missing.
fn trigger_caution(data: &Data) -> Option<String> {
    let peak_g =
        |records: &[super::data::Record]| extent(records.iter().filter_map(|record| record.extras.pga_g))[1];
    let peaks_g: Vec<f64> = data.recordings().map(peak_g).collect();
    let crowded = peaks_g.iter().filter(|&&peak_g| peak_g < 0.02).count();
    (extent(peaks_g.iter().copied())[0] > 0.007 && 4 * crowded >= peaks_g.len()).then(|| {
        "The weakest records lie just above a usual trigger level of 0.01 g. If weaker shaking left no \
         record, the fitted decay is too gentle; limit the distances with --fit-distances."
            .into()
    })
}
