//! The distribution of one parameter.

use rand::{Rng, RngExt};

use super::section::{Bounds, Parsed, Section};

const ANY: Bounds = -1e30..=1e30;
const POSITIVE: Bounds = 1e-30..=1e30;
/// Where a bell is cut, in standard deviations, unless `min` or `max` says otherwise.
const USUAL_CUT: f64 = 3.0;
/// No draw would ever lie further out.
const WIDEST_CUT: f64 = 8.0;

/// Uniform or normal, in a value or in its logarithm.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Distribution {
    is_logarithmic: bool,
    /// The mean or median, as given.
    pub(super) centre: f64,
    /// The least and the largest value.
    pub(super) ends: [f64; 2],
    /// Infinite for a uniform distribution.
    deviation: f64,
}

impl Distribution {
    pub(super) const KEY: &str = "distribution";

    pub(super) fn parse(table: &Section) -> Parsed<Self> {
        let kinds = [
            ("normal", (false, Some(["mean", "sigma"]))),
            ("lognormal", (true, Some(["median", "sigma_ln"]))),
            ("uniform", (false, None)),
            ("log-uniform", (true, None)),
        ];
        let (is_logarithmic, bell_keys) = table.choice(Self::KEY, &kinds)?;
        table.allow(
            &[Self::KEY, "min", "max"].into_iter().chain(bell_keys.into_iter().flatten()).collect::<Vec<_>>(),
        )?;
        let values = if is_logarithmic { POSITIVE } else { ANY };
        let Some([centre_key, deviation_key]) = bell_keys else {
            let min = table.number("min", values.clone())?;
            let max = table.number("max", values)?;
            if max < min {
                return Err(table.fault("max", format!("is {max}; it must not be below min, which is {min}")));
            }
            let centre = if is_logarithmic { (min * max).sqrt() } else { 0.5 * (min + max) };
            return Ok(Self { is_logarithmic, centre, ends: [min, max], deviation: f64::INFINITY });
        };
        let (centre, deviation) =
            (table.number(centre_key, values)?, table.number(deviation_key, 0.0..=1e6)?);
        let at = |sigmas: f64| {
            if is_logarithmic { centre * (sigmas * deviation).exp() } else { centre + sigmas * deviation }
        };
        let end =
            |key: &str, side: f64| match table.optional_number(key, ANY)? {
                None => Ok(at(side * USUAL_CUT)),
                Some(end) if side * (end - centre) < 0.0 => Err(table
                    .fault(key, format!("is {end}; min and max must enclose the {centre_key}, {centre}"))),
                Some(end) => Ok(end.clamp(at(-WIDEST_CUT), at(WIDEST_CUT))),
            };
        Ok(Self { is_logarithmic, centre, ends: [end("min", -1.0)?, end("max", 1.0)?], deviation })
    }

    /// By rejection from between the ends. They enclose the centre, so few tries are needed.
    pub(super) fn draw(&self, random: &mut impl Rng) -> f64 {
        let [low, centre, high] = [self.ends[0], self.centre, self.ends[1]]
            .map(|value| if self.is_logarithmic { value.ln() } else { value });
        if low >= high {
            return self.centre;
        }
        loop {
            let value = low + (high - low) * random.random::<f64>();
            if random.random::<f64>() < (-0.5 * ((value - centre) / self.deviation).powi(2)).exp() {
                return if self.is_logarithmic { value.exp() } else { value }
                    .clamp(self.ends[0], self.ends[1]);
            }
        }
    }
}
