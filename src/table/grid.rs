//! The cells of a delimited text file or a workbook, before any of them has a meaning.

use std::io::Cursor;
use std::ops::Range;

use calamine::{DataRef, Reader, Xlsx};

use super::digits::{cleaned, is_number};
use super::text::{MAX_FILE_BYTES, decode_text};
use crate::error::{Result, bad_input, require};

/// How many rows decide the separator and the header.
pub(super) const SAMPLE_ROWS: usize = 200;
const MAX_CELLS: usize = 30_000_000;

/// Rows of cleaned cells, without blank rows. One buffer holds all the text, which keeps large files quick.
#[derive(Debug, Default)]
pub(super) struct Grid {
    text: String,
    cell_ends: Vec<u32>,
    /// Each row's line in the file, and the end of its cells.
    rows: Vec<(u32, u32)>,
    /// `None` for a workbook; a space for any run of blanks.
    pub(super) separator: Option<u8>,
}

impl Grid {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        require!(
            !bytes.starts_with(b"\xD0\xCF\x11\xE0"),
            "this is an old .xls workbook; save it as .xlsx or CSV"
        );
        if bytes.starts_with(b"PK\x03\x04") {
            return Self::from_workbook(bytes);
        }
        let mut text = decode_text(bytes)?;
        if text.contains('،') && !text.contains([',', ';', '\t']) {
            text = text.replace('،', ",");
        }
        Self::split(&text, separator(&text), usize::MAX)
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn line(&self, row: usize) -> usize {
        self.rows[row].0 as usize
    }

    fn span(&self, row: usize) -> Range<usize> {
        row.checked_sub(1).map_or(0, |previous| self.rows[previous].1 as usize)..self.rows[row].1 as usize
    }

    fn cell_at(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.cell_ends[previous]);
        &self.text[start as usize..self.cell_ends[index] as usize]
    }

    pub(super) fn cells(&self, row: usize) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator {
        self.span(row).map(|index| self.cell_at(index))
    }

    /// Empty past the end of the row.
    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        self.span(row).nth(column).map_or("", |index| self.cell_at(index))
    }

    /// The commonest number of cells in the first rows, and how many rows have it.
    pub(super) fn usual_width(&self) -> (usize, usize) {
        let widths: Vec<usize> = (0..self.len().min(SAMPLE_ROWS)).map(|row| self.span(row).len()).collect();
        let counted =
            widths.iter().map(|width| (*width, widths.iter().filter(|&other| other == width).count()));
        counted.max_by_key(|&(_, count)| count).unwrap_or_default()
    }

    fn push_cell(&mut self, cell: &str) -> Result<()> {
        self.text.push_str(&cleaned(cell));
        self.cell_ends.push(self.text.len() as u32);
        let fits = self.cell_ends.len() <= MAX_CELLS && self.text.len() as u64 <= MAX_FILE_BYTES;
        require!(fits, "the table is over the limit of {MAX_CELLS} cells or {} MB", MAX_FILE_BYTES >> 20);
        Ok(())
    }

    fn open_cells(&self) -> Range<usize> {
        self.rows.last().map_or(0, |&(_, end)| end as usize)..self.cell_ends.len()
    }

    fn end_row(&mut self, line: usize) {
        if self.open_cells().all(|index| self.cell_at(index).is_empty()) {
            self.cell_ends.truncate(self.open_cells().start);
        } else {
            self.rows.push((line as u32, self.cell_ends.len() as u32));
        }
    }

    fn split(text: &str, separator: u8, most_rows: usize) -> Result<Self> {
        let mut grid = Self { separator: Some(separator), ..Self::default() };
        if separator == b' ' {
            for (line, number) in text.lines().zip(1..).take(most_rows) {
                line.split_whitespace().try_for_each(|cell| grid.push_cell(cell))?;
                grid.end_row(number);
            }
            return Ok(grid);
        }
        let mut builder = csv::ReaderBuilder::new();
        let mut reader =
            builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
        let mut record = csv::StringRecord::new();
        while grid.len() < most_rows
            && reader.read_record(&mut record).map_err(|cause| bad_input!("{cause}"))?
        {
            // The reader's position is that before any blank lines.
            let (start, line) =
                record.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
            let raw = &text.as_bytes()[start..reader.position().byte() as usize];
            let line = line + raw.iter().take_while(|&&byte| byte == b'\n').count();
            let is_open =
                record.as_slice().contains('\n') && raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
            require!(!is_open, "line {line}: a quotation mark is never closed");
            record.iter().try_for_each(|cell| grid.push_cell(cell))?;
            grid.end_row(line);
        }
        Ok(grid)
    }

    /// The first worksheet that holds more than a title.
    fn from_workbook(bytes: &[u8]) -> Result<Self> {
        let damaged = |cause| bad_input!("this is not a readable .xlsx workbook ({cause}); save it as CSV");
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        for name in workbook.sheet_names() {
            let mut grid = Self::default();
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
            let mut line = 0;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                let (row, column) = cell.get_position();
                if row as usize + 1 != line {
                    grid.end_row(line);
                    line = row as usize + 1;
                }
                (grid.open_cells().len()..column as usize).try_for_each(|_| grid.push_cell(""))?;
                grid.push_cell(&workbook_text(cell.get_value()))?;
            }
            grid.end_row(line);
            if grid.len() > 1 {
                return Ok(grid);
            }
        }
        Ok(Self::default())
    }
}

fn workbook_text(value: &DataRef) -> String {
    match value {
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let clock = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
            if time.as_f64() < 1.0 { clock } else { format!("{year:04}-{month:02}-{day:02}T{clock}") }
        }
        other => calamine::Data::from(other.clone()).to_string(),
    }
}

/// The separator that gives the most rows one width. Commas come last, as they may be decimal marks.
fn separator(text: &str) -> u8 {
    let sample = |separator| Grid::split(text, separator, SAMPLE_ROWS).unwrap_or_default();
    let agreement = |separator| match sample(separator).usual_width() {
        (0 | 1, _) => 0,
        (_, rows) => rows,
    };
    let scores = [b',', b'|', b';', b'\t'].map(|separator| (separator, agreement(separator)));
    let (best, rows) = scores.into_iter().max_by_key(|&(_, rows)| rows).unwrap_or_default();
    let ends_in_numbers = |grid: Grid| grid.len() > 0 && grid.cells(grid.len() - 1).all(is_number);
    let blanks_do_better =
        agreement(b' ') >= rows && ends_in_numbers(sample(b' ')) && !ends_in_numbers(sample(best));
    match rows {
        0 if agreement(b' ') == 0 => b',',
        0 => b' ',
        _ if blanks_do_better => b' ',
        _ => best,
    }
}
