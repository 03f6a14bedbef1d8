//! COSMOS 1.20 files of volumes 0, 1 and 2. Header values are numbered from 1, as in the standard.

use super::lines::{Heading, Line, Lines};
use crate::error::Result;
use crate::geo::Position;
use crate::record::metadata::{Event, Response};
use crate::record::time::{instant, time_fields};
use crate::record::unit::MotionUnit;
use crate::record::{Corners, Orientation, Quantity, Trace};
use crate::units::G_CM_S2;

pub(super) fn parse(text: &str) -> Result<Vec<Trace>> {
    let mut lines = Lines::new(text);
    let mut traces = vec![channel(&mut lines)?];
    while lines.skip_to(|line| line.after("(Format v").is_some()) {
        traces.push(channel(&mut lines)?);
    }
    Ok(traces)
}

struct Values(Vec<f64>);

impl Values {
    fn read(lines: &mut Lines, announcement: Line) -> Result<Self> {
        lines.values(announcement.count()?, announcement.field_width()).map(Self)
    }

    fn get(&self, number: usize) -> Option<f64> {
        self.0.get(number - 1).copied().filter(|&value| value != -999.0)
    }

    fn position(&self, number: usize) -> Option<Position> {
        Position::new(self.get(number)?, self.get(number + 1)?).ok()
    }
}

fn channel(lines: &mut Lines) -> Result<Trace> {
    let heading = lines.heading_through("integer header", |line| line.after("Integer-header").is_some())?;
    let integers = Values::read(lines, heading.last())?;
    let announcement = lines.heading(1)?.last();
    let reals = Values::read(lines, announcement)?;
    let is_data = |line: Line| !line.text.trim_start().starts_with('|') && line.after("Format=").is_some();
    let comments = lines.heading_through("line that announces the samples", is_data)?;
    let data = comments.last();
    let unit = match data.after("units=").unwrap_or(data).before("(").text {
        "counts" => MotionUnit::UNKNOWN,
        name => name.parse().map_err(|error| data.error(error))?,
    };
    // Value 62 is the step of these samples, in milliseconds; 34 is that of the raw record.
    let dt_s = reals.get(62).map(|step_ms| step_ms / 1000.0).or(reals.get(34));
    let dt_s = dt_s.ok_or_else(|| announcement.error("the real header gives no time step"))?;
    let mut trace = Trace::in_unit(lines.samples(data.count()?, data.field_width())?, dt_s, unit);
    name(&mut trace, &heading, &comments, &integers);
    let start = [
        integers.get(40),
        integers.get(42),
        integers.get(43),
        integers.get(44),
        integers.get(45),
        reals.get(30),
    ];
    trace.start_s = start.into_iter().collect::<Option<Vec<f64>>>().and_then(|fields| instant(&fields));
    trace.header.position = reals.position(1);
    trace.header.passed = Corners::stated(heading.number("filtered below"), heading.number("and above"));
    trace.header.event = event(&heading, &reals);
    if trace.quantity == Quantity::Unknown && integers.get(2) == Some(1.0) {
        // Volts for one g, times the gain, over microvolts for one count.
        let counts_per_g = reals
            .get(42)
            .zip(reals.get(22))
            .map(|(volts, step)| volts * reals.get(47).unwrap_or(1.0) * 1e6 / step);
        trace.header.response =
            counts_per_g.filter(|gain| gain.is_normal()).map(|gain| Response::flat(gain / G_CM_S2));
    }
    Ok(trace)
}

fn name(trace: &mut Trace, heading: &Heading, comments: &Heading, integers: &Values) {
    let code = heading.find("Code:").and_then(|line| line.text.split_whitespace().next()).unwrap_or("");
    let (network, station) = code.rsplit_once('-').unwrap_or(("", code));
    (trace.network, trace.station) = (network.replace('-', ""), station.into());
    trace.description = heading.0.get(1).map_or("", |line| line.text.trim()).into();
    (trace.orientation, trace.component) = match integers.get(54) {
        Some(azimuth @ 0.0..=360.0) => (Orientation::Horizontal(Some(azimuth)), format!("{azimuth:03}")),
        Some(400.0..=402.0) => (Orientation::Vertical, "UP".into()),
        _ => (Orientation::Unknown, String::new()),
    };
    let codes: Vec<&str> =
        comments.find("<SCNL>").map_or(vec![], |line| line.before(" ").text.split('.').collect());
    if let [_, channel, _, location] = codes[..] {
        (trace.component, trace.location) = (channel.into(), location.replace('-', ""));
        // Some vertical channels carry an azimuth of zero.
        if trace.orientation == Orientation::Unknown || channel.ends_with('Z') {
            trace.orientation = Orientation::named(channel);
        }
    }
}

fn event(heading: &Heading, reals: &Values) -> Option<Event> {
    let mut fields = time_fields(heading.find("Origin:")?.text);
    if *fields.get(2)? > 31.0 {
        fields[..3].rotate_right(1);
    }
    let magnitude = [13, 15, 14, 16].into_iter().find_map(|number| reals.get(number));
    Some(Event::at(instant(&fields)?, reals.position(10), reals.get(12), magnitude))
}
