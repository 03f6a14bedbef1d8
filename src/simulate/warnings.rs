//! The limits that time series run into at one place.

use super::{Place, RandomVibration};
use crate::error::Result;
use crate::model::FiniteFault;
use crate::scenario::Scenario;
use crate::stats::random_stream;
use crate::table::rounded;

/// Recorded pulses are rare beyond this rupture distance.
const PULSE_REACH_KM: f64 = 30.0;

/// `model` is that of the scenario, and the peaks are typical of the motions.
pub(super) fn series_warnings(
    scenario: &Scenario,
    magnitude: f64,
    place: Place,
    model: &RandomVibration,
    [pga_g, pgv_cm_s]: [f64; 2],
) -> Result<Vec<String>> {
    let distance = place.companion_distance(&scenario.event, magnitude)?;
    let mut warnings = scenario.warnings(magnitude, distance);
    warnings.extend(model.method_warnings(magnitude, distance)?);
    warnings.extend(scenario.model.site.nonlinearity_warning(pga_g, pgv_cm_s));
    if scenario.event.pulse.is_some() && distance.km() > PULSE_REACH_KM {
        warnings.push(format!(
            "the pulse is added at full size, though real ones are rare beyond {PULSE_REACH_KM} km"
        ));
    }
    if place.position().is_some() {
        warnings.extend(scenario.event.plane_warning());
    }
    if matches!(place, Place::FiniteFault(_)) {
        warnings.extend(fault_warnings(&scenario.event.fault(magnitude)?, distance.km()));
    }
    Ok(warnings)
}

pub(crate) fn fault_warnings(fault: &FiniteFault, rupture_km: f64) -> impl Iterator<Item = String> {
    let side_km = fault.subfault_km()[0].max(fault.subfault_km()[1]);
    let slips = fault.rupture(&mut random_stream(0, &[])).slips;
    let gain = (slips.iter().map(|slip| slip * slip).sum::<f64>() / slips.len() as f64).sqrt();
    let is_near = (rupture_km < side_km).then(|| {
        format!(
            "the fault is nearer than the size of a subfault, {} km, so the result depends on event.fault.subfault_km",
            rounded(side_km, 2)
        )
    });
    let is_uneven = (gain > 1.25).then(|| {
        format!(
            "subfaults add in power, so this uneven slip raises the whole spectrum by a factor of {}",
            rounded(gain, 2)
        )
    });
    is_near.into_iter().chain(is_uneven)
}
