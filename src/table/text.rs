//! Files as text, whatever encoding and line endings they were saved with.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252, WINDOWS_1254, WINDOWS_1256};

use crate::error::{Error, Result, require};

/// The largest file that is read. A table of a million rows is about half of it.
pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;

/// How much of a file is examined to tell its kind or encoding.
const SAMPLE_BYTES: usize = 4096;

/// A whole file, of at most [`MAX_FILE_BYTES`].
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::unreadable(path, cause);
    let check = |size: u64| {
        let limit = MAX_FILE_BYTES >> 20;
        require!(size <= MAX_FILE_BYTES, "{} is over the limit of {limit} MB; split it", path.display());
        Ok(())
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check(size)?;
    // A pipe reports no size, so the reading is limited too.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check(bytes.len() as u64)?;
    Ok(bytes)
}

/// Text made safe for HTML and XML.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A text file, with `\n` line endings. Errors name the file.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    decode_text(&read_bytes(path)?).map_err(|error| error.at(path.display()))
}

/// Text from UTF-8, UTF-16 or Windows-1252, -1254 or -1256, with `\n` line endings.
pub(crate) fn decode_text(bytes: &[u8]) -> Result<String> {
    let decoded = match Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| utf16(bytes)) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => match std::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) if is_mostly_utf8(bytes) => String::from_utf8_lossy(bytes),
            Err(_) => code_page(bytes).decode_without_bom_handling(bytes).0,
        },
    };
    // Old programs pad with NUL, or end with the DOS end-of-file mark.
    let text = decoded.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    let is_binary = |byte: &u8| *byte < 9;
    let binary = text.bytes().take(SAMPLE_BYTES).filter(is_binary).count();
    require!(binary * 20 <= text.len().min(SAMPLE_BYTES), "this is not text; save it as UTF-8 text");
    Ok(with_unix_line_endings(text))
}

/// Digits and separators in UTF-16 put a zero in every second byte, and hardly any in the others.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let is_high = |high: usize, low: usize| high * 6 > sample.len() && low * 50 <= high;
    let (even, odd) = (zeros(0), zeros(1));
    is_high(odd, even).then_some(UTF_16LE).or(is_high(even, odd).then_some(UTF_16BE))
}

/// Text in a code page seldom forms a valid character of several bytes, so this is UTF-8 with a stray byte.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid =
        bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii());
    valid.count() > 2 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// A table holds a few short names, too little for a statistical detector, so words decide.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes.split(|&byte| byte == b'\n' || byte == b'\r').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flat_map(|line| line.iter().chain(b"\n")).take(1 << 16).copied().collect();
    // An Arabic-script word is all high bytes; an accented Latin word has ASCII letters too.
    let words = sample.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    let (latin, arabic): (Vec<&[u8]>, Vec<&[u8]>) = words
        .filter(|word| word.len() > 1 && !word.is_ascii())
        .partition(|word| word.iter().any(u8::is_ascii));
    if arabic.len() > latin.len() {
        return WINDOWS_1256;
    }
    // These bytes are Ğ İ Ş ğ ı ş in Turkish, and only Icelandic letters in Windows-1252.
    let turkish = sample.iter().any(|byte| [0xD0, 0xDD, 0xDE, 0xF0, 0xFD, 0xFE].contains(byte));
    if turkish { WINDOWS_1254 } else { WINDOWS_1252 }
}

fn with_unix_line_endings(text: &str) -> String {
    let mut pieces = text.split('\r').peekable();
    let mut unix = String::with_capacity(text.len());
    while let Some(piece) = pieces.next() {
        unix.push_str(piece);
        if pieces.peek().is_some_and(|next| !next.starts_with('\n')) {
            unix.push('\n');
        }
    }
    unix
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unicode_is_read_with_or_without_a_mark() {
        let text = "station,vs30\nتبریز,760\n";
        for mark in ["", "\u{feff}"] {
            let saved = format!("{mark}{text}");
            let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [saved.as_bytes(), &little, &big] {
                assert_eq!(decode_text(bytes).unwrap(), text);
            }
        }
    }

    #[test]
    fn short_names_in_code_pages_are_read() {
        let cases = [(WINDOWS_1256, "قم"), (WINDOWS_1254, "MUĞLA"), (WINDOWS_1252, "Orléans 45°")];
        for (encoding, name) in cases {
            let text = format!("station,vs30\n{name},760\n");
            assert_eq!(decode_text(&encoding.encode(&text).0).unwrap(), text);
        }
    }

    #[test]
    fn every_line_ending_becomes_one_newline() {
        assert_eq!(decode_text(b"a\r\nb\rc\n\r\nd\r\x1a").unwrap(), "a\nb\nc\n\nd\n");
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(decode_text(&[0, 0, 1, 200, 0, 0, 3, 7, 9]).is_err());
    }
}
