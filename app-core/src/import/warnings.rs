//! What an import has left out or mended, and whether it may carry on after that.

use std::{cell::RefCell, fmt::Display};

use super::{ImportError, Result, error::line_of};

/// Past this many, a file is broken in bulk and more lines would tell nothing new.
const MAX_WARNINGS: usize = 64;
/// Room for a place, a long path and a cause.
const MAX_WARNING_CHARS: usize = 600;

pub(super) struct Warnings {
    is_strict: bool,
    lines: RefCell<Vec<String>>,
    first_excused: RefCell<Option<ImportError>>,
}

impl Warnings {
    pub fn new(is_strict: bool) -> Self {
        Self { is_strict, lines: RefCell::default(), first_excused: RefCell::default() }
    }

    pub fn add(&self, text: impl Display) {
        let mut lines = self.lines.borrow_mut();
        if lines.len() <= MAX_WARNINGS {
            let line = line_of(MAX_WARNING_CHARS, text);
            if !lines.contains(&line) {
                let is_full = lines.len() == MAX_WARNINGS;
                lines.push(if is_full { "further warnings are left out".into() } else { line });
            }
        }
    }

    /// Gives `fault` back if the import may carry on after it, and fails with it otherwise.
    pub fn allow(&self, fault: ImportError) -> Result<ImportError> {
        if self.is_strict || fault.is_forbidden() { Err(fault) } else { Ok(fault) }
    }

    /// Warns of `fault` and of what is done about it, if the import may carry on.
    pub fn excuse(&self, fault: ImportError, outcome: impl Display) -> Result<()> {
        let fault = self.allow(fault)?;
        self.add(format_args!("{fault}; {outcome}"));
        self.first_excused.borrow_mut().get_or_insert(fault);
        Ok(())
    }

    pub fn take_first_excused(&self) -> Option<ImportError> {
        self.first_excused.take()
    }

    pub fn take(&self) -> Vec<String> {
        self.lines.take()
    }
}
