//! Volume 1 and 2 files of the California Strong Motion Instrumentation Program.

use super::lines::{Heading, Line, Lines};
use crate::error::Result;
use crate::record::metadata::Event;
use crate::record::time::{instant, time_fields};
use crate::record::{Corners, Orientation, Trace};

pub(super) fn recognises(first_line: &str) -> bool {
    let starts = ["UNCORRECTED ACCELEROGRAM", "CORRECTED ACCELEROGRAM", "RESPONSE AND FOURIER"];
    starts.iter().any(|start| first_line.starts_with(start))
}

pub(super) fn parse(text: &str) -> Result<Vec<Trace>> {
    let mut lines = Lines::new(text);
    let mut traces = Vec::new();
    while lines
        .skip_to(|line| line.text.starts_with(char::is_alphabetic) && recognises(&line.text.to_uppercase()))
    {
        traces.push(channel(&mut lines)?);
    }
    Ok(traces)
}

fn channel(lines: &mut Lines) -> Result<Trace> {
    if let Some(line) = lines.peek().filter(|line| line.after("Response and Fourier").is_some()) {
        return Err(line.error("a V3 file holds spectra, not a record; give the V1 or V2 file"));
    }
    let announces = |line: Line| {
        ["Accelerogram points at", "points of accel data"].iter().any(|label| line.after(label).is_some())
    };
    let heading = lines.heading_through("evenly sampled acceleration; give the V2 file", announces)?;
    let data = heading.last();
    let (dt_s, units, width) = match data.after("points at") {
        Some(rate) => (1.0 / rate.number("a sampling rate")?, data.after("units of"), 9),
        None => {
            let step = heading.get("data equally spaced at")?;
            (step.number("a time step")?, data.after("UNITS:").or(data.after(", in")), 10)
        }
    };
    let unit = units.unwrap_or(data).before(".").text.parse().map_err(|error| data.error(error))?;
    let mut trace =
        Trace::in_unit(lines.samples(data.count()?, data.field_width().or(Some(width)))?, dt_s, unit);
    // Velocity and displacement follow in volume 2. A file cut there would lose its other channels unnoticed.
    if !lines.skip_to(|line| line.text.starts_with("/&")) {
        return Err(data.error("the file ends before the end of this channel; fetch it again"));
    }
    let station = heading.get("Station No.")?;
    trace.station = station.before(" ").text.into();
    trace.header.position = station.position();
    let channel = heading.0.iter().find(|line| line.text.to_uppercase().starts_with("CHAN"));
    trace.component =
        channel.and_then(|line| line.after(":")).map_or("", |rest| rest.before(" ").text).to_uppercase();
    trace.orientation = Orientation::named(&trace.component);
    trace.start_s = heading.find("Start time").or(heading.find("Trigger time")).and_then(time);
    trace.header.passed = corners(&heading);
    trace.header.event = event(&heading);
    Ok(trace)
}

/// Volume 2 gives two corners, or two ramps of which the inner ends count. Volume 1 is as the sensor left it.
fn corners(heading: &Heading) -> Corners {
    let line = heading.find("bandpass filtered").and_then(|line| line.after(" at")).unwrap_or_default();
    let numbers: Vec<f64> = line.text.split(['-', ' ']).filter_map(|word| word.parse().ok()).collect();
    match numbers[..] {
        [low_hz, high_hz] | [_, low_hz, high_hz, _] => Corners::stated(Some(low_hz), Some(high_hz)),
        _ => Corners::stated(None, heading.number("Instr Period").map(f64::recip)),
    }
}

/// Like `05/02/83, 16:42:48.2 PDT`.
fn time(line: Line) -> Option<f64> {
    let zones = [("UTC", 0.0), ("GMT", 0.0), ("PDT", 7.0), ("PST", 8.0)];
    let (_, hours_behind) = zones.into_iter().find(|(zone, _)| line.text.contains(zone))?;
    let mut fields = time_fields(line.text);
    fields.get_mut(..3)?.rotate_right(1);
    fields[0] += match fields[0] {
        ..60.0 => 2000.0,
        60.0..100.0 => 1900.0,
        _ => 0.0,
    };
    Some(instant(&fields)? + 3600.0 * hours_behind)
}

fn event(heading: &Heading) -> Option<Event> {
    let origin_s = time(heading.find("(Origin")?)?;
    let line = heading.find("Hypocenter").unwrap_or_default();
    let number = |label: &str| line.after(label).and_then(Line::leading);
    let epicentre = line.after(":").unwrap_or(line).position();
    Some(Event::at(origin_s, epicentre, number("H="), number("MW").or(number("ML"))))
}
