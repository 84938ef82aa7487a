//! Stands in for the render worker where there can be none: natively, and without the `web-worker` feature.

use framewright_protocol::{AppEnd, Failure};
use framewright_server::server::{Settings, Started};

use crate::{Error, Target};

pub(super) enum RenderWorker {}

impl RenderWorker {
    pub async fn start(_: &Target, _: &Settings) -> Result<Option<(Self, AppEnd, Started)>, Error> {
        Ok(None)
    }

    pub fn wake(&self) {}

    pub fn crash(&self) -> Option<Failure> {
        None
    }
}
