//! The C API, tested by C programs.

#![cfg(target_os = "linux")]

mod coverage;
mod header;
mod pictures;
mod program;
mod programs;
