//! How long jobs report their advance and learn that they should stop.

use crate::error::{Error, Result};

/// Called with the units of work done and their total. Returning `false` stops the job with
/// [`Error::Interrupted`]. Pass `&|_, _| true` to ignore progress.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) -> bool + Sync);

/// Tells the caller how far the job is, and fails if it wants no more.
pub(crate) fn advance(progress: Progress, done: usize, total: usize) -> Result<()> {
    if progress(done, total) { Ok(()) } else { Err(Error::Interrupted) }
}
