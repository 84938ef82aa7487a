//! Running a workload under a made-up load, and what that costs the process.

pub mod kit;
pub mod load;
pub mod run;
pub mod usage;
