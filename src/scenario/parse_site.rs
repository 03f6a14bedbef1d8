//! The `[site]` table.

use toml::Value;

use super::parse_path::FREQUENCIES_HZ;
use super::section::{Bounds, Parsed, Section};
use crate::model::{Amplification, Component, Site};

const FACTORS: Bounds = 0.001..=1000.0;
const KAPPA_S: Bounds = 0.0..=0.5;

pub(super) fn site(site: &mut Section) -> Parsed<Site> {
    site.allow(&["amplification", "kappa_s", "kappa_vertical_s", "fmax_hz", "component"])?;
    let (amplification, vs30_m_s) = amplification(site)?;
    let parsed = Site {
        amplification,
        vs30_m_s,
        kappa_s: site.number("kappa_s", KAPPA_S)?,
        kappa_vertical_s: site.optional_number("kappa_vertical_s", KAPPA_S)?,
        fmax_hz: site.optional_number("fmax_hz", 0.1..=1e4)?,
        component: site.choice_or_first("component", &Component::NAMES)?,
    };
    if parsed.component == Component::Vertical && parsed.kappa_vertical_s.is_none() {
        return Err(site.fault("kappa_vertical_s", "is missing; the vertical component needs its own kappa"));
    }
    Ok(parsed)
}

fn amplification(site: &mut Section) -> Parsed<(Amplification, Option<f64>)> {
    const KEY: &str = "amplification";
    let vs30_m_s = match site.get(KEY) {
        Some(Value::String(_)) => site.choice(KEY, &Amplification::NAMES)?,
        Some(Value::Table(_)) => {
            let table = site.section(KEY)?;
            table.allow(&["vs30_m_s"])?;
            table.number("vs30_m_s", 50.0..=5000.0)?
        }
        Some(Value::Array(_)) => {
            return Ok((Amplification::of_points(site.points(KEY, FREQUENCIES_HZ, FACTORS)?), None));
        }
        _ => return Ok((Amplification::constant(site.number(KEY, FACTORS)?), None)),
    };
    Ok((Amplification::of_vs30(vs30_m_s), Some(vs30_m_s)))
}
