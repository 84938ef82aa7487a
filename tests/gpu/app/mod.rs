//! The app side, where a test of it needs a device. The rest is tested in `app-core`.

pub mod capture;
mod flight;
mod model;
mod report_folder;
mod stills;
mod text;
mod timing;
mod without_waiting;
