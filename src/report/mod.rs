//! Figures and pages. Each job's report is one file here.

mod axis;
mod compare;
mod draw;
mod marks;
mod page;
mod plot;
mod scenario;
mod simulation;

pub(crate) use axis::Axis;
pub(crate) use compare::{Comparison, comparison_report};
pub(crate) use page::Report;
pub(crate) use plot::{BLACK, BLUE, Figure, GREY, ORANGE, Plot, Style, colour};
pub(crate) use simulation::{SimulationRun, simulation_report};
