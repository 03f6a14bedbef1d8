//! A result table read by column name, for drawing.

use crate::table::{Cell, Table};

/// Some rows of a table.
#[derive(Clone)]
pub(super) struct Frame<'a> {
    columns: &'a [String],
    rows: Vec<&'a [Cell]>,
}

fn number(cell: &Cell) -> f64 {
    match cell {
        Cell::Number(value) | Cell::Exact(value) => *value,
        Cell::Count(count) => *count as f64,
        _ => f64::NAN,
    }
}

impl<'a> Frame<'a> {
    pub(super) fn of(table: &'a Table) -> Self {
        Self { columns: &table.columns, rows: table.rows.iter().map(Vec::as_slice).collect() }
    }

    fn place(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|name| name == column)
    }

    pub(super) fn has(&self, column: &str) -> bool {
        self.place(column).is_some()
    }

    /// None if the table lacks the column, which then draws nothing.
    pub(super) fn numbers(&self, column: &str) -> Vec<f64> {
        self.place(column)
            .map_or(Vec::new(), |place| self.rows.iter().map(|row| number(&row[place])).collect())
    }

    /// Of the first row.
    pub(super) fn text(&self, column: &str) -> String {
        self.place(column).zip(self.rows.first()).map_or(String::new(), |(place, row)| row[place].text())
    }

    pub(super) fn sorted_by(&self, column: &str) -> Self {
        let mut sorted = self.clone();
        if let Some(place) = self.place(column) {
            sorted.rows.sort_by(|a, b| number(&a[place]).total_cmp(&number(&b[place])));
        }
        sorted
    }

    /// The runs of rows that agree in these columns.
    pub(super) fn runs(&self, columns: &[&str]) -> Vec<Self> {
        let places: Vec<usize> = columns.iter().filter_map(|column| self.place(column)).collect();
        let runs = self.rows.chunk_by(|a, b| places.iter().all(|&place| a[place] == b[place]));
        runs.map(|rows| Self { columns: self.columns, rows: rows.to_vec() }).collect()
    }

    /// The rows of each value of a column of numbers, in rising order.
    pub(super) fn groups(&self, column: &str) -> Vec<Self> {
        self.sorted_by(column).runs(&[column])
    }
}

/// At most `most` of the items, evenly spread from the first to the last.
pub(super) fn spread<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    if items.len() <= most {
        return items.to_vec();
    }
    (0..most).map(|index| items[index * (items.len() - 1) / (most - 1)].clone()).collect()
}
