//! The SLIST and TSPAIR text formats of the FDSN data centres.

use super::lines::Lines;
use crate::error::Result;
use crate::record::time::parse_time;
use crate::record::unit::MotionUnit;
use crate::record::{Orientation, Trace};

pub(super) fn parse(text: &str) -> Result<Vec<Trace>> {
    let mut lines = Lines::new(text);
    let mut traces = Vec::new();
    while lines.skip_to(|line| line.text.starts_with("TIMESERIES")) {
        traces.push(segment(&mut lines)?);
    }
    Ok(traces)
}

fn segment(lines: &mut Lines) -> Result<Trace> {
    let line = lines.heading(1)?.last();
    let [id, _, _, start, layout, _, units] = line.text.split(',').map(str::trim).collect::<Vec<_>>()[..]
    else {
        return Err(line.error("a TIMESERIES header has seven fields, separated by commas"));
    };
    let count_onward = line.after(",").unwrap_or(line);
    let count = count_onward.count()?;
    let rate_hz = count_onward.after(",").unwrap_or(line).number("a sampling rate")?;
    let samples = if layout == "TSPAIR" { paired(lines, count)? } else { lines.samples(count, None)? };
    if samples.len() < count {
        return Err(line.error(format!("the header gives {count} samples, but {} follow", samples.len())));
    }
    let mut trace = Trace::in_unit(samples, 1.0 / rate_hz, units.parse().unwrap_or(MotionUnit::UNKNOWN));
    let mut codes = id.trim_start_matches("TIMESERIES").trim().split('_').map(str::to_owned);
    [trace.network, trace.station, trace.location, trace.component] =
        [(); 4].map(|()| codes.next().unwrap_or_default());
    trace.orientation = Orientation::named(&trace.component);
    trace.start_s = Some(parse_time(start).map_err(|error| line.error(format!("`{start}` {error}")))?);
    Ok(trace)
}

fn paired(lines: &mut Lines, count: usize) -> Result<Vec<f64>> {
    let value = |line: super::lines::Line| {
        line.after(" ").unwrap_or(line.before(line.text)).number("a time and a sample")
    };
    lines.take(count).map(value).collect()
}
