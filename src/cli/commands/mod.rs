//! One module for each command: its own flags, and what it does.

pub mod bench;
pub mod check;
pub mod compare;
pub mod demo;
pub mod devices;
pub mod explain;
pub mod render;
pub mod replay;
pub mod sweep;
pub mod view;
