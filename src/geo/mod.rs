//! Positions on the WGS 84 ellipsoid.

mod position;

pub(crate) use position::Position;
