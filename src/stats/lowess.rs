//! Robust locally weighted regression (Cleveland 1979).

use super::{Curve, finite_sorted, percentile};

const ROBUST_PASSES: usize = 3;
/// Beyond this many points the curve is computed at some and interpolated between them.
const MOST_FITS: usize = 1000;

/// The smoothed value at each x, which must be in rising order. Each local line takes `span` of the points.
pub(crate) fn lowess(xs: &[f64], ys: &[f64], span: f64) -> Vec<f64> {
    let count = xs.len();
    if count < 3 {
        return ys.to_vec();
    }
    let neighbours = ((span * count as f64 + 1e-10) as usize).clamp(2, count);
    let mut robustness = vec![1.0; count];
    let mut smoothed = Vec::new();
    for _ in 0..=ROBUST_PASSES {
        let mut first = 0;
        let places = (0..count - 1).step_by(count.div_ceil(MOST_FITS)).chain([count - 1]);
        let curve = Curve::new(places.map(|place| {
            while first + neighbours < count && xs[place] > 0.5 * (xs[first] + xs[first + neighbours]) {
                first += 1;
            }
            let near = first..first + neighbours;
            let fitted =
                local_line(xs[place], &xs[near.clone()], &ys[near.clone()], &robustness[near.clone()]);
            // A wild point can cost all its neighbours their weights.
            let median = || percentile(&finite_sorted(ys[near].iter().copied()), 0.5);
            (xs[place], if fitted.is_finite() { fitted } else { median() })
        }));
        smoothed = xs.iter().map(|&x| curve.at(x)).collect();
        let misfits: Vec<f64> = ys.iter().zip(&smoothed).map(|(y, fitted)| (y - fitted).abs()).collect();
        let limit = (6.0 * percentile(&finite_sorted(misfits.iter().copied()), 0.5)).max(f64::MIN_POSITIVE);
        robustness = misfits.iter().map(|misfit| (1.0 - (misfit / limit).min(1.0).powi(2)).powi(2)).collect();
    }
    smoothed
}

fn local_line(at: f64, xs: &[f64], ys: &[f64], robustness: &[f64]) -> f64 {
    let radius = (at - xs[0]).max(xs[xs.len() - 1] - at).max(f64::MIN_POSITIVE);
    let [mut total, mut x_sum, mut y_sum, mut xx_sum, mut xy_sum] = [0.0; 5];
    for ((x, y), robustness) in xs.iter().zip(ys).zip(robustness) {
        let x = x - at;
        let weight = robustness * (1.0 - (x.abs() / radius).powi(3)).powi(3);
        total += weight;
        x_sum += weight * x;
        y_sum += weight * y;
        xx_sum += weight * x * x;
        xy_sum += weight * x * y;
    }
    let (x_mean, y_mean) = (x_sum / total, y_sum / total);
    let spread = xx_sum / total - x_mean * x_mean;
    if spread > 1e-12 { y_mean - x_mean * (xy_sum / total - x_mean * y_mean) / spread } else { y_mean }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_does_not_bend_a_line() {
        for count in [50, 3 * MOST_FITS] {
            let xs: Vec<f64> = (0..count).map(|index| index as f64 / count as f64).collect();
            let mut ys: Vec<f64> = xs.iter().map(|x| 2.0 * x + 0.01 * (1e4 * x).sin()).collect();
            ys[20] = 50.0;
            assert!(lowess(&xs, &ys, 0.4).iter().zip(&xs).all(|(y, x)| (y - 2.0 * x).abs() < 0.02));
        }
    }
}
