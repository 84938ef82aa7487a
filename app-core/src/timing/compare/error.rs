//! Why runs could not be compared.

use std::io;

/// Why a report's JSON could not be read, or runs could not be compared.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CompareError {
    /// The reader failed.
    #[error("it cannot be read: {0}")]
    Read(io::ErrorKind),
    /// It has more than this many bytes, which no report does.
    #[error("it is larger than any report, at over {} MiB", .0 >> 20)]
    TooLarge(u64),
    /// It is not JSON, or is cut short. This holds the parser's complaint.
    #[error("it is not valid JSON: {0}")]
    NotJson(String),
    /// It is JSON of some other kind.
    #[error("it is JSON, but not one Framewright report as `Report::write_json` or `bench --json` writes it")]
    NotAReport,
    /// It has this format, which is a later release's.
    #[error("it is a report of format {0}: use a newer Framewright")]
    Newer(u64),
    /// This field holds what it cannot, such as a negative time.
    #[error("its field `{0}` does not hold what a report has there")]
    BadField(String),
    /// The run did not draw two frames in a row.
    #[error("its run has no frame time, since it did not draw two frames in a row")]
    NoFrames,
    /// One side of the comparison is empty.
    #[error("a comparison needs at least one run on each side")]
    NoRuns,
    /// The threshold is negative, or no number.
    #[error("the threshold must be zero or more percent")]
    BadThreshold,
}
