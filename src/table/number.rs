//! Numbers as text: six significant digits in tables, fewer in prose.

use std::io::Write;

/// A number with six significant digits and no trailing zeros.
pub(crate) fn six_digits(value: f64) -> String {
    rounded(value, 6)
}

/// A number with at most `digits` significant digits and no trailing zeros.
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
    if !(1e-4..1e9).contains(&size) {
        let long = format!("{value:.*e}", digits as usize - 1);
        let _infallible = match long.split_once('e') {
            Some((mantissa, power)) if mantissa.contains('.') => {
                let short = mantissa.trim_end_matches('0').trim_end_matches('.');
                write!(text, "{short}e{power}")
            }
            _ => write!(text, "{long}"),
        };
        return;
    }
    let mut decimals = digits - 1 - size.log10().floor() as i32;
    let mut whole = (size * 10f64.powi(decimals)).round() as u64;
    while decimals < 0 {
        (whole, decimals) = (whole * 10, decimals + 1);
    }
    while decimals > 0 && whole.is_multiple_of(10) {
        (whole, decimals) = (whole / 10, decimals - 1);
    }
    let start = text.len();
    let mut place = 0;
    while whole > 0 || place <= decimals {
        if place == decimals && place > 0 {
            text.push(b'.');
        }
        text.push(b'0' + (whole % 10) as u8);
        (whole, place) = (whole / 10, place + 1);
    }
    if value < 0.0 {
        text.push(b'-');
    }
    text[start..].reverse();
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
