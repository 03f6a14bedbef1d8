//! Physical constants. Motions are in cm and s inside the crate, and in g where users see them.

/// Standard gravity.
pub(crate) const G_CM_S2: f64 = 980.665;
