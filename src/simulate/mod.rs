//! From a scenario to motions: peaks by random vibration, and time series.

#[cfg(feature = "python")]
mod batch;
mod correlation;
mod ensemble;
mod moments;
mod motion;
#[cfg(feature = "python")]
mod parts;
mod peak_factor;
mod place;
mod random_vibration;
mod rms_duration;
mod series;
mod simulator;
mod study;
mod subfaults;
mod timeline;
mod warnings;
mod window;

pub use ensemble::{Ensemble, Statistics};
pub use motion::Realisation;
pub(crate) use motion::{COMPONENTS, Motion};
pub(crate) use place::{Place, Receiver, positions_of};
pub use random_vibration::{Peaks, RandomVibration};
pub use simulator::Simulator;
pub(crate) use simulator::{MOST_REALISATIONS, Setup};
pub(crate) use study::{Collector, Outcome, Study};
pub(crate) use warnings::fault_warnings;
pub(crate) use window::significant_durations;
#[cfg(feature = "python")]
pub(crate) use {batch::Batch, parts::run_part};
