//! Channels and their responses from FDSN StationXML 1.0 to 1.2.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::response::DigitalFilter;
use super::xml::{Element, document};
use super::{Channel, Metadata, Response, Site};
use crate::error::{Result, bad_input, require};
use crate::record::unit::MotionUnit;
use crate::record::{Orientation, Quantity};

pub(super) fn parse(text: &str) -> Result<Metadata> {
    let document = document(text)?;
    let mut metadata = Metadata::default();
    for network in Element(document.root_element()).children("Network") {
        for station in network.children("Station") {
            let [network_code, station_code] =
                [network, station].map(|element| element.attribute("code").unwrap_or(""));
            for element in station.children("Channel") {
                metadata.channels.push(channel(element, network_code, station_code)?);
            }
            if station.child("Channel").is_none() {
                let position = station.position("Latitude", "Longitude")?;
                metadata.sites.push(Site {
                    network: network_code.into(),
                    station: station_code.into(),
                    position,
                    vs30_m_s: None,
                });
            }
        }
    }
    Ok(metadata)
}

fn channel(element: Element, network: &str, station: &str) -> Result<Channel> {
    let code = |name| element.attribute(name).unwrap_or("");
    let azimuth_deg = element.number("Azimuth")?;
    let response =
        element.child("Response").ok_or_else(|| bad_input!("it has no response; ask for level=response"));
    Ok(Channel {
        codes: [network, station, code("locationCode"), code("code")].map(|code| Some(code.to_owned())),
        start_s: element.time_s(element.attribute("startDate"))?,
        end_s: element.time_s(element.attribute("endDate"))?,
        position: element.position("Latitude", "Longitude")?,
        orientation: element
            .number("Dip")?
            .map_or(Orientation::Unknown, |dip| Orientation::from_angles(azimuth_deg, dip)),
        // Files list pressure and health channels too, so a fault matters only if the channel is used.
        response: response.and_then(self::response).map_err(|error| error.to_string()),
    })
}

/// The stages give the shape. The overall sensitivity sets the level, since wrong stage factors are common.
fn response(element: Element) -> Result<Response> {
    let first_filter = element.child("Stage").and_then(|stage| stage.0.first_element_child()).map(Element);
    let units = first_filter
        .and_then(|filter| filter.text("InputUnits/Name"))
        .or(element.text("InstrumentSensitivity/InputUnits/Name"));
    let units = units.unwrap_or("");
    let unit: MotionUnit =
        units.parse().map_err(|_| bad_input!("its input unit `{units}` is not one of ground motion"))?;
    let mut response = Response { input: unit.quantity, ..Response::flat(1.0 / unit.scale) };
    for stage in element.children("Stage") {
        add_stage(&mut response, stage)?;
    }
    let has_shape = !response.poles.is_empty() || unit.quantity == Quantity::Acceleration;
    require!(has_shape, "a seismometer needs its poles and zeros; ask for level=response");
    if let Some(overall) = element.child("InstrumentSensitivity")
        && let Some(sensitivity) = overall.number("Value")?.filter(|&value| value != 0.0)
    {
        let frequency_hz = overall.number("Frequency")?.unwrap_or(1.0);
        let stated: MotionUnit =
            overall.text("InputUnits/Name").and_then(|name| name.parse().ok()).unwrap_or(unit);
        require!(
            stated.quantity == unit.quantity,
            "its sensitivity and its first stage differ in their input units"
        );
        let ratio = sensitivity.abs() / stated.scale / response.amplitude(frequency_hz);
        response.gain = (response.gain * ratio).copysign(sensitivity);
    } else {
        require!(element.child("Stage").is_some(), "it has neither a sensitivity nor stages");
    }
    require!(
        response.gain.is_normal(),
        "its gain is zero, or is stated at a frequency that it does not pass"
    );
    Ok(response)
}

fn add_stage(response: &mut Response, stage: Element) -> Result<()> {
    let is_unsupported = stage.child("ResponseList").or(stage.child("Polynomial")).is_some();
    require!(!is_unsupported, "it has a ResponseList or Polynomial stage; give poles and zeros instead");
    response.gain *= stage.number("StageGain/Value")?.unwrap_or(1.0);
    let values =
        |parent: Element, name| parent.children(name).map(Element::value).collect::<Result<Vec<f64>>>();
    let (numerator, denominator) = if let Some(filter) = stage.child("PolesZeros") {
        let (zeros, poles) = (roots(filter, "Zero")?, roots(filter, "Pole")?);
        let kind = filter.text("PzTransferFunctionType").unwrap_or("");
        if !kind.starts_with("DIGITAL") {
            let to_radians: f64 = if kind.contains("HERTZ") { TAU } else { 1.0 };
            let factor = filter.number("NormalizationFactor")?.filter(|&factor| factor != 0.0).unwrap_or(1.0);
            response.gain *= factor * to_radians.powi(poles.len() as i32 - zeros.len() as i32);
            response.zeros.extend(zeros.iter().map(|zero| zero * to_radians));
            response.poles.extend(poles.iter().map(|pole| pole * to_radians));
            return Ok(());
        }
        (polynomial(&zeros), polynomial(&poles))
    } else if let Some(filter) = stage.child("Coefficients") {
        let terms = (values(filter, "Numerator")?, values(filter, "Denominator")?);
        let is_digital = filter.text("CfTransferFunctionType").is_none_or(|kind| kind == "DIGITAL");
        require!(
            is_digital || terms.0.len() + terms.1.len() <= 1,
            "it has analogue coefficients; give poles and zeros instead"
        );
        terms
    } else if let Some(filter) = stage.child("FIR") {
        (mirrored(values(filter, "NumeratorCoefficient")?, filter.text("Symmetry")), Vec::new())
    } else {
        return Ok(());
    };
    if numerator.len() > 1 || denominator.len() > 1 {
        let rate_hz = stage.number("Decimation/InputSampleRate")?.filter(|&rate| rate > 0.0);
        let filter = DigitalFilter {
            rate_hz: rate_hz.ok_or_else(|| bad_input!("a digital stage has no sample rate"))?,
            numerator,
            denominator,
        };
        let at_gain_frequency = filter.amplitude(stage.number("StageGain/Frequency")?.unwrap_or(0.0));
        response.gain /= if at_gain_frequency.is_normal() { at_gain_frequency } else { 1.0 };
        response.filters.push(filter);
    }
    Ok(())
}

fn roots<'a>(filter: Element<'a>, name: &'a str) -> Result<Vec<Complex64>> {
    let root = |root: Element| {
        Ok(Complex64::new(root.number("Real")?.unwrap_or(0.0), root.number("Imaginary")?.unwrap_or(0.0)))
    };
    filter.children(name).map(root).collect()
}

/// The coefficients, in powers of the delay, of the polynomial with these roots.
fn polynomial(roots: &[Complex64]) -> Vec<f64> {
    let mut terms = vec![Complex64::ONE];
    for root in roots {
        terms.push(Complex64::ZERO);
        (1..terms.len()).rev().for_each(|index| terms[index] = terms[index] - root * terms[index - 1]);
    }
    terms.iter().map(|term| term.re).collect()
}

/// A symmetric filter lists only its first half. An odd one does not repeat the middle term.
fn mirrored(half: Vec<f64>, symmetry: Option<&str>) -> Vec<f64> {
    let skipped = match symmetry {
        Some("EVEN") => 0,
        Some("ODD") => 1,
        _ => return half,
    };
    half.iter().chain(half.iter().rev().skip(skipped)).copied().collect()
}
