//! The job of `gmpe`: an equation for every measure of a dataset, its sigma, and OpenQuake's table.

use rayon::prelude::*;

use super::equation::Curve;
use super::form::{REFERENCE_VS30_M_S, Terms};
use super::openquake::{filled_in, gmpe_table};
use super::regression::{Cells, Regression};
use super::{Dataset, Form, GivenSigma, Gmpe, Medians, Point};
use crate::error::Result;
use crate::measure::Peak;
use crate::scenario::Scenario;
use crate::table::{Cell, Table, rounded};

/// Above this the equation is no fair stand-in for the simulations.
const POOR_MISFIT_LN: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub(crate) struct GmpeOptions {
    pub(crate) form: Form,
    pub(crate) sigma: Option<GivenSigma>,
    pub(crate) damping: f64,
    pub(crate) is_recorded: bool,
    /// Whether the dataset is the scenario by random vibration, which can then be tabled directly.
    pub(crate) is_random_vibration: bool,
}

pub(crate) struct Development {
    pub(crate) dataset: Dataset,
    pub(crate) gmpe: Gmpe,
    pub(crate) sigma_source: String,
    /// The site of the figures: the scenario's where it has a Vs30. NaN without a site term.
    pub(crate) vs30_m_s: f64,
    /// What OpenQuake's table holds.
    pub(crate) table_contents: String,
    pub(crate) table_hdf5: Vec<u8>,
    pub(crate) warnings: Vec<String>,
    regressions: Vec<Regression>,
}

/// Sigma by peak, and where it comes from.
type SigmaSource = (Box<dyn Fn(Peak) -> GivenSigma>, String);

/// Simulations scatter far less than records, so their own sigma is never the one used.
fn borrowed_sigma(
    scenario: &Scenario,
    given: Option<GivenSigma>,
    warnings: &mut Vec<String>,
) -> Result<SigmaSource> {
    if let Some(given) = given {
        return Ok((Box::new(move |_| given), "given by the user".into()));
    }
    let (scatter, name) = scenario.scatter_or_fallback()?;
    warnings.extend((name != scenario.name).then(|| {
        format!(
            "{} has no recorded scatter, so sigma is that of {name}; --sigma gives another",
            scenario.name
        )
    }));
    let sigma =
        move |peak| GivenSigma::of_parts([scatter.at(peak).between_event, scatter.at(peak).within_event()]);
    Ok((Box::new(sigma), format!("the recorded scatter of {name}")))
}

impl Development {
    pub(crate) fn of(scenario: &Scenario, mut dataset: Dataset, options: GmpeOptions) -> Result<Self> {
        let ranges @ [_, [nearest_km, farthest_km], [softest, stiffest]] = dataset.ranges();
        let hinges_km = scenario.model.path.spreading.segments.iter().skip(1).map(|segment| segment.from_km);
        let hinges_km: Vec<f64> = hinges_km.filter(|km| nearest_km < *km && *km < farthest_km).collect();
        let terms = Terms::new(options.form, &hinges_km, softest < stiffest);
        let mut warnings = Vec::new();
        let regressions = regress(&terms, &mut dataset, options.is_recorded, &mut warnings)?;

        let (sigma_of, sigma_source) = match options.sigma {
            None if options.is_recorded => (None, "the regression on the records".into()),
            given => {
                borrowed_sigma(scenario, given, &mut warnings).map(|(sigma, source)| (Some(sigma), source))?
            }
        };
        let curve = |(&peak, regression): (&Peak, &Regression)| Curve {
            peak,
            shape: regression.shape,
            coefficients: regression.fit.coefficients.clone(),
            sigma: sigma_of
                .as_ref()
                .map_or_else(|| GivenSigma::of_parts(regression.sigmas()), |sigma| sigma(peak)),
        };
        let curves = dataset.peaks.iter().zip(&regressions).map(curve).collect();
        let vs30_m_s =
            if terms.has_site { scenario.model.site.vs30_m_s.unwrap_or(REFERENCE_VS30_M_S) } else { softest };
        let cautions = if options.is_recorded {
            Vec::new()
        } else {
            scenario.cautions.iter().cloned().chain(beyond_data(scenario, ranges)).collect()
        };
        let gmpe = Gmpe { terms, curves, ranges, cautions };
        if !dataset.is_random {
            warnings.extend(misfit_warning(&dataset.peaks, &regressions));
        }

        let limits = [ranges[0], ranges[1]];
        let (table_hdf5, table_contents) = match &sigma_of {
            Some(sigma_of) if options.is_random_vibration => {
                let peaks = filled_in(&dataset.peaks);
                let medians = Medians::new(scenario, &peaks, options.damping, f64::NAN)?;
                let sigmas: Vec<f64> = peaks.iter().map(|&peak| sigma_of(peak).total).collect();
                let site = scenario
                    .model
                    .site
                    .vs30_m_s
                    .map_or_else(|| "its own site".into(), |vs30| format!("Vs30 {vs30} m/s"));
                (
                    gmpe_table(&peaks, &sigmas, limits, |magnitude, km| medians.at(magnitude, km))?,
                    format!("the medians of {} for {site}", scenario.name),
                )
            }
            _ => {
                let sigmas: Vec<f64> = gmpe.curves.iter().map(|curve| curve.sigma.total).collect();
                let medians = |magnitude, rrup_km| {
                    Ok((0..sigmas.len())
                        .map(|measure| gmpe.median(measure, &Point { magnitude, rrup_km, vs30_m_s }))
                        .collect())
                };
                let site =
                    if vs30_m_s.is_nan() { String::new() } else { format!(" for Vs30 {vs30_m_s} m/s") };
                (gmpe_table(&dataset.peaks, &sigmas, limits, medians)?, format!("the fitted equation{site}"))
            }
        };
        Ok(Self { dataset, gmpe, sigma_source, vs30_m_s, table_contents, table_hdf5, warnings, regressions })
    }

    /// The limits that go with the equation wherever it is used.
    pub(crate) fn cautions(&self) -> &[String] {
        &self.gmpe.cautions
    }

    pub(crate) fn coefficient_table(&self) -> Table {
        self.gmpe.table(&self.regressions, &self.sigma_source)
    }

    pub(crate) fn summary_table(&self) -> Table {
        let mut table =
            Table::new(["measure", "misfit_ln", "fit_between_event_ln", "fit_within_event_ln", "total_ln"]);
        for (curve, regression) in self.gmpe.curves.iter().zip(&self.regressions) {
            let [between, within] = regression.sigmas();
            table.push(
                [curve.peak.column().into()]
                    .into_iter()
                    .chain([regression.misfit_ln, between, within, curve.sigma.total].map(Cell::from)),
            );
        }
        table
    }
}

/// Few records reach the longest periods, so a recorded measure that fails is dropped, unless all do.
fn regress(
    terms: &Terms,
    dataset: &mut Dataset,
    may_drop: bool,
    warnings: &mut Vec<String>,
) -> Result<Vec<Regression>> {
    let cells = Cells::of(dataset);
    let fits: Vec<_> = (0..dataset.peaks.len())
        .into_par_iter()
        .map(|measure| Regression::of(terms, dataset, &cells, measure))
        .collect();
    if !may_drop || fits.iter().all(Result::is_err) {
        return fits.into_iter().collect();
    }
    let mut kept = Vec::new();
    for fit in fits {
        match fit {
            Ok(regression) if regression.records >= 5 * terms.len() || kept.is_empty() => {
                kept.push(regression)
            }
            failed => {
                let (peak, _) = (dataset.peaks.remove(kept.len()), dataset.values.remove(kept.len()));
                let why = failed.map_or_else(
                    |error| error.to_string(),
                    |fit| format!("only {} records have it", fit.records),
                );
                warnings.push(format!("{} is left out: {why}", peak.label()));
            }
        }
    }
    Ok(kept)
}

fn beyond_data(scenario: &Scenario, [magnitudes, distances_km, _]: [[f64; 2]; 3]) -> Option<String> {
    let is_covered = (0..2).all(|end| scenario.data.covers(magnitudes[end], distances_km[end]));
    (!is_covered).then(|| {
        format!(
            "The data behind {} cover {}; the rest is extrapolation.",
            scenario.name,
            scenario.data.describe()
        )
    })
}

fn misfit_warning(peaks: &[Peak], regressions: &[Regression]) -> Option<String> {
    let (peak, worst) =
        peaks.iter().zip(regressions).max_by(|a, b| a.1.misfit_ln.total_cmp(&b.1.misfit_ln))?;
    (worst.misfit_ln > POOR_MISFIT_LN).then(|| {
        format!(
            "the equation misses the simulations by {} in ln units for {}; table.hdf5 does not depend on it",
            rounded(worst.misfit_ln, 2),
            peak.label()
        )
    })
}
