//! Where frames go, and what is read back.

mod host;
mod picking;
mod presentation;
mod surface;
mod windows;
