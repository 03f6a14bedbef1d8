//! Tables and text files: tolerant reading, safe writing.

mod digits;
mod grid;
mod number;
mod read;
mod text;
mod write;

pub(crate) use number::{push_number, rounded, six_digits};
pub(crate) use read::{Column, Row, Sheet, column_key};
pub(crate) use text::{decode_text, read_bytes, read_text};
pub(crate) use write::{Cell, Table};
