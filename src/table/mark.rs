//! The byte-order mark, without which Excel garbles the characters beyond ASCII in a CSV file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

const MARK: &[u8] = "\u{feff}".as_bytes();

/// A new file. If it is CSV, it gains the mark with its first such character. Other tables go without,
/// since some scripts take the mark for part of the first column's name.
pub(crate) struct MarkedFile {
    file: File,
    may_need_mark: bool,
}

impl MarkedFile {
    /// The file must be open for reading too.
    pub(crate) fn new(file: File, name: &str) -> Self {
        Self { file, may_need_mark: name.ends_with(".csv") }
    }

    /// Moves up what is written so far, which is seldom anything.
    fn insert_mark(&mut self) -> io::Result<()> {
        const PIECE_BYTES: u64 = 1 << 16;
        let length = self.file.stream_position()?;
        for start in (0..length.div_ceil(PIECE_BYTES)).rev().map(|piece| piece * PIECE_BYTES) {
            let mut piece = vec![0; PIECE_BYTES.min(length - start) as usize];
            self.file.seek(SeekFrom::Start(start))?;
            self.file.read_exact(&mut piece)?;
            self.file.seek(SeekFrom::Start(start + MARK.len() as u64))?;
            self.file.write_all(&piece)?;
        }
        self.file.rewind()?;
        self.file.write_all(MARK)?;
        self.file.seek(SeekFrom::End(0)).map(drop)
    }
}

impl Write for MarkedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.may_need_mark && !bytes.is_ascii() {
            self.may_need_mark = false;
            self.insert_mark()?;
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(name: &str, pieces: &[&str]) -> String {
        let (mut marked, mut text) = (MarkedFile::new(tempfile::tempfile().unwrap(), name), String::new());
        pieces.iter().for_each(|piece| marked.write_all(piece.as_bytes()).unwrap());
        marked.file.rewind().and_then(|()| marked.file.read_to_string(&mut text)).unwrap();
        text
    }

    #[test]
    fn the_mark_comes_first_however_late_the_letter() {
        let rows: String = (0..40_000).map(|row| format!("{row}\n")).collect();
        for pieces in [["قم\n", &rows, "قم\n"], [&rows, "قم\n", "قم\n"]] {
            assert!(written("a.csv", &pieces) == format!("\u{feff}{}", pieces.concat()));
        }
        assert_eq!(written("a.csv", &["A–B\n"]), "\u{feff}A–B\n");
        assert_eq!(written("a.csv", &["A-B\n"]), "A-B\n");
        assert_eq!(written("a.svg", &["قم"]), "قم");
    }
}
