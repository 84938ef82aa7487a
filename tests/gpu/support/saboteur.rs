//! Losing the device at a chosen frame.

use std::sync::Arc;

use framewright::extension::{Feature, Prepare, Queue, View};

/// Destroys the device, once, when it is handed a fuse.
#[derive(Default)]
pub struct Saboteur(Option<Arc<Fuse>>);

#[derive(Default)]
pub struct Fuse(std::sync::OnceLock<()>);

impl Feature for Saboteur {
    type Data = Fuse;

    fn extract(&mut self, fuse: Arc<Fuse>) {
        self.0 = Some(fuse);
    }

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        self.0.iter().for_each(|fuse| *fuse.0.get_or_init(|| frame.gpu.device().destroy()));
    }

    fn queue(&mut self, _: &View, _: &mut Queue<'_, Self>) {}
}
