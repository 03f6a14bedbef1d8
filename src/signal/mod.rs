//! Transforms, filters and smoothing of evenly sampled series.

pub(crate) mod fft;
mod integrate;

pub(crate) use integrate::integrate;
