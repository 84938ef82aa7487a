//! What the command prints and writes, and how it ends.

pub mod claims;
pub mod exit;
pub mod json;
pub mod progress;
pub mod text;
