//! The scatter that a model takes into a hazard calculation.

use std::str::FromStr;

/// Standard deviations in ln units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GivenSigma {
    pub(super) total: f64,
    /// Between and within events, where the total is split.
    pub(super) parts: Option<[f64; 2]>,
}

impl GivenSigma {
    pub(super) fn of_parts(parts @ [between, within]: [f64; 2]) -> Self {
        Self { total: between.hypot(within), parts: Some(parts) }
    }
}

impl FromStr for GivenSigma {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |part: &str| part.trim().parse().ok().filter(|sigma| (0.0..=3.0).contains(sigma));
        let sigma = match text.split(',').map(number).collect::<Option<Vec<f64>>>().as_deref() {
            Some(&[total]) => Some(Self { total, parts: None }),
            Some(&[between, within]) => Some(Self::of_parts([between, within])),
            _ => None,
        };
        sigma
            .filter(|sigma| sigma.total > 0.0)
            .ok_or("give TOTAL or BETWEEN,WITHIN in ln units, above 0 and up to 3, such as 0.7 or 0.4,0.6")
    }
}
