//! The one error type of the crate.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why a call failed. The message names the cause and, where it can, what would work.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value, file or option cannot be used as given. The command exits with status 2.
    #[error("{0}")]
    Input(String),
    /// A result could not be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// The input was sound, but the computation did not reach a result.
    #[error("{0}")]
    Failed(String),
    /// The caller's progress callback asked to stop.
    #[error("interrupted")]
    Interrupted,
}

/// The result of a call that can fail with an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Says where bad input was found: a file, a line or a flag.
    pub(crate) fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            other => other,
        }
    }

    /// A file that the user named and we cannot read is bad input.
    pub(crate) fn unreadable(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn unwritable(path: &Path, source: std::io::Error) -> Self {
        let path = path.to_owned();
        Self::Write { path, source }
    }
}

/// Builds an [`Error::Input`] from a format string.
macro_rules! bad_input {
    ($($format:tt)*) => { $crate::error::Error::Input(format!($($format)*)) };
}

/// Returns an [`Error::Input`] unless the condition holds. State what must be true, so NaN fails.
macro_rules! require {
    ($condition:expr, $($format:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::bad_input!($($format)*));
        }
    };
}

pub(crate) use {bad_input, require};
