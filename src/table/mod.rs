//! Tables and text files: tolerant reading, safe writing.

mod digits;
mod grid;
mod number;
mod read;
mod text;
mod write;

pub(crate) use number::{push_number, push_rounded, rounded, six_digits};
pub(crate) use read::{Column, Row, Sheet, column_key};
pub(crate) use text::{MAX_FILE_BYTES, decode_text, escape, read_bytes, read_text};
pub(crate) use write::{Cell, Table};
