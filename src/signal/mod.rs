//! Transforms, filters and smoothing of evenly sampled series.

mod integrate;

pub(crate) use integrate::integrate;
