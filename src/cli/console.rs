//! Standard output and standard error.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::table::Table;

/// A line on standard error. Control characters from users' files do not reach the terminal.
pub(super) fn say(message: &str) {
    let printable = message.replace(|c: char| c.is_control() && c != '\n', " ");
    let _nowhere_to_complain = writeln!(std::io::stderr(), "{printable}");
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(&format!("warning: {warning}")));
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
pub(super) fn print(bytes: &[u8]) -> Result<()> {
    let mut output = std::io::stdout().lock();
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::unwritable(Path::new("standard output"), error))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_table(table: &Table, as_json: bool) -> Result<()> {
    match (as_json, std::io::stdout().is_terminal()) {
        (true, _) => print(table.json().as_bytes()),
        (false, true) => print(table.aligned().as_bytes()),
        (false, false) => print(&table.csv()),
    }
}

/// Runs a job with a progress bar, which appears on a terminal once the job has proved long.
pub(super) fn with_progress<T>(units: &str, job: impl FnOnce(Progress) -> T) -> T {
    let style = ProgressStyle::with_template("{bar:32} {human_pos}/{human_len} {msg}, {eta} left");
    let bar = ProgressBar::hidden()
        .with_style(style.expect("the template is valid"))
        .with_message(units.to_owned());
    let (start, shown) = (Instant::now(), std::sync::Once::new());
    let result = job(&|done, total| {
        if start.elapsed() > Duration::from_millis(400) {
            shown.call_once(|| bar.set_draw_target(indicatif::ProgressDrawTarget::stderr()));
        }
        bar.set_length(total as u64);
        bar.set_position(done as u64);
        true
    });
    bar.finish_and_clear();
    result
}
