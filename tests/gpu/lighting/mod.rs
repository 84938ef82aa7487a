//! Where light comes from, and what stops it.

mod environment;
mod lights;
mod shadows;
