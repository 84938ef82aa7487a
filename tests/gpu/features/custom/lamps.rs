//! A feature that casts shadows, and says where those have changed.

use std::sync::Arc;

use framewright::{extension::*, glam::*, *};
use parking_lot::Mutex;

use crate::support::rig::*;

/// Notes the shadow views that it is asked about. Its data is the box that changed in the frame which carries that.
struct Caster {
    changed: Option<Arc<Aabb>>,
    seen: Arc<Mutex<Vec<ViewId>>>,
}

impl Feature for Caster {
    type Data = Aabb;

    const VIEWS: &[ViewKind] = &[ViewKind::Shadow];

    fn extract(&mut self, changed: Arc<Aabb>) {
        self.changed = Some(changed);
    }

    fn changed_casters(&self, changed: &mut ChangedCasters<'_>) {
        self.changed.iter().for_each(|bounds| changed.add(**bounds));
    }

    fn queue(&mut self, view: &View, _: &mut Queue<'_, Self>) {
        self.seen.lock().push(view.id());
    }

    fn cleanup(&mut self) {
        self.changed = None;
    }
}

#[test]
fn only_the_lamps_that_see_a_change_draw_their_maps_again_and_their_views_keep_their_ids() {
    for shift in [0.0, 5000.0] {
        let seen = Arc::<Mutex<Vec<ViewId>>>::default();
        let shared = Arc::clone(&seen);
        let mut rig = Rig::with(config().with_feature(move |_| Caster { changed: None, seen: Arc::clone(&shared) }));
        for x in [-20.0, 20.0] {
            let lamp = Light::spot(vec3(x, 0.0, 10.0), Vec3::NEG_Z, 0.4, 100.0).with_range(15.0);
            rig.scene.add_light(lamp.with_shadows(Shadows::within(200.0).with_resolution(64))).unwrap();
        }
        rig.scene.shift_origin(Vec3::X * shift).unwrap();
        let mut redrawn = |changed_at: Option<f32>| {
            let around = |x: f32| Aabb { min: vec3(x - shift - 1.0, -1.0, 0.0), max: vec3(x - shift + 1.0, 1.0, 2.0) };
            changed_at.into_iter().for_each(|x| rig.scene.set_feature_data(around(x)));
            rig.draw();
            std::mem::take(&mut *seen.lock())
        };
        let both = redrawn(None);
        assert!(both.len() == 2 && both[0] != both[1]);
        assert_eq!([None, Some(0.0)].map(&mut redrawn), [[], []]);
        assert_eq!([Some(-20.0), Some(20.0)].map(&mut redrawn), [[both[0]], [both[1]]]);
        assert_eq!(redrawn(Some(f32::NAN)), both);
    }
}
