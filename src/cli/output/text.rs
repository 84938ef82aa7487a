//! Lines on standard output, files, and the unit of the times in them.

use std::{
    fs::File,
    io::{self, Write},
    path::Path,
    time::Duration,
};

use anyhow::Context;
use framewright::Event;

/// Prints a line. A reader that has gone, such as `head`, is no error.
pub fn print(text: impl std::fmt::Display) -> anyhow::Result<()> {
    match writeln!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).context("cannot print"),
        _ => Ok(()),
    }
}

pub fn write_file(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> anyhow::Result<()> {
    framewright::write_file(path, write).with_context(|| format!("cannot write {}", path.display()))
}

/// A driver's message or a user's name for something can hold line breaks and terminal escapes.
pub fn one_line(text: &str) -> String {
    text.split(char::is_control).map(str::trim).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

/// What went wrong, if the event tells of something that did.
pub fn trouble(event: Event) -> Option<String> {
    match event {
        Event::GpuError(error) => Some(error.to_string()),
        Event::ShaderError(error) => Some(error.to_string()),
        Event::DeviceLost { reason, .. } => Some(format!("the device was lost and replaced: {reason}")),
        _ => None,
    }
}

pub fn millis(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}
