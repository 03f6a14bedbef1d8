//! From a scenario to motions: peaks by random vibration, and time series.

mod ensemble;
mod moments;
mod peak_factor;
mod random_vibration;
mod rms_duration;
mod series;
mod simulator;

pub use ensemble::{Ensemble, Statistics};
pub use random_vibration::{Peaks, RandomVibration};
pub(crate) use series::significant_durations;
pub(crate) use simulator::MOST_REALISATIONS;
pub use simulator::{Realisation, Simulator};
