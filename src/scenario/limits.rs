//! What a scenario's data covered, and the warnings for going beyond it.

use super::Scenario;
use super::section::{Parsed, Section};
use crate::model::{Amplification, Component, Distance};
use crate::table::rounded;

/// The ranges of the records that a model was fitted to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct DataRanges {
    pub(crate) magnitude: Option<[f64; 2]>,
    pub(crate) distance_km: Option<[f64; 2]>,
    pub(crate) frequency_hz: Option<[f64; 2]>,
}

impl DataRanges {
    pub(super) fn parse(data: &mut Section) -> Parsed<Self> {
        data.allow(&["magnitude", "distance_km", "frequency_hz"])?;
        let range = |key, bounds| data.get(key).map(|_| data.range(key, bounds)).transpose();
        Ok(Self {
            magnitude: range("magnitude", -3.0..=10.0)?,
            distance_km: range("distance_km", 0.0..=20_000.0)?,
            frequency_hz: range("frequency_hz", 0.0..=1e4)?,
        })
    }

    pub(crate) fn covers(&self, magnitude: f64, distance_km: f64) -> bool {
        !is_outside(magnitude, self.magnitude) && !is_outside(distance_km, self.distance_km)
    }

    /// Like "M 6.3–6.5, 0–180 km, 0.1–20 Hz"; empty if nothing is known.
    pub(crate) fn describe(&self) -> String {
        let parts =
            [("M ", self.magnitude, ""), ("", self.distance_km, " km"), ("", self.frequency_hz, " Hz")];
        let described =
            parts.map(|(before, range, after)| range.map(|range| format!("{before}{}{after}", span(range))));
        described.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

fn is_outside(value: f64, range: Option<[f64; 2]>) -> bool {
    range.is_some_and(|[low, high]| value < low || value > high)
}

fn span([low, high]: [f64; 2]) -> String {
    if low == high { rounded(low, 4) } else { format!("{}–{}", rounded(low, 4), rounded(high, 4)) }
}

impl Scenario {
    /// The known limits of the scenario itself. Show them wherever its results are used.
    pub fn cautions(&self) -> &[String] {
        &self.cautions
    }

    /// The same, for results that hold several scenarios.
    pub(crate) fn named_cautions(&self) -> impl Iterator<Item = String> {
        self.cautions.iter().map(|caution| format!("{}: {caution}", self.name))
    }

    /// One line for each way in which this magnitude and distance stretch the model.
    pub fn warnings(&self, magnitude: f64, distance: Distance) -> Vec<String> {
        let mut warnings = Vec::new();
        let km = distance.km();

        let outside = [
            is_outside(magnitude, self.data.magnitude).then(|| format!("M {}", rounded(magnitude, 4))),
            is_outside(km, self.data.distance_km).then(|| format!("{} km", rounded(km, 4))),
        ];
        let outside: Vec<String> = outside.into_iter().flatten().collect();
        if !outside.is_empty() {
            let (what, verb) = (outside.join(" and "), if outside.len() == 1 { "is" } else { "are" });
            let (name, ranges) = (&self.name, self.data.describe());
            warnings.push(format!(
                "{what} {verb} outside the data behind {name} ({ranges}); the result is an extrapolation"
            ));
        }
        let h_km = self.model.path.finite_fault.h_km(magnitude);
        if matches!(distance, Distance::Hypocentral(_)) && km < h_km {
            warnings.push(format!(
                "a hypocentral distance of {} km is below the finite-fault term of {} km, where a point source \
                 overstates the shaking; give a rupture distance (--rrup)",
                rounded(km, 4),
                rounded(h_km, 3)
            ));
        }
        warnings.extend(self.site_warning());
        warnings
    }

    /// The same for a spectrum that is computed without time series.
    pub(crate) fn spectrum_warnings(&self, magnitude: f64, distance: Distance) -> Vec<String> {
        let mut warnings = self.warnings(magnitude, distance);
        warnings.extend(self.random_vibration_warnings());
        warnings
    }

    fn site_warning(&self) -> Option<String> {
        let site = &self.model.site;
        let vs30_m_s = site.vs30_m_s.filter(|_| site.component == Component::Horizontal)?;
        if let Some(profile) = site.amplification.profile() {
            let (step, bottom_m_s) = (site.amplification.ln_at(0.0).exp(), profile.half_space().vs_m_s);
            return (step > 1.2).then(|| {
                format!(
                    "the profile ends at {bottom_m_s} m/s, and the rock below it amplifies even the longest periods by {}, \
                     which overstates them; continue the profile downwards, or set site.amplification.bedrock.vs30_m_s={bottom_m_s}",
                    rounded(step, 3)
                )
            });
        }
        let [softest, stiffest] = Amplification::VS30_M_S;
        let nearest = vs30_m_s.clamp(softest, stiffest);
        (nearest != vs30_m_s).then(|| {
            format!("Vs30 {vs30_m_s} m/s is outside the site tables ({softest}–{stiffest} m/s); the table for {nearest} is used")
        })
    }
}
