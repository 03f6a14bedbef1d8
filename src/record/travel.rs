//! Rough travel times and durations. They only say where to look; the record decides.

use super::metadata::Event;
use crate::geo::Position;

/// For an event whose source gives no depth.
pub(super) const ASSUMED_DEPTH_KM: f64 = 10.0;
/// S waves take about this long to go 1,000 km.
pub(super) const LONGEST_TRAVEL_S: f64 = 300.0;

/// Where a station lies from an earthquake.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Geometry {
    pub(crate) epicentral_km: f64,
    pub(crate) hypocentral_km: f64,
    /// From the station to the epicentre.
    pub(crate) back_azimuth_deg: f64,
    rupture_s: f64,
}

impl Geometry {
    pub(super) fn between(event: &Event, station: Position) -> Option<Self> {
        let epicentre = event.epicentre?;
        let epicentral_km = station.distance_km(epicentre);
        Some(Self {
            epicentral_km,
            hypocentral_km: epicentral_km.hypot(event.depth_km.unwrap_or(ASSUMED_DEPTH_KM)).max(0.1),
            back_azimuth_deg: station.azimuth_deg(epicentre),
            // One second at magnitude 5, and ten times that at 7.
            rupture_s: 10f64.powf(0.5 * (event.magnitude.unwrap_or(5.0).clamp(-3.0, 10.0) - 5.0)),
        })
    }

    /// The first P wave: through the crust, or along the mantle beneath it.
    pub(super) fn p_travel_s(self) -> f64 {
        (self.hypocentral_km / 5.9).min(6.5 + self.hypocentral_km / 8.0)
    }

    /// The crustal S wave, which carries the strong motion at every distance.
    pub(super) fn s_travel_s(self) -> f64 {
        self.hypocentral_km / 3.45
    }

    pub(super) fn s_minus_p_s(self) -> f64 {
        self.s_travel_s() - self.p_travel_s()
    }

    /// How long the strong S waves usually last.
    pub(super) fn shaking_s(self) -> f64 {
        self.rupture_s + 0.05 * self.hypocentral_km
    }

    /// The time after S within which nearly all the energy has arrived.
    pub(super) fn coda_s(self) -> f64 {
        15.0 + 5.0 * self.shaking_s()
    }
}
