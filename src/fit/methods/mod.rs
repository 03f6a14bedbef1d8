//! The fitting methods of the regional studies, one to a file.

mod apparent;
mod hinges;
mod kappa;
mod magnitude;
mod per_frequency;
mod per_record;
mod q;
mod ranking;
mod resolution;
mod shape;
mod site;
mod source;
mod staged;
mod two_corner;

pub(crate) use hinges::Hinges;
pub(crate) use kappa::Kappa;
pub(crate) use magnitude::Magnitude;
pub(crate) use per_frequency::PerFrequency;
pub(crate) use per_record::PerRecord;
pub(crate) use q::Q;
pub(crate) use ranking::Ranking;
pub(crate) use resolution::Resolution;
pub(crate) use shape::Shape;
pub(crate) use site::Site;
pub(crate) use source::Source;
pub(crate) use staged::Staged;
pub(crate) use two_corner::TwoCorner;

use super::data::{Record, counted};
use super::{Data, Fit, Outcome};
use crate::error::Result;
use crate::model::Spreading;
use crate::scenario::DataRanges;
use crate::stats::{Interval, finite_mean};
use crate::table::Sheet;

/// A method with its options.
pub(crate) trait Method {
    /// As `larzeh fit` knows it.
    fn name(&self) -> &'static str;

    /// Adds estimates and tables to the fit, and revises its scenario.
    fn run(&self, data: &Data, fit: &mut Fit) -> Result<()>;

    /// The method's last step alone, on a table of earlier results such as a paper prints.
    fn run_on_results(&self, sheet: &Sheet, _fit: &mut Fit) -> Result<()> {
        sheet.column(&["fas_cm_s"]).map(drop)
    }

    /// The whole job. `name` is the new scenario's.
    fn outcome(&self, data: &Data, mut fit: Fit, name: &str) -> Result<Outcome> {
        self.run(data, &mut fit)?;
        fit.finish(name, &format!("fit {}", self.name()), &data.describe(), data.ranges())
    }

    fn outcome_of_results(&self, sheet: &Sheet, mut fit: Fit, name: &str) -> Result<Outcome> {
        self.run_on_results(sheet, &mut fit)?;
        let basis = format!("a table of {}", counted(sheet.rows().len(), "row"));
        let unknown = DataRanges { magnitude: None, distance_km: None, frequency_hz: None };
        fit.finish(name, &format!("fit {}", self.name()), &basis, unknown)
    }
}

/// An exponent with a wider interval than this says nothing that theory does not.
const WIDEST_EXPONENT: f64 = 1.2;

/// Reports hinges and exponents, and adopts them if the exponents are resolved.
fn adopt_spreading(hinges_km: &[Interval], exponents: &[Interval], fit: &mut Fit) -> bool {
    let names = ["exponent_1", "exponent_2", "exponent_3"].into_iter().zip(exponents);
    let mut estimates: Vec<_> = names.map(|(name, &b)| (name, b, b.width() < WIDEST_EXPONENT)).collect();
    estimates
        .extend(["hinge_1_km", "hinge_2_km"].into_iter().zip(hinges_km).map(|(name, &km)| (name, km, true)));
    let values = |intervals: &[Interval]| intervals.iter().map(|interval| interval.value).collect::<Vec<_>>();
    let remark = fit.resolved("path.spreading", &estimates);
    remark
        .map(|remark| fit.set_spreading(&Spreading::hinged(&values(hinges_km), &values(exponents)), &remark))
        .is_some()
}

/// A value that the user chose, which has no interval.
fn chosen(value: f64) -> Interval {
    Interval { value, low: value, high: value }
}

/// The mean of each event's values, by event number.
fn event_means(records: &[&Record], value: impl Fn(&Record) -> f64) -> Vec<f64> {
    let mut means = vec![f64::NAN; records.iter().map(|record| record.event + 1).max().unwrap_or(0)];
    for of_event in super::data::by_event(records) {
        means[of_event[0].event] = finite_mean(of_event.iter().map(|record| value(record)));
    }
    means
}
