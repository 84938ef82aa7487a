//! Where light comes from, and what stops it.

mod clusters;
mod environment;
mod lights;
mod shadows;
