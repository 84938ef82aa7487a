//! What tests in several folders use. What the benchmarks use too is in `tests/testbed`.

#[cfg(unix)]
pub mod allocator;
pub mod command;
pub mod reference;
pub mod rig;
pub mod saboteur;
pub mod script;
pub mod window;
pub mod workload;

/// A capture that the first release wrote.
pub const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/app-core/src/capture/tests/version-1.fwcap");
