//! Tables and text files: tolerant reading, safe writing.

mod number;
mod write;

pub(crate) use number::{push_number, rounded, six_digits};
pub(crate) use write::{Cell, Table};
