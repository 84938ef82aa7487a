//! The `framewright` command, run as a user runs it.

mod bench;
mod check;
mod compare;
mod demo;
mod exhibit;
mod explain;
mod files;
mod limits;
mod replay;
