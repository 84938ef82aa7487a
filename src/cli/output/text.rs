//! Lines on standard output, files, and the unit of the times in them.

use std::{
    fs::File,
    io::{self, Write},
    path::Path,
    time::Duration,
};

use anyhow::Context;

/// Prints a line. A reader that has gone, such as `head`, is no error.
pub fn print(text: impl std::fmt::Display) -> anyhow::Result<()> {
    match writeln!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).context("cannot print"),
        _ => Ok(()),
    }
}

pub fn write_file(path: &Path, write: impl FnOnce(File) -> io::Result<()>) -> anyhow::Result<()> {
    File::create(path).and_then(write).with_context(|| format!("cannot write {}", path.display()))
}

pub fn millis(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}
