//! Numbers as text: six significant digits in tables, fewer in prose.

use std::io::Write;

/// A number with six significant digits and no trailing zeros.
pub(crate) fn six_digits(value: f64) -> String {
    rounded(value, 6)
}

/// A number with at most `digits` significant digits, up to nine, and no trailing zeros.
pub(crate) fn rounded(value: f64, digits: i32) -> String {
    let mut text = Vec::new();
    push_rounded(&mut text, value, digits);
    text.into_iter().map(char::from).collect()
}

/// Appends [`six_digits`] without allocating, for tables of millions of rows.
pub(crate) fn push_number(text: &mut Vec<u8>, value: f64) {
    push_rounded(text, value, 6);
}

pub(crate) fn push_rounded(text: &mut Vec<u8>, value: f64, digits: i32) {
    let size = value.abs();
    if size == 0.0 {
        return text.push(b'0');
    }
    if !(1e-20..1e20).contains(&size) {
        let shortened: f64 = format!("{value:.*e}", digits as usize - 1).parse().unwrap_or(value);
        let _infallible = write!(text, "{shortened:e}");
        return;
    }
    let (figures, count, power) = leading_figures(size, digits);
    // The text is laid out among zeros, so that any between the figures and the point are there already.
    let mut layout = [b'0'; 40];
    let is_plain = (-4..9).contains(&power);
    let whole_places = if is_plain { power.max(0) as usize + 1 } else { 1 };
    let first = if is_plain { (-power).max(0) as usize } else { 0 };
    layout[first..first + MOST_DIGITS].copy_from_slice(&figures);
    layout.copy_within(whole_places..whole_places + 20, whole_places + 1);
    layout[whole_places] = b'.';
    let length = if first + count > whole_places { first + count + 1 } else { whole_places };
    if value < 0.0 {
        text.push(b'-');
    }
    // A copy of fixed size, cut back, is quicker than one of just the right size.
    let end = text.len() + length;
    text.extend_from_slice(&layout[..24]);
    text.truncate(end);
    if !is_plain {
        let _infallible = write!(text, "e{power}");
    }
}

const MOST_DIGITS: usize = 9;
/// From 10^−32 up.
const POWERS_OF_TEN: [f64; 64] = {
    let (mut powers, mut step, mut power) = ([1.0; 64], 1, 10.0);
    while step < 32 {
        (powers[32 + step], powers[32 - step]) = (power, 1.0 / power);
        (step, power) = (step + 1, power * 10.0);
    }
    powers
};

/// The first `digits` figures, rounded and padded with zeros; how many are left without trailing
/// zeros; and the power of ten of the first.
fn leading_figures(size: f64, digits: i32) -> ([u8; MOST_DIGITS], usize, i32) {
    let ten_to = |power: i32| POWERS_OF_TEN[(32 + power) as usize];
    // 1233 / 4096 is log10 of 2, so the binary exponent gives the power or one less.
    let mut power = (((size.to_bits() >> 52) as i32 - 1023) * 1233) >> 12;
    power += i32::from(size >= ten_to(power + 1));
    let whole = (size * ten_to(digits - 1 - power) + 0.5) as u32;
    let mut padded = whole * ten_to(MOST_DIGITS as i32 - digits) as u32;
    if padded == 1_000_000_000 {
        (padded, power) = (padded / 10, power + 1);
    }
    let thirds = [padded / 1_000_000, padded / 1000 % 1000, padded % 1000];
    let figures =
        thirds.map(|third| [third / 100, third / 10 % 10, third % 10].map(|figure| b'0' + figure as u8));
    let figures: [u8; MOST_DIGITS] = std::array::from_fn(|place| figures[place / 3][place % 3]);
    (figures, figures.iter().rposition(|&figure| figure != b'0').map_or(1, |last| last + 1), power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_plain() {
        let cases = [
            (0.0, "0"),
            (0.0102, "0.0102"),
            (-1.5, "-1.5"),
            (0.99999999, "1"),
            (1234567.0, "1234570"),
            (100.0, "100"),
            (1.25e-7, "1.25e-7"),
            (6e25, "6e25"),
        ];
        for (value, text) in cases {
            assert_eq!(six_digits(value), text);
        }
    }

    #[test]
    fn six_digits_survive_at_every_scale() {
        for step in -3000..3000 {
            let value = 1.0371f64.powi(step) * if step % 2 == 0 { 1.0 } else { -1.0 };
            let read: f64 = six_digits(value).parse().unwrap();
            assert!((read / value - 1.0).abs() <= 5.001e-6, "{value} as {read}");
        }
    }
}
