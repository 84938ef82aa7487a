//! Where light comes from, and what stops it.

mod ambient;
mod clusters;
mod environment;
mod fog;
mod lamps;
mod lights;
mod shadows;
