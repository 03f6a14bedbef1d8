//! How well the records' magnitudes and distances can resolve the per-frequency regression.

use rand_distr::{Distribution, StandardNormal};
use rayon::prelude::*;

use super::Method;
use super::per_frequency::{COEFFICIENTS, hinged_at, predictors};
use crate::error::{Result, bad_input, require};
use crate::fit::outcome::numbers;
use crate::fit::{Data, Fit};
use crate::model::Component;
use crate::stats::{
    Interval, Regression, finite_deviation, finite_mean, finite_sorted, percentile, random_stream,
};

/// The options of the method.
#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Method")]
pub(crate) struct Resolution {
    /// The true a, b1, b2, c and d of `fit per-frequency`
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(default_value = "1.38,-1.15,0.09,-0.003,-5.59")]
    coefficients: Vec<f64>,
    /// The distance of the hinge
    #[arg(long, value_name = "KM", default_value_t = 70.0)]
    hinge: f64,
    /// The scatter of the amplitudes, in log10
    #[arg(long, value_name = "LOG10", default_value_t = 0.37)]
    scatter: f64,
    /// How many data sets to draw
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(10..=100_000))]
    trials: u32,
}

impl Method for Resolution {
    fn name(&self) -> &'static str {
        "resolution"
    }

    fn run(&self, data: &Data, fit: &mut Fit) -> Result<()> {
        let truth = &self.coefficients;
        require!(
            truth.len() == 5 && truth.iter().all(|c| c.is_finite()),
            "--coefficients needs five numbers: a, b1, b2, c and d"
        );
        require!(
            (0.0..=5.0).contains(&self.scatter),
            "--scatter is {}; it must be from 0 to 5",
            self.scatter
        );
        let (records, spans) = (data.preferring(Component::Horizontal), hinged_at(self.hinge)?);
        let design: Vec<[f64; 5]> = records.iter().map(|record| predictors(record, &spans)).collect();
        let seed = fit.bootstrap.seed;
        let trial = |number: u32| {
            let normals =
                Distribution::<f64>::sample_iter(StandardNormal, random_stream(seed, &[number.into()]));
            let exact = |xs: &[f64; 5]| xs.iter().zip(truth).map(|(x, c)| x * c).sum::<f64>();
            let rows: Vec<_> = design
                .iter()
                .zip(normals)
                .map(|(xs, normal)| (*xs, exact(xs) + self.scatter * normal))
                .collect();
            Regression::of(&rows).map(|line| line.coefficients)
        };
        let trials: Option<Vec<[f64; 5]>> = (0..self.trials).into_par_iter().map(trial).collect();
        let trials = trials.ok_or_else(|| {
            bad_input!("the coefficients cannot be told apart: that needs two magnitudes, and records on both sides of --hinge {}", self.hinge)
        })?;
        let mut rows = Vec::new();
        for (index, name) in COEFFICIENTS.into_iter().enumerate() {
            let values = finite_sorted(trials.iter().map(|trial| trial[index]));
            let value = finite_mean(values.iter().copied());
            fit.estimate(
                name,
                Interval { value, low: percentile(&values, 0.05), high: percentile(&values, 0.95) },
            );
            rows.push(
                [vec![name.into()], numbers(&[truth[index], value, finite_deviation(&values)])].concat(),
            );
        }
        fit.notes.push(
            "The estimates are those of synthetic amplitudes with independent errors, not of the records."
                .into(),
        );
        fit.table("resolution", &["coefficient", "true", "mean", "standard_deviation"], rows);
        fit.table("trials", &COEFFICIENTS, trials.iter().map(|trial| numbers(trial)));
        Ok(())
    }
}
