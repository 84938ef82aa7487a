//! Losing the device at a chosen frame.

use std::sync::Arc;

use framewright::{
    Event,
    extension::{Feature, Prepare, Queue, View},
};

use super::rig::{Rig, assert_same};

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

/// For a rig that has a [`Saboteur`].
#[track_caller]
pub fn assert_survives_a_lost_device(rig: &mut Rig) {
    let before = rig.draw();
    rig.scene.set_feature_data(Fuse::default());
    assert!(matches!([rig.frame().1, rig.frame().1].concat()[..], [Event::DeviceLost { .. }]));
    assert_same(&rig.draw(), &before);
}
