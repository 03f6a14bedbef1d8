//! Where motion is wanted, and lists of sites.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use crate::error::{Result, require};
use crate::geo::Position;
use crate::model::{Distance, Site};
use crate::scenario::{Event, Scenario};
use crate::table::{Row, Sheet};

/// Where the motion is wanted, and how the earthquake is seen from there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Place {
    /// At a distance from a point source.
    Distance(Distance),
    /// At a site, from a point source at the rupture distance.
    PointSource(Position),
    /// At a site, from every subfault.
    FiniteFault(Position),
}

impl Place {
    /// A finite fault if the scenario says how its fault lies, and otherwise a point source.
    pub(crate) fn at(position: Position, scenario: &Scenario) -> Self {
        if scenario.event.has_fault() { Self::FiniteFault(position) } else { Self::PointSource(position) }
    }

    pub(crate) fn position(self) -> Option<Position> {
        match self {
            Self::Distance(_) => None,
            Self::PointSource(position) | Self::FiniteFault(position) => Some(position),
        }
    }

    /// The distance that a point source takes.
    pub(crate) fn distance(self, event: &Event, magnitude: f64) -> Result<Distance> {
        match self {
            Self::Distance(distance) => Ok(distance),
            Self::PointSource(site) | Self::FiniteFault(site) => {
                Ok(Distance::Rupture(event.fault(magnitude)?.distances(site).rupture_km))
            }
        }
    }

    /// The distance for the random vibration that accompanies time series. It must not refuse a site
    /// on a finite fault's trace.
    pub(super) fn companion_distance(self, event: &Event, magnitude: f64) -> Result<Distance> {
        let distance = self.distance(event, magnitude)?;
        Ok(match self {
            Self::FiniteFault(_) => Distance::Rupture(distance.km().max(0.01)),
            _ => distance,
        })
    }

    /// Tells this site's noise from any other's, whichever others are simulated.
    pub(super) fn label(self) -> Option<u64> {
        let millionths = |degrees: f64| ((degrees * 1e6).round() as i64).rem_euclid(360_000_000) as u64;
        // The top bit keeps it from being taken for the number of a component.
        self.position().map(|site| 1 << 63 | millionths(site.latitude) << 32 | millionths(site.longitude))
    }
}

/// A place with a name, and perhaps with ground of its own.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Receiver {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) vs30_m_s: Option<f64>,
}

/// The position in each row of a table.
pub(crate) fn positions_of(sheet: &Sheet) -> Result<Vec<Position>> {
    let latitude = sheet.column(&["latitude", "lat", "latitude_deg", "lat_deg", "station_latitude"])?;
    let longitude = sheet.column(&[
        "longitude",
        "lon",
        "long",
        "lng",
        "longitude_deg",
        "lon_deg",
        "station_longitude",
    ])?;
    let position = |row: Row| {
        Position::new(row.number(latitude)?, row.number(longitude)?).map_err(|error| error.at(row.place()))
    };
    sheet.rows().map(position).collect()
}

impl Receiver {
    const MOST: usize = 1_000_000;
    pub(crate) const VS30_COLUMNS: [&str; 2] = ["vs30_m_s", "vs30"];
    pub(crate) const VS30_M_S: RangeInclusive<f64> = Site::VS30_M_S;

    /// The sites of a table, in its order. Those with no name are numbered.
    pub(crate) fn of_sheet(sheet: &Sheet, place: impl Fn(Position) -> Place) -> Result<Vec<Self>> {
        sheet.check_rows(Self::MOST, "sites")?;
        let positions = positions_of(sheet)?;
        let name = sheet.find(&[
            "site",
            "site_id",
            "custom_site_id",
            "id",
            "station",
            "name",
            "site_name",
            "code",
        ])?;
        let vs30 = sheet.find(&Self::VS30_COLUMNS)?;
        require!(sheet.rows().len() > 0, "{} lists no sites", sheet.file());
        let mut names = HashSet::new();
        let receiver = |(index, row): (usize, Row)| {
            let name = name.map(|name| row.text(name)).filter(|name| !name.is_empty());
            let name = name.map_or_else(|| (index + 1).to_string(), str::to_owned);
            require!(
                names.insert(name.clone()),
                "{}: an earlier site is also named `{name}`; rename one",
                row.place()
            );
            let vs30_m_s = row.optional_number(vs30)?;
            if let Some(column) =
                vs30.filter(|_| vs30_m_s.is_some_and(|vs30| !Self::VS30_M_S.contains(&vs30)))
            {
                return Err(
                    row.error(column, "must be from 50 to 5000 m/s, or empty for the scenario's own site")
                );
            }
            Ok(Self { name, place: place(positions[index]), vs30_m_s })
        };
        sheet.rows().enumerate().map(receiver).collect()
    }
}
