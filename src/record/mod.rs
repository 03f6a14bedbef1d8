//! Accelerograms and their files.
