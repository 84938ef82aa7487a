//! Times and names as they are printed.

use std::{fmt, time::Duration};

/// Shows a time in milliseconds, with enough digits that a short one does not read as zero. The
/// alternate form leaves out the unit.
#[derive(Clone, Copy)]
pub(super) struct Millis(pub Duration);

impl fmt::Display for Millis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if f.alternate() { "" } else { " ms" };
        f.pad(&match self.0.as_secs_f64() * 1e3 {
            0.0 => format!("0{unit}"),
            ..0.0005 => format!("<0.001{unit}"),
            millis @ ..1.0 => format!("{millis:.3}{unit}"),
            millis => format!("{millis:.2}{unit}"),
        })
    }
}

/// A terminal would obey control characters.
pub(super) fn printable(name: &str) -> String {
    name.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}
