//! Integration in time.

/// The running integral by the trapezoid rule, starting from zero.
pub(crate) fn integrate(samples: &[f64], dt_s: f64) -> Vec<f64> {
    let mut integral = Vec::with_capacity(samples.len());
    integral.extend(samples.first().map(|_| 0.0));
    let mut sum = 0.0;
    integral.extend(samples.windows(2).map(|pair| {
        sum += 0.5 * dt_s * (pair[0] + pair[1]);
        sum
    }));
    integral
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_integrates_to_a_parabola() {
        assert_eq!(integrate(&[0.0, 1.0, 2.0, 3.0], 2.0), [0.0, 1.0, 4.0, 9.0]);
        assert!(integrate(&[], 1.0).is_empty());
    }
}
