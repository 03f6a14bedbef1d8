//! Fitting models to records.
