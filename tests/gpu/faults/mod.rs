//! What goes wrong in threaded renderers, provoked for real. A [`Rig`](crate::rig::Rig)'s watchdog fails a hang.

mod device;
mod hand_off;
mod limits;
mod loading;
pub mod script;
mod surface;
mod threads;
