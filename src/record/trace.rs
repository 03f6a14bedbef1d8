//! One component of motion and what its file says about it.

/// What the samples of a [`Trace`] measure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// Acceleration in cm/s².
    Acceleration,
    /// Velocity in cm/s.
    Velocity,
    /// Displacement in cm.
    Displacement,
    /// Counts, or numbers whose unit the file does not state.
    Unknown,
}

/// The direction of positive motion.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Orientation {
    /// Up or down.
    Vertical,
    /// Horizontal, in degrees clockwise from north if the direction is known.
    Horizontal(Option<f64>),
    /// The file does not say.
    Unknown,
}

/// An evenly sampled series of one component of ground motion.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The values, in the unit of [`Trace::quantity`].
    pub samples: Vec<f64>,
    /// The time between samples.
    pub dt_s: f64,
    /// What the samples measure.
    pub quantity: Quantity,
    /// The network's code, or empty.
    pub network: String,
    /// The station's code or name, or empty.
    pub station: String,
    /// Which of the station's sensors this is, or empty.
    pub location: String,
    /// The file's name for the component, such as `HNE`, `L` or `090`.
    pub component: String,
    /// The direction of positive motion.
    pub orientation: Orientation,
    /// The time of the first sample, in seconds since 1970 began in UTC.
    pub start_s: Option<f64>,
    /// One line of free text.
    pub description: String,
}

impl Trace {
    /// An accelerogram with no station, direction or time.
    pub fn acceleration(samples_cm_s2: Vec<f64>, dt_s: f64) -> Self {
        Self {
            samples: samples_cm_s2,
            dt_s,
            quantity: Quantity::Acceleration,
            network: String::new(),
            station: String::new(),
            location: String::new(),
            component: String::new(),
            orientation: Orientation::Unknown,
            start_s: None,
            description: String::new(),
        }
    }
}
