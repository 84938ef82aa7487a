//! The groups of flags that commands share.

pub mod capture;
pub mod device;
pub mod display;
pub mod exhibit;
pub mod limits;
pub mod parse;
pub mod post;
pub mod report;
