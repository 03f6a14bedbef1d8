//! A run's results, which go to the output folder, to the calling program, or to both.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::args::FormatArgs;
use super::host::{Caller, RowKeeper};
use super::staging::Staging;
use crate::error::Result;
use crate::record::{Spectra, Trace};
use crate::report::Report;
use crate::scenario::Scenario;
use crate::table::{Cell, MarkedFile, Table};

/// A user's text as a file name: letters of any script, digits, `.`, `_` and `-`.
pub(super) fn safe_name(text: &str) -> String {
    let words =
        text.split(|c: char| !(c.is_alphanumeric() || "._".contains(c))).filter(|word| !word.is_empty());
    let joined = words.collect::<Vec<_>>().join("-");
    let cut: String = joined.char_indices().take_while(|(at, _)| *at < 120).map(|(_, c)| c).collect();
    let name = cut.trim_matches(['.', '-']);
    // Windows keeps these names for devices, whatever ending follows.
    let stem = name.split('.').next().unwrap_or_default().to_uppercase();
    let port = stem.strip_suffix(char::is_numeric).unwrap_or_default();
    match name {
        "" => "unnamed".into(),
        _ if ["CON", "PRN", "AUX", "NUL"].contains(&stem.as_str()) || ["COM", "LPT"].contains(&port) => {
            format!("_{name}")
        }
        _ => name.into(),
    }
}

/// What is only for the disk is passed as a closure, so that it costs nothing without one.
pub(super) struct Folder<'a> {
    pub(super) staging: Option<Staging>,
    pub(super) caller: Option<&'a dyn Caller>,
}

/// A table that is written as its rows come.
pub(super) struct Rows<'a> {
    name: String,
    file: Option<(&'a Staging, BufWriter<MarkedFile>)>,
    keep: Option<RowKeeper<'a>>,
    line: Vec<u8>,
}

impl Rows<'_> {
    pub(super) fn push(&mut self, row: &[Cell]) -> Result<()> {
        self.keep.iter_mut().for_each(|keep| keep(row));
        let Some((staging, file)) = &mut self.file else { return Ok(()) };
        self.line.clear();
        Cell::push_csv_row(&mut self.line, row);
        file.write_all(&self.line).map_err(|error| staging.failure(&self.name, error))
    }

    pub(super) fn finish(self) -> Result<()> {
        let Some((staging, mut file)) = self.file else { return Ok(()) };
        file.flush().map_err(|error| staging.failure(&self.name, error))
    }
}

impl Folder<'_> {
    /// Where the results will be on the disk.
    pub(super) fn target(&self) -> Option<&Path> {
        self.staging.as_ref().map(Staging::target)
    }

    /// Runs `work` only if the results go to the disk.
    pub(super) fn on_disk(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        if self.staging.is_some() { work() } else { Ok(()) }
    }

    /// `name` may start with one subfolder.
    pub(super) fn file(
        &self,
        name: &str,
        contents: impl FnOnce(&mut BufWriter<MarkedFile>) -> io::Result<()>,
    ) -> Result<()> {
        let Some(staging) = &self.staging else { return Ok(()) };
        staging.fill(name, contents)
    }

    pub(super) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.file(name, |file| file.write_all(contents.as_ref()))
    }

    pub(super) fn table(&self, name: &str, table: &Table) -> Result<()> {
        let mut rows = self.rows(name, &table.columns)?;
        table.rows.iter().try_for_each(|row| rows.push(row))?;
        rows.finish()
    }

    /// Gives the caller a table, of which the file is written some other way.
    pub(super) fn keep(&self, name: &str, columns: &[String], rows: impl Iterator<Item: AsRef<[Cell]>>) {
        if let Some(mut keep) = self.keeper(name, columns) {
            rows.for_each(|row| keep(row.as_ref()));
        }
    }

    fn keeper(&self, name: &str, columns: &[String]) -> Option<RowKeeper<'_>> {
        Some(self.caller?.keep_table(name.trim_end_matches(".csv"), columns))
    }

    pub(super) fn rows(&self, name: &str, columns: &[String]) -> Result<Rows<'_>> {
        let open = |staging| Result::Ok((staging, Staging::create(staging, name)?));
        let file = self.staging.as_ref().map(open).transpose()?;
        let mut rows = Rows { name: name.into(), file, keep: None, line: Vec::new() };
        rows.push(&Vec::from_iter(columns.iter().map(|name| name.as_str().into())))?;
        Ok(Rows { keep: self.keeper(name, columns), ..rows })
    }

    pub(super) fn spectra(&self, name: &str, spectra: &Spectra) -> Result<()> {
        let mut rows = self.rows(name, &Spectra::columns())?;
        spectra.for_each_row(|row| rows.push(row))?;
        rows.finish()
    }

    /// A file in each format. `name` has no ending and may start with a subfolder, which a caller does not
    /// see. `order` sorts the records for it.
    pub(super) fn record(
        &self,
        order: [usize; 3],
        name: &str,
        trace: &Trace,
        formats: &FormatArgs,
    ) -> Result<()> {
        let bare = name.split_once('/').map_or(name, |(_, bare)| bare);
        self.caller.iter().for_each(|caller| caller.keep_record(order, bare, trace));
        self.on_disk(|| {
            formats.formats().iter().try_for_each(|format| {
                let contents = format.encode_in(trace, formats.output_units)?;
                self.write(&format!("{name}.{}", format.extension()), contents)
            })
        })
    }

    /// `text` is the scenario's file, with its comments.
    pub(super) fn scenario(&self, scenario: &Scenario, text: &str) -> Result<()> {
        self.caller.iter().for_each(|caller| caller.keep_scenario(scenario));
        self.write("scenario.toml", text)
    }

    pub(super) fn report(&self, report: impl FnOnce() -> Result<Report>) -> Result<()> {
        self.on_disk(|| report()?.files().iter().try_for_each(|(name, text)| self.write(name, text)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_safe_in_any_script() {
        for (text, name) in [
            ("North Tehran", "North-Tehran"),
            ("<b>=1+1", "b-1-1"),
            ("../../x", "x"),
            ("تبریز ۱", "تبریز-۱"),
            ("/", "unnamed"),
        ] {
            assert_eq!(safe_name(text), name);
        }
    }
}
