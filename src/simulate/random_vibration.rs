//! Expected peaks from a spectrum and a duration, with no time series.

use std::sync::Arc;

use super::moments::MomentWeights;
use super::peak_factor::{cartwright_longuet_higgins, vanmarcke};
use super::rms_duration::RmsDuration;
use crate::error::{Result, require};
use crate::measure::{Oscillators, Peak};
use crate::model::{Distance, Model, PointSource, Profile, Spectra};
use crate::scenario::{PeakFactor, Scenario};
use crate::table::rounded;
use crate::units::G_CM_S2;

/// The mean peaks of a motion.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Peaks {
    /// Peak ground acceleration.
    pub pga_g: f64,
    /// Peak ground velocity.
    pub pgv_cm_s: f64,
    /// Pseudo-spectral acceleration at each period.
    pub psa_g: Vec<f64>,
}

impl Peaks {
    /// The values of `kinds`, where the oscillators came from [`Peak::oscillators`] of the same.
    pub(crate) fn select<'a>(&'a self, kinds: &'a [Peak]) -> impl Iterator<Item = f64> + 'a {
        kinds
            .iter()
            .zip(&self.psa_g)
            .map(|(kind, &psa_g)| if *kind == Peak::Pgv { self.pgv_cm_s } else { psa_g })
    }
}

/// A scenario and a set of oscillators, prepared once for any number of magnitudes and distances.
///
/// ```
/// use larzeh::{Distance, Oscillators, RandomVibration, Scenario};
///
/// let oscillators = Oscillators::new(&[0.2, 1.0], 0.05)?;
/// let model = RandomVibration::new(&Scenario::load("ahar")?, &oscillators);
/// let near = model.peaks(6.5, Distance::Rupture(10.0))?;
/// let far = model.peaks(6.5, Distance::Rupture(100.0))?;
/// assert!(near.pga_g > 5.0 * far.pga_g && near.psa_g[0] > near.psa_g[1]);
/// # Ok::<(), larzeh::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct RandomVibration {
    /// For its warnings. The model is that of `spectra`.
    scenario: Arc<Scenario>,
    spectra: Spectra,
    oscillators: Oscillators,
    weights: Arc<MomentWeights>,
}

fn uses_vanmarcke(peak_factor: PeakFactor) -> bool {
    matches!(peak_factor, PeakFactor::BooreThompson2015Active | PeakFactor::BooreThompson2015Stable)
}

impl RandomVibration {
    /// Spectra are taken up to the scenario's Nyquist frequency, as its time series are.
    pub fn new(scenario: &Scenario, oscillators: &Oscillators) -> Self {
        let peak_factor = scenario.simulation.peak_factor;
        let finer = scenario.model.site.amplification.profile().and_then(Profile::resolving_step);
        let weights = MomentWeights::new(
            oscillators,
            scenario.simulation.nyquist_hz(),
            !uses_vanmarcke(peak_factor),
            finer,
        );
        let spectra = Spectra::new(&scenario.model, &weights.frequencies_hz);
        let scenario = Arc::new(scenario.clone());
        Self { scenario, spectra, oscillators: oscillators.clone(), weights: Arc::new(weights) }
    }

    /// The peaks for one moment magnitude and distance.
    pub fn peaks(&self, magnitude: f64, distance: Distance) -> Result<Peaks> {
        self.peaks_at_site(magnitude, distance, None)
    }

    /// The same oscillators for another model, at no cost for their weights.
    pub(crate) fn with_model(&self, model: &Model) -> Self {
        let spectra = Spectra::new(model, &self.weights.frequencies_hz);
        Self {
            spectra,
            oscillators: self.oscillators.clone(),
            scenario: self.scenario.clone(),
            weights: self.weights.clone(),
        }
    }

    /// What the generic site of this Vs30 does to the spectrum, relative to the model's own site.
    pub(crate) fn site_change(&self, vs30_m_s: f64) -> Vec<f64> {
        let own = &self.model().site;
        let generic = own.with_vs30(vs30_m_s);
        self.weights
            .frequencies_hz
            .iter()
            .map(|&hz| (generic.ln_response(hz) - own.ln_response(hz)).exp())
            .collect()
    }

    /// The peaks at the model's own site, or at one that [`Self::site_change`] gave.
    pub(crate) fn peaks_at_site(
        &self,
        magnitude: f64,
        distance: Distance,
        site_change: Option<&[f64]>,
    ) -> Result<Peaks> {
        let source = self.model().point_source(magnitude, distance)?;
        let mut amplitudes = self.spectra.acceleration_cm_s(&source);
        amplitudes
            .iter_mut()
            .zip(site_change.unwrap_or_default())
            .for_each(|(amplitude, change)| *amplitude *= change);
        self.checked_peaks(&amplitudes, &source, magnitude, distance)
    }

    fn checked_peaks(
        &self,
        amplitudes_cm_s: &[f64],
        source: &PointSource,
        magnitude: f64,
        distance: Distance,
    ) -> Result<Peaks> {
        let peaks = self.peaks_of(amplitudes_cm_s, source);
        require!(
            (peaks.pga_g + peaks.pgv_cm_s + peaks.psa_g.iter().sum::<f64>()).is_finite(),
            "at M {magnitude} and {} km the model leaves no motion that can be computed; check path.q",
            distance.km()
        );
        Ok(peaks)
    }

    fn model(&self) -> &Model {
        self.spectra.model()
    }

    /// The peaks of any acceleration spectrum given at the weights' frequencies.
    fn peaks_of(&self, amplitudes_cm_s: &[f64], source: &PointSource) -> Peaks {
        let (periods_s, peak_factor) = (self.oscillators.periods_s(), self.scenario.simulation.peak_factor);
        let (moments, duration_s) = (self.weights.moments(amplitudes_cm_s), source.duration_s);
        let factors = if uses_vanmarcke(peak_factor) {
            vanmarcke(&moments, duration_s)
        } else {
            moments.iter().map(|&moments| cartwright_longuet_higgins(moments, duration_s)).collect()
        };
        let peak = |response: usize, ratio: f64| {
            factors[response] * (moments[response][0] / (ratio * duration_s)).sqrt()
        };
        let rms_duration = RmsDuration::new(peak_factor, source);
        let [pga_ratio, pgv_ratio] = rms_duration.ground_ratios();
        let pga_g = pga_ratio * peak(0, 1.0) / G_CM_S2;
        let etas: Vec<f64> = periods_s.iter().map(|period_s| period_s / duration_s).collect();
        let ratios = rms_duration.ratios(&etas, self.oscillators.damping(), &moments[2..]);
        let psa_g = |(place, ratio): (usize, f64)| {
            if periods_s[place] == 0.0 { pga_g } else { peak(2 + place, ratio) / G_CM_S2 }
        };
        Peaks {
            pga_g,
            pgv_cm_s: pgv_ratio * peak(1, 1.0),
            psa_g: ratios.into_iter().enumerate().map(psa_g).collect(),
        }
    }

    /// The peaks, and a line for each limit that this case runs into. [`Scenario::cautions`] has those that
    /// always hold.
    pub fn peaks_with_warnings(&self, magnitude: f64, distance: Distance) -> Result<(Peaks, Vec<String>)> {
        let source = self.model().point_source(magnitude, distance)?;
        let amplitudes = self.spectra.acceleration_cm_s(&source);
        let peaks = self.checked_peaks(&amplitudes, &source, magnitude, distance)?;
        let mut warnings = self.scenario.spectrum_warnings(magnitude, distance);
        warnings.extend(self.limits_of(&amplitudes));
        warnings.extend(self.model().site.nonlinearity_warning(peaks.pga_g, peaks.pgv_cm_s));
        Ok((peaks, warnings))
    }

    pub(crate) fn method_warnings(&self, magnitude: f64, distance: Distance) -> Result<Vec<String>> {
        Ok(self.limits_of(&self.spectra.acceleration_cm_s(&self.model().point_source(magnitude, distance)?)))
    }

    fn limits_of(&self, amplitudes: &[f64]) -> Vec<String> {
        let frequencies_hz = &self.weights.frequencies_hz;
        let energies: Vec<f64> = amplitudes.iter().zip(frequencies_hz).map(|(a, hz)| a * a * hz).collect();
        let (last, largest) = (energies.len() - 1, energies.iter().copied().fold(0.0, f64::max));
        let mut warnings = Vec::new();
        if energies[last] > 0.1 * largest {
            warnings.push(format!(
                "the spectrum is cut off at {} Hz before it has decayed, so PGA and short periods depend on simulation.dt_s",
                rounded(frequencies_hz[last], 4)
            ));
        }
        if !(0.02..=0.1).contains(&self.oscillators.damping()) {
            warnings.push(
                "random vibration is calibrated at 5 % damping; far from that, trust time series more".into(),
            );
        }
        warnings
    }
}
