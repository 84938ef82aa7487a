//! A report as files: JSON, a Chrome trace, CSV and an HTML page. Names that users give stay text in each.

mod csv;
mod html;
pub(super) mod json;
pub(super) mod page;
mod plot;
mod timeline;
pub(super) mod times;
mod trace;

use std::io::{self, BufWriter, Write};

use super::Report;

/// To put one of these in a file without risking the last, call it inside `framewright::write_file`.
impl Report {
    /// Writes the summary as one JSON object, which [`RunTimes::read`](super::RunTimes::read) takes for a comparison.
    /// Times are in milliseconds, and what is not known is `null`.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| writeln!(out, "{}", json::to_json(self)))
    }

    /// Writes the latest frames and those around the worst hitches as Chrome trace JSON, which Perfetto opens. It has
    /// tracks for each of the game's threads, the render side, the GPU and the display, and an arrow that follows each frame across them.
    pub fn write_trace(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| trace::write(&self.kept_frames(), out))
    }

    /// Writes a row of CSV for each of the latest frames and those around the worst hitches, with PresentMon's column
    /// names where the meaning is the same. What is not known is `NA`.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| csv::write(&self.kept_frames(), out))
    }

    /// Writes one self-contained page: the summary, the stretches, plots of frame time and latency, and timelines.
    pub fn write_html(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| out.write_all(html::page(self).as_bytes()))
    }
}

pub(super) fn buffered(out: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    write(&mut out)?;
    out.flush()
}
