//! Events and picks from QuakeML 1.2.

use super::xml::{Element, document};
use super::{Event, Metadata, Phase, Pick, PickTime};
use crate::error::Result;

pub(super) fn parse(text: &str) -> Result<Metadata> {
    let document = document(text)?;
    let (mut events, mut picks) = (Vec::new(), Vec::new());
    for element in
        Element(document.root_element()).children("eventParameters").flat_map(|list| list.children("event"))
    {
        let Some(origin) = preferred(element, "origin", "preferredOriginID") else { continue };
        let Some(origin_s) = origin.time_s(origin.text("time/value"))? else { continue };
        let magnitude =
            preferred(element, "magnitude", "preferredMagnitudeID").map(|size| size.number("mag/value"));
        let epicentre = origin.position("latitude/value", "longitude/value")?;
        let depth_km = origin.number("depth/value")?.map(|metres| metres / 1000.0);
        let id = element.attribute("publicID").and_then(|id| id.rsplit(['/', '=']).next()).unwrap_or("");
        let event = Event::at(origin_s, epicentre, depth_km, magnitude.transpose()?.flatten()).named(id);
        for element in element.children("pick") {
            picks.extend(pick(element, origin, &event)?);
        }
        events.push(event);
    }
    Ok(Metadata { catalogues: vec![events], picks, ..Metadata::default() })
}

fn preferred<'a>(event: Element<'a>, name: &'a str, pointer: &'a str) -> Option<Element<'a>> {
    let mut candidates = event.children(name);
    candidates
        .clone()
        .find(|candidate| candidate.attribute("publicID") == event.text(pointer))
        .or(candidates.next())
}

fn pick(element: Element, origin: Element, event: &Event) -> Result<Option<Pick>> {
    let arrival =
        origin.children("arrival").find(|arrival| arrival.text("pickID") == element.attribute("publicID"));
    let phase = arrival
        .and_then(|arrival| arrival.text("phase"))
        .or(element.text("phaseHint"))
        .and_then(Phase::named);
    let station = element.child("waveformID").and_then(|stream| stream.attribute("stationCode"));
    let (Some(phase), Some(station), Some(time_s)) =
        (phase, station, element.time_s(element.text("time/value"))?)
    else {
        return Ok(None);
    };
    let pick = Pick {
        event: event.id.clone(),
        file: String::new(),
        station: station.into(),
        phase,
        time: PickTime::Utc(time_s),
    };
    Ok((element.text("evaluationStatus") != Some("rejected")).then_some(pick))
}
