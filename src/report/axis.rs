//! An axis: its range, and ticks at numbers that read well.

use crate::stats::round_step;
use crate::table::rounded;

#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub(super) label: String,
    is_log: bool,
    range: Option<[f64; 2]>,
    /// A log axis reaches at most this many decades below its largest value.
    most_decades: f64,
}

impl Axis {
    /// The label carries the unit, as in "Time (s)".
    pub(crate) fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_log: false, range: None, most_decades: 12.0 }
    }

    pub(crate) fn log(label: impl Into<String>) -> Self {
        Self { is_log: true, ..Self::linear(label) }
    }

    /// A fixed range. It may run downwards, as depth does.
    pub(crate) fn range(self, from: f64, to: f64) -> Self {
        Self { range: Some([from, to]), ..self }
    }

    pub(crate) fn most_decades(self, most_decades: f64) -> Self {
        Self { most_decades, ..self }
    }

    fn transformed(&self, value: f64) -> f64 {
        match (self.is_log, value) {
            (true, 0.0) => f64::NAN,
            (true, _) if value.is_finite() => value.log10(),
            _ => value,
        }
    }

    /// The scale that holds the values, with `margin` of its length free at each end.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, margin: f64) -> Scale {
        let fixed = self.range.map(|range| range.map(|end| self.transformed(end)));
        let ends = fixed.filter(|[from, to]| (to - from).is_normal()).unwrap_or_else(|| {
            let shown = values.map(|value| self.transformed(value)).filter(|value| value.is_finite());
            let (low, high) =
                shown.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
            let low = if self.is_log { low.max(high - self.most_decades) } else { low };
            match high - low {
                length if length < 0.0 => [0.0, 1.0],
                length if length <= 1e-9 * high.abs() => {
                    [low - 0.5 * low.abs().max(1.0), high + 0.5 * high.abs().max(1.0)]
                }
                length => [low - margin * length, high + margin * length],
            }
        });
        Scale { axis: self.clone(), ends }
    }
}

/// An axis with its ends settled; in log10 for a log axis.
pub(super) struct Scale {
    axis: Axis,
    ends: [f64; 2],
}

/// A place along the axis, from 0 to 1. Minor ticks have no label.
pub(super) struct Tick {
    pub(super) share: f64,
    pub(super) label: Option<String>,
}

impl Scale {
    /// From 0 at the axis's start to 1 at its end; NaN for a value that it cannot show.
    pub(super) fn share(&self, value: f64) -> f64 {
        if value.is_infinite() {
            return value.clamp(0.0, 1.0);
        }
        (self.axis.transformed(value) - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    /// `room` is about how many labels fit.
    pub(super) fn ticks(&self, room: f64) -> Vec<Tick> {
        let (low, high) = (self.ends[0].min(self.ends[1]), self.ends[0].max(self.ends[1]));
        let values = match self.axis.is_log {
            true if high - low > 0.7 => log_ticks(low, high, room),
            true => linear_ticks(10f64.powf(low), 10f64.powf(high), room),
            false => linear_ticks(low, high, room),
        };
        let ticks = values.into_iter().map(|(value, label)| Tick { share: self.share(value), label });
        ticks.filter(|tick| (-1e-6..=1.0 + 1e-6).contains(&tick.share)).collect()
    }
}

fn linear_ticks(low: f64, high: f64, room: f64) -> Vec<(f64, Option<String>)> {
    let step = round_step((high - low) / room.max(5.0));
    let values = ((low / step).floor() as i64..=(high / step).ceil() as i64)
        .take(100)
        .map(|index| index as f64 * step);
    values.map(|value| (value, Some(rounded(value, 6).replace('-', "−")))).collect()
}

fn log_ticks(low: f64, high: f64, room: f64) -> Vec<(f64, Option<String>)> {
    let labels_per_decade = room / (high - low);
    let stride = (0.7 / labels_per_decade).ceil().max(1.0) as i32;
    let in_powers = low < -4.0 || high > 5.0;
    let mut ticks = Vec::new();
    for power in low.floor() as i32..=high.ceil() as i32 {
        for digit in 1..if high - low > 9.0 { 2 } else { 10 } {
            let value = f64::from(digit) * 10f64.powi(power);
            let is_labelled = match digit {
                1 => power % stride == 0,
                2 | 5 => labels_per_decade >= 3.0 || high - low < 1.5,
                _ => false,
            };
            ticks.push((
                value,
                is_labelled.then(|| if in_powers { power_of_ten(digit, power) } else { rounded(value, 1) }),
            ));
        }
    }
    ticks
}

fn power_of_ten(digit: i32, power: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised: String = power
        .to_string()
        .chars()
        .map(|c| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]))
        .collect();
    if digit == 1 { format!("10{raised}") } else { format!("{digit}×10{raised}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64], room: f64) -> String {
        let ticks = axis.fit(values.iter().copied(), 0.0).ticks(room);
        ticks.into_iter().filter_map(|tick| tick.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_fall_on_round_numbers() {
        assert_eq!(labels(Axis::log(""), &[0.0, 0.01, 10.0], 6.0), "0.01 0.1 1 10");
        assert_eq!(labels(Axis::log(""), &[10.0, 300.0], 8.0), "10 20 50 100 200");
        assert_eq!(labels(Axis::log(""), &[1e-6, 1e-3], 6.0), "10⁻⁶ 10⁻⁵ 10⁻⁴ 10⁻³");
        assert_eq!(labels(Axis::linear(""), &[-0.23, 0.21], 5.0), "−0.2 −0.1 0 0.1 0.2");
        assert_eq!(labels(Axis::linear(""), &[f64::NAN], 3.0), "0 0.2 0.4 0.6 0.8 1");
    }
}
