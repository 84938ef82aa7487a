//! What the version 3 fixture holds: that of version 2, and every field and variant that has come since.

use std::{num::NonZeroU32, sync::Arc, time::Duration};

use framewright_protocol::*;
use glam::Vec3;

use super::sample_2::{self, edit_last};
use crate::{capture::RecordedFrame, timing::FrameCost};

pub fn frames(first: SceneId, second: SceneId) -> Vec<RecordedFrame> {
    let mut frames = sample_2::frames(first, second);
    let changes = &mut frames[0].snapshot.changes;
    edit_last(&mut changes.textures, |texture| Arc::make_mut(texture).sampler.is_distance_field = true);
    let id = WindowId(300);
    let auto_exposure = Some(AutoExposure::default().with_compensation(0.5).with_range(1.0, 9.0));
    edit_last(&mut changes.cameras, |camera| (camera.window, camera.auto_exposure) = (id, auto_exposure));
    edit_last(&mut changes.lights, |light| *light = light.with_mask(LayerMask(5)).with_receivers(LayerMask(6)));
    edit_last(&mut changes.billboards, |set| (set.is_lit, set.sort_offset) = (true, -0.5));
    edit_last(&mut changes.materials, |material| Arc::make_mut(material).sort_offset = 0.25);
    edit_last(&mut changes.cameras, |camera| {
        *camera =
            camera.with_shadows(false).with_lamps(false).with_bounced_light(false).with_debug_view(DebugView::Lights)
    });
    add_marks(changes, first);
    let textures = changes.textures.rows().filter_map(|(slot, row)| Some((slot as u32, &row.as_ref()?.value)));
    let (slot, size) =
        textures.filter(|(_, it)| it.texels.bytes().is_none()).map(|(slot, it)| (slot, it.size)).next().unwrap();
    let texels = Vec::from_iter((0..size.element_product()).map(u32::to_le_bytes));
    changes.stills.push(Still { slot, size, texels: Arc::new(texels.into()) });
    let (render, gpu) = (Duration::from_micros(700), Some(Duration::from_micros(900)));
    frames[1].costs.push(FrameCost {
        frame: 40,
        render,
        gpu,
        triangles: Some(12),
        upload_bytes: 64,
        has_new_pipeline: true,
    });
    let snapshot = &mut frames[1].snapshot;
    snapshot.other_windows.push(WindowState { id, size: [24, 16].into(), hidden: true, read_back: true });
    snapshot.picks[1].window = id;
    snapshot.late_poses[0].ev100 = Some(7.5);
    snapshot.changes.bounced_light = Some(BouncedLight::with_spacing(0.75));
    frames[2].snapshot.changes.environment = Environment::sky(Atmosphere::default().with_haze(3.0));
    frames
}

fn add_marks(changes: &mut SceneChanges, scene: SceneId) {
    let generation = NonZeroU32::MIN;
    let in_first_slot = |generation| Address { slot: 0, generation, scene };
    let texture = in_first_slot(changes.textures.values().flatten().next().unwrap().generation).handle();
    let decal = Decal::on_surface(Some(texture), Vec3::X, Vec3::Y, 2.0).with_region(Rect::new(1.0, 0.0, 1.0, 2.0));
    let value = decal.with_color(Color::ORANGE).with_receivers(LayerMask(3)).with_order(-2);
    changes.decals.push(0, &[Some(Entry { generation, value })]);
    let value = Outline::around([in_first_slot(generation).handle()], Color::GREEN, 2.5).showing_through();
    changes.outlines.push(0, &[Some(Entry { generation, value })]);
    let lines =
        Lines::new(4.0).line(Vec3::ZERO, Vec3::ONE, Color::BLUE).with_transform(Transform::from_xyz(1.0, 2.0, 3.0));
    let value = lines.showing_through().with_mask(LayerMask(9));
    changes.lines.extend(value.placed());
    changes.line_sets.push(0, &[Some(Entry { generation, value })]);
}
