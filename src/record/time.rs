//! Instants, held as seconds since 1970 began in UTC.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::error::{Result, bad_input};

/// The date and time of day in UTC, to the microsecond.
pub(crate) fn calendar(time_s: f64) -> Result<DateTime> {
    let instant = Timestamp::from_microsecond((time_s * 1e6).round() as i64);
    let instant = instant.map_err(|_| bad_input!("the time {time_s} s after 1970 is out of range"))?;
    Ok(Offset::UTC.to_datetime(instant))
}
