//! Minima of functions of one or a few variables.

use nalgebra::{DMatrix, DVector};

/// Where `misfit` is least within a range: a scan, which finds the right valley, then golden sections.
pub(crate) fn least_on([low, high]: [f64; 2], misfit: impl Fn(f64) -> f64) -> f64 {
    const STEPS: usize = 24;
    const GOLDEN: f64 = 0.618_033_988_75;
    let step = (high - low) / STEPS as f64;
    let scan = (0..=STEPS).map(|index| low + step * index as f64).map(|x| (x, misfit(x)));
    let best = scan.filter(|(_, value)| !value.is_nan()).min_by(|a, b| a.1.total_cmp(&b.1));
    let Some((best, _)) = best else { return f64::NAN };
    let (mut outer, mut other) = ((best - step).max(low), (best + step).min(high));
    let mut inner = outer + GOLDEN * (other - outer);
    let mut least = misfit(inner);
    for _ in 0..20 {
        let trial = other + GOLDEN * (outer - other);
        match misfit(trial) {
            value if value < least => (other, inner, least) = (inner, trial, value),
            _ => (outer, other) = (other, trial),
        }
    }
    inner
}

/// Levenberg and Marquardt's descent from `start`, within bounds, for variables of order one.
/// Returns the solution and the sum of its squared residuals.
pub(crate) fn least_squares_from(
    start: &[f64],
    bounds: &[[f64; 2]],
    residuals: impl Fn(&[f64]) -> Vec<f64>,
) -> (Vec<f64>, f64) {
    const NUDGE: f64 = 1e-6;
    let residuals = |values: &[f64]| DVector::from_vec(residuals(values));
    let (mut values, mut current, mut damping) = (start.to_vec(), residuals(start), 1e-3);
    for _ in 0..60 {
        let mut jacobian = DMatrix::zeros(current.len(), values.len());
        for (index, [low, high]) in bounds.iter().enumerate() {
            let mut nudged = values.clone();
            nudged[index] += NUDGE;
            let slope = (residuals(&nudged) - &current) / NUDGE;
            let is_blocked =
                if slope.dot(&current) > 0.0 { values[index] <= *low } else { values[index] >= *high };
            if !is_blocked {
                jacobian.set_column(index, &slope);
            }
        }
        let (gram, gradient) = (jacobian.tr_mul(&jacobian), jacobian.tr_mul(&current));
        let improved = (0..12).find_map(|_| {
            damping *= 4.0;
            let damped = &gram + DMatrix::identity(values.len(), values.len()) * damping * gram.trace();
            let step = damped.cholesky()?.solve(&gradient);
            let moved =
                |index: usize| (values[index] - step[index]).clamp(bounds[index][0], bounds[index][1]);
            let trial: Vec<f64> = (0..values.len()).map(moved).collect();
            let next = residuals(&trial);
            (next.norm_squared() < current.norm_squared()).then_some((trial, next))
        });
        let Some((trial, next)) = improved else { break };
        let is_done = next.norm_squared() > (1.0 - 1e-6) * current.norm_squared();
        (values, current, damping) = (trial, next, damping / 40.0);
        if is_done {
            break;
        }
    }
    (values, current.norm_squared())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deeper_of_two_valleys_is_found() {
        let at = least_on([-3.0, 3.0], |x| ((x - 1.1).powi(2)).min(0.2 + (x + 2.0).powi(2)));
        assert!((at - 1.1).abs() < 1e-4);
    }

    #[test]
    fn rosenbrocks_valley_is_followed_to_its_end_or_to_a_bound() {
        let residuals = |v: &[f64]| vec![10.0 * (v[1] - v[0] * v[0]), 1.0 - v[0]];
        for end in [1.0, 0.5] {
            let (found, _) = least_squares_from(&[-1.2, 1.0], &[[-5.0, end], [-5.0, 5.0]], residuals);
            assert!((found[0] - end).abs() < 1e-3 && (found[1] - end * end).abs() < 1e-3, "{found:?}");
        }
    }
}
