//! From a scenario and options to a whole map.

use rayon::prelude::*;

use super::fields::Fields;
use super::medians::{Located, Medians, PeakTable, simulated};
use super::vs30::Ground;
use super::{Bounds, Grid, Layer, Measure, Outlines, Places, Recorded, Threshold, Town, Vs30Source};
use crate::error::{Result, bad_input, require};
use crate::geo::Position;
use crate::measure::Peak;
use crate::model::{Distance, FiniteFault, Source};
use crate::progress::Progress;
use crate::scenario::{SCATTER_LENDER, Scenario, Sigmas};
use crate::simulate::{Place, RandomVibration, Receiver, Study};
use crate::stats::round_step;
use crate::table::{rounded, six_digits};

const MOST_CELLS: usize = 4_000_000;
const MOST_LAYERS: usize = 200;
/// Cells times layers.
const MOST_VALUES: usize = 40_000_000;
const MOST_TIME_SERIES: usize = 2_000_000;
/// Cells times fields, and cells times the peaks in a field.
const MOST_FIELD_ROWS: usize = 50_000_000;
const MOST_FIELD_VALUES: usize = 2_500_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Method {
    RandomVibration,
    FiniteFault { realisations: usize },
}

/// What users' files hold.
pub(crate) struct MapInputs {
    /// In place of a grid.
    pub(crate) sites: Option<Vec<Receiver>>,
    pub(crate) vs30: Option<Vs30Source>,
    pub(crate) towns: Vec<Town>,
    pub(crate) recorded: Vec<Recorded>,
    /// What reading them gave cause to say.
    pub(crate) warnings: Vec<String>,
}

#[derive(Debug, Clone)]
pub(crate) struct MapOptions {
    pub(crate) bounds: Option<Bounds>,
    pub(crate) spacing_km: Option<f64>,
    /// PGA, PGV and intensity are always mapped.
    pub(crate) periods_s: Vec<f64>,
    pub(crate) damping: f64,
    pub(crate) method: Method,
    pub(crate) percentiles: Vec<f64>,
    pub(crate) thresholds: Vec<Threshold>,
    pub(crate) fields: usize,
    /// Between and within events, in place of the scenario's.
    pub(crate) scatter_ln: Option<[f64; 2]>,
    pub(crate) is_vs30_clustered: bool,
    pub(crate) seed: u64,
    /// The name of the layer that the pictures show.
    pub(crate) shown: String,
}

pub(crate) struct Map {
    pub(crate) scenario: Scenario,
    pub(crate) magnitude: f64,
    pub(crate) fault: FiniteFault,
    pub(crate) bounds: Bounds,
    pub(crate) places: Places,
    /// Shaking, from PGA on; then Vs30 if it was given by place; and last the rupture distance.
    pub(crate) layers: Vec<Layer>,
    /// The one that the pictures show.
    pub(crate) shown: usize,
    /// Those within the bounds, most shaken first, and the same layers at them.
    pub(crate) towns: Vec<Town>,
    pub(crate) town_layers: Vec<Layer>,
    pub(crate) recorded: Vec<Recorded>,
    pub(crate) outlines: Outlines,
    /// Sentences on how the map was made.
    pub(crate) notes: Vec<String>,
    /// The limits of this map, apart from the scenario's own cautions.
    pub(crate) warnings: Vec<String>,
    pub(super) damping: f64,
    pub(super) fields: Option<Fields>,
}

/// What is settled before any shaking is computed.
pub(super) struct Plan<'a> {
    pub(super) scenario: &'a Scenario,
    pub(super) options: &'a MapOptions,
    pub(super) magnitude: f64,
    pub(super) fault: FiniteFault,
    /// PGA, PGV, and PSA by rising period.
    pub(super) peaks: Vec<Peak>,
    /// For each peak.
    sigmas: Vec<Sigmas>,
}

pub(crate) fn make_map(
    scenario: &Scenario,
    inputs: MapInputs,
    options: &MapOptions,
    progress: Progress,
) -> Result<Map> {
    let MapInputs { sites, mut vs30, mut towns, mut recorded, mut warnings } = inputs;
    let plan = Plan::new(scenario, options)?;
    let oscillators = Peak::oscillators(&plan.peaks, options.damping)?;
    let (bounds, places) = plan.places(sites)?;
    let located = plan.locate(places, vs30.as_mut(), &mut warnings)?;
    if let Some(source) =
        vs30.as_ref().filter(|_| located.grounds.iter().all(|ground| *ground == Ground::Uncovered))
    {
        return Err(source.misses(bounds));
    }
    towns.retain(|town| bounds.holds(town.position));
    let site = |town: &Town| Receiver {
        name: town.name.clone(),
        place: Place::PointSource(town.position),
        vs30_m_s: None,
    };
    let at_towns =
        plan.locate(Places::Sites(towns.iter().map(site).collect()), vs30.as_mut(), &mut Vec::new())?;

    let has_vs30 = located.grounds.iter().any(|ground| *ground != Ground::Own);
    let shown = plan.shown_layer(has_vs30)?;
    let (medians, town_medians) = match options.method {
        Method::RandomVibration => {
            let table = PeakTable::new(
                (scenario, plan.magnitude),
                (&plan.peaks, &oscillators),
                &[&located, &at_towns],
            )?;
            (table.medians(&located), table.medians(&at_towns))
        }
        Method::FiniteFault { realisations: count } => {
            let (magnitude, seed) = (None, options.seed);
            let study = Study { scenario, magnitude, components: 1, oscillators: &oscillators, seed, count };
            (
                simulated(&study, &plan.peaks, &located, progress)?,
                simulated(&study, &plan.peaks, &at_towns, &|_, _| true)?,
            )
        }
    };
    let outlines = Outlines::within(bounds);
    warnings.extend(plan.warnings(&located, &medians, &RandomVibration::new(scenario, &oscillators))?);
    if outlines.has_sea && matches!(located.places, Places::Grid(_)) {
        warnings.push(
            "cells at sea are computed as if they were land; the pictures veil them, the data files do not"
                .into(),
        );
    }
    let given = recorded.len();
    recorded.retain(|record| bounds.holds(record.position));
    warnings.extend(
        (recorded.len() < given)
            .then(|| format!("{} of {given} recorded stations are off the map", given - recorded.len())),
    );

    let mut town_layers = plan.layers(&at_towns, &town_medians, has_vs30);
    sort_by_shaking(&mut towns, &mut town_layers, &town_medians[1]);
    Ok(Map {
        layers: plan.layers(&located, &medians, has_vs30),
        notes: plan.notes(&located, vs30.as_ref()),
        fields: (options.fields > 0)
            .then(|| Fields::new(&plan, &plan.sigmas, &located.places, medians))
            .transpose()?,
        scenario: scenario.clone(),
        magnitude: plan.magnitude,
        fault: plan.fault,
        places: located.places,
        damping: options.damping,
        bounds,
        shown,
        towns,
        town_layers,
        recorded,
        outlines,
        warnings,
    })
}

fn sort_by_shaking(towns: &mut Vec<Town>, layers: &mut [Layer], pgv_cm_s: &[f32]) {
    let mut order = Vec::from_iter(0..towns.len());
    order.sort_by(|&a, &b| pgv_cm_s[b].max(0.0).total_cmp(&pgv_cm_s[a].max(0.0)));
    *towns = order.iter().map(|&town| towns[town].clone()).collect();
    for layer in layers {
        layer.values = order.iter().map(|&town| layer.values[town]).collect();
    }
}

impl MapOptions {
    fn peaks(&self) -> Vec<Peak> {
        let passed = self.thresholds.iter().filter_map(|threshold| threshold.measure.peak().period_s());
        let mut periods_s: Vec<f64> =
            self.periods_s.iter().copied().chain(passed).filter(|period_s| *period_s != 0.0).collect();
        periods_s.sort_by(f64::total_cmp);
        periods_s.dedup_by_key(|period_s| six_digits(*period_s));
        [Peak::Pga, Peak::Pgv].into_iter().chain(periods_s.into_iter().map(Peak::Psa)).collect()
    }

    fn layer_count(&self) -> usize {
        (self.peaks().len() + 1) * (1 + self.percentiles.len()) + self.thresholds.len() + 2
    }

    fn check(&self) -> Result<()> {
        for percent in &self.percentiles {
            require!(
                (1.0..=99.9).contains(percent),
                "--percentiles has {percent}; give per cent from 1 to 99.9, like 16,84"
            );
        }
        if let Some([between, within]) = self.scatter_ln {
            require!(
                [between, within].iter().all(|sigma| (0.0..=3.0).contains(sigma)) && between + within > 0.0,
                "--sigma is {between},{within}; give standard deviations in ln units from 0 to 3, like 0.4,0.6"
            );
        }
        let layers = self.layer_count();
        require!(
            layers <= MOST_LAYERS,
            "these options make {layers} layers, and the limit is {MOST_LAYERS}; give fewer periods or percentiles"
        );
        Ok(())
    }

    /// The most places that these options allow, and what sets that number.
    fn limit(&self) -> (usize, String) {
        let (layers, fields) = (self.layer_count(), self.fields);
        let mut limits = vec![
            (MOST_CELLS, "in one map".to_owned()),
            (MOST_VALUES / layers, format!("with {layers} layers")),
        ];
        if let Method::FiniteFault { realisations } = self.method {
            limits.push((
                MOST_TIME_SERIES / realisations.max(1),
                format!("with {realisations} finite-fault realisations"),
            ));
        }
        if let Some(most) = MOST_FIELD_ROWS.checked_div(fields) {
            limits.push((most.min(MOST_FIELD_VALUES / self.peaks().len()), format!("with {fields} fields")));
        }
        limits.into_iter().min_by_key(|(most, _)| *most).unwrap_or_default()
    }

    pub(super) fn uses_scatter(&self) -> bool {
        self.fields + self.percentiles.len() + self.thresholds.len() > 0
    }
}

impl<'a> Plan<'a> {
    fn new(scenario: &'a Scenario, options: &'a MapOptions) -> Result<Self> {
        options.check()?;
        let (magnitude, peaks) = (scenario.magnitude_or_own(None)?, options.peaks());
        require!(
            scenario.event.has_place(),
            "{} has no place; give --epicentre LAT,LON or --rupture FILE",
            scenario.name
        );
        if options.method != Method::RandomVibration {
            require!(
                scenario.event.has_fault(),
                "--finite-fault needs the plane's direction; give --strike and --dip"
            );
            require!(
                matches!(scenario.model.source, Source::Brune(_)),
                "--finite-fault needs a Brune stress, which {} lacks; extend east-iran-brune or iran",
                scenario.name
            );
        }
        let sigmas = match options.scatter_ln {
            Some([between_event, remaining]) => {
                vec![Sigmas { between_event, between_station: 0.0, remaining }; peaks.len()]
            }
            None => {
                let (scatter, _) = scenario.scatter_or_fallback()?;
                peaks.iter().map(|&peak| scatter.at(peak)).collect()
            }
        };
        Ok(Self { scenario, options, magnitude, fault: scenario.event.fault(magnitude)?, peaks, sigmas })
    }

    fn places(&self, sites: Option<Vec<Receiver>>) -> Result<(Bounds, Places)> {
        let (outline, (most, reason)) = (self.fault.plane.outline(), self.options.limit());
        if let Some(sites) = sites {
            require!(
                sites.len() <= most,
                "there are {} sites, and the limit is {most} {reason}; split the list",
                sites.len()
            );
            let all: Vec<Position> =
                outline.into_iter().chain(sites.iter().filter_map(|site| site.place.position())).collect();
            let tight = Bounds::around(&all, 0.1)?;
            let margin_km = tight.size_km().into_iter().fold(0.0, f64::max) / 20.0;
            return Ok((
                self.options.bounds.map_or_else(|| Bounds::around(&all, margin_km), Ok)?,
                Places::Sites(sites),
            ));
        }
        // About as far as the shaking is widely felt: 50 km at M 5, and twice as far for each unit more.
        let reach_km = 50.0 * 2f64.powf(self.magnitude.min(8.5) - 5.0);
        let (reach_km, across) = if self.options.method == Method::RandomVibration {
            (reach_km, 500.0)
        } else {
            (reach_km / 3.0, 50.0)
        };
        let bounds = self.options.bounds.map_or_else(|| Bounds::around(&outline, reach_km), Ok)?;
        let finest_km =
            bounds.size_km().into_iter().fold(0.0, f64::max) / f64::min(across, (most as f64).sqrt().floor());
        let spacing_km = self.options.spacing_km.unwrap_or(round_step(finest_km));
        Ok((bounds, Places::Grid(Grid::new(bounds, spacing_km, (most, &reason))?)))
    }

    fn locate(
        &self,
        places: Places,
        vs30: Option<&mut Vs30Source>,
        warnings: &mut Vec<String>,
    ) -> Result<Located> {
        let plane = &self.fault.plane;
        let rrup_km_at = |index| plane.rupture_km(&plane.locate(places.position(index), 0.0)) as f32;
        let rrup_km: Vec<f32> = (0..places.count()).into_par_iter().map(rrup_km_at).collect();
        if let Some(index) = rrup_km.iter().position(|&km| f64::from(km) > Distance::FARTHEST_KM) {
            let Position { latitude, longitude } = places.position(index);
            return Err(bad_input!(
                "latitude {}, longitude {} is {} km from the fault, and the limit is {} km; check the order of the coordinates, or map less",
                rounded(latitude, 5),
                rounded(longitude, 5),
                rounded(rrup_km[index].into(), 4),
                Distance::FARTHEST_KM
            ));
        }
        let mut grounds = match vs30 {
            Some(source) => source.sample(&places, plane.frame, warnings)?,
            None => vec![Ground::Own; places.count()],
        };
        if let Places::Sites(sites) = &places {
            for (ground, site) in grounds.iter_mut().zip(sites) {
                *ground = site.vs30_m_s.map_or(*ground, |vs30_m_s| Ground::Generic(vs30_m_s as f32));
            }
        }
        Ok(Located { places, rrup_km, grounds })
    }

    fn layers(&self, located: &Located, medians: &Medians, has_vs30: bool) -> Vec<Layer> {
        let measures: Vec<Measure> =
            self.peaks.iter().map(|&peak| Measure::Peak(peak)).chain([Measure::Intensity]).collect();
        let of = |measure: Measure| {
            let index = self.peaks.iter().position(|peak| peak.column() == measure.peak().column());
            let index = index.expect("every measure's peak is computed");
            (&medians[index], self.sigmas[index].total())
        };
        let mut layers: Vec<Layer> =
            measures.iter().map(|&measure| Layer::median(measure, of(measure).0)).collect();
        for &percent in &self.options.percentiles {
            layers.extend(
                measures
                    .iter()
                    .map(|&measure| Layer::percentile(measure, of(measure).0, of(measure).1, percent)),
            );
        }
        for &threshold in &self.options.thresholds {
            let (medians, sigma_ln) = of(threshold.measure);
            layers.push(Layer::exceedance(threshold, medians, sigma_ln));
        }
        let mut names = std::collections::HashSet::new();
        layers.retain(|layer| names.insert(layer.name.clone()));
        if has_vs30 {
            let values = located.grounds.iter().map(|ground| ground.vs30_m_s().unwrap_or(f64::NAN) as f32);
            layers.push(Layer::of_places("vs30", "Vs30", "m/s", values.collect()));
        }
        layers.push(Layer::of_places("rrup", "Rupture distance", "km", located.rrup_km.clone()));
        layers
    }

    fn shown_layer(&self, has_vs30: bool) -> Result<usize> {
        let nowhere = Located { places: Places::Sites(Vec::new()), rrup_km: Vec::new(), grounds: Vec::new() };
        let layers = self.layers(&nowhere, &vec![Vec::new(); self.peaks.len()], has_vs30);
        let (names, wanted): (Vec<String>, _) =
            (layers.into_iter().map(|layer| layer.name).collect(), &self.options.shown);
        let found = names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        found.ok_or_else(|| bad_input!("--layer {wanted}: the map's layers are {}", names.join(", ")))
    }

    /// Says whose scatter is used, and how large it is.
    pub(super) fn scatter_note(&self) -> String {
        let origin = match (self.options.scatter_ln, &self.scenario.scatter) {
            (Some(_), _) => "as given".into(),
            (None, Some(_)) => "the scenario's own".into(),
            (None, None) => format!(
                "that of {SCATTER_LENDER}, as {} has none (--sigma gives another)",
                self.scenario.name
            ),
        };
        let [between, within] =
            [self.sigmas[0].between_event, self.sigmas[0].within_event()].map(|sigma| rounded(sigma, 2));
        format!(
            "The scatter is {origin}: for PGA, {between} between and {within} within events, in ln units."
        )
    }
}

impl Map {
    /// Like "ahar-2012-first: M 6.5".
    pub(crate) fn title(&self) -> String {
        format!("{}: M {}", self.scenario.name, rounded(self.magnitude, 4))
    }

    /// The middle of the plane if the hypocentre is random.
    pub(crate) fn epicentre(&self) -> Position {
        self.fault.plane.frame.position(self.fault.plane.east_north_km(self.fault.hypocentre_km))
    }

    pub(crate) fn rrup_km(&self) -> &[f32] {
        &self.layers[self.layers.len() - 1].values
    }

    /// The distances that the scenario's data covered, if some of the map is outside them.
    pub(crate) fn exceeded_range_km(&self) -> Option<[f64; 2]> {
        let [nearest, farthest] = self.layers[self.layers.len() - 1].range();
        self.scenario.data.distance_km.filter(|&[low, high]| nearest < low || farthest > high)
    }

    pub(crate) fn is_extrapolated(&self, place: usize) -> bool {
        self.scenario
            .data
            .distance_km
            .is_some_and(|[low, high]| !(low..=high).contains(&self.rrup_km()[place].into()))
    }

    /// The recorded values that can be set beside a layer.
    pub(crate) fn recorded_for<'a>(
        &'a self,
        layer: &'a Layer,
    ) -> impl Iterator<Item = (&'a Recorded, f64)> + 'a {
        self.recorded.iter().filter_map(|record| Some((record, record.value(layer.measure?)?)))
    }

    /// The bounds of the colour classes, which are also the contours.
    pub(crate) fn levels(&self, layer: &Layer) -> Vec<f64> {
        layer.levels(self.recorded_for(layer).map(|(_, value)| value))
    }
}
