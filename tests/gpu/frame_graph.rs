//! Every piece of GPU work is a node, with an owner and a time.

use std::{fmt, sync::Arc, time::Duration};

use framewright::{glam::*, graph::Effects, *};
use parking_lot::Mutex;
use tracing_subscriber::layer::{Context, SubscriberExt};

use crate::support::rig::*;

/// A sun, a torch, a minimap and a pane of glass, with bloom and a HUD.
fn courtyard(config: Config) -> Rig {
    let mut rig = Rig::with(config);
    rig.renderer.set_graph(Effects::default().with_bloom().graph().unwrap()).unwrap();
    rig.square(Material::default(), 60.0, [0.0; 3]);
    let mut glass = Material::default().with_transmission(Transmission::new(1.0));
    glass.roughness = 0.0;
    rig.square(glass, 10.0, [0.0, 0.0, 20.0]);
    let mut shadows = Shadows::within(200.0).with_resolution(64);
    shadows.cascades = 1;
    rig.scene.add_light(Light::directional(Vec3::NEG_Z, 1.0).with_shadows(shadows)).unwrap();
    let torch =
        rig.scene.add_light(Light::spot(Vec3::Z * 30.0, Vec3::NEG_Z, 0.5, 900.0).with_shadows(shadows)).unwrap();
    let map = rig.scene.add_texture(Texture::render_target(32, 32)).unwrap();
    let minimap = rig.scene.add_camera(flat_camera().with_target(map).with_mask(LayerMask(2))).unwrap();
    rig.scene.add_sprite(Sprite::new(map).in_hud(), Vec2::ZERO).unwrap();
    rig.scene.set_name(torch, "torch").unwrap();
    rig.scene.set_name(minimap, "minimap").unwrap();
    rig.scene.set_name(rig.camera, "player").unwrap();
    rig
}

/// The nodes of the newest frame, each with its time.
fn nodes(rig: &mut Rig) -> Vec<(String, Duration)> {
    rig.renderer.flush().unwrap();
    let report = rig.renderer.report();
    report.recent_frames().last().unwrap().passes().map(|(name, time)| (name.to_owned(), time)).collect()
}

#[test]
fn nodes_bear_the_names_that_the_game_gave_their_owners() {
    let mut rig = courtyard(config().with_culling(Culling::Occlusion));
    let wall = rig.scene.add_texture(Texture::srgb(512, 512, vec![200; 512 * 512 * 4])).unwrap();
    rig.scene.set_name(wall, "wall").unwrap();
    rig.renderer.open_window(WindowId(2), Target::offscreen([8, 8])).unwrap();
    rig.scene.set_environment(Environment::new(EnvironmentMap::new(8, 4, vec![Vec3::ONE; 32]))).unwrap();
    rig.renderer.pick([1, 1]);
    rig.renderer.render_image(&mut rig.scene).unwrap();
    let nodes = nodes(&mut rig);
    let expected = "uploads,wall: uploads,wall: mipmaps,environment: filtering,cull,torch: lamp shadows,minimap: shadows,\
        minimap: render to texture,player: pick,player: shadows,player: pre-pass,player: occlusion,player: scene,\
        player: behind glass,bloom,player: hud,read-back,window 2: bloom";
    for name in expected.split(',') {
        assert!(nodes.iter().any(|(found, _)| found == name), "{name:?} is not among {nodes:#?}");
    }
}

#[test]
fn a_frame_of_very_many_passes_is_submitted_in_parts_and_all_of_it_is_timed() {
    let mut rig = Rig::new();
    rig.square(Material::unlit(Color::RED), 64.0, [0.0; 3]);
    let shadows = Shadows::within(200.0).with_resolution(16);
    for index in 0..100 {
        let lamp =
            rig.scene.add_light(Light::point(vec3(0.1 * index as f32, 0.0, 5.0), 1.0).with_shadows(shadows)).unwrap();
        rig.scene.set_name(lamp, &format!("lamp {index}")).unwrap();
    }
    for index in 0..63 {
        let target = rig.scene.add_texture(Texture::render_target(256, 256).with_sampler(Sampler::SMOOTH)).unwrap();
        let camera = rig.scene.add_camera(flat_camera().with_target(target)).unwrap();
        rig.scene.set_name(camera, &format!("monitor {index}")).unwrap();
    }
    assert_pixel(&rig.draw(), [32, 32], RED);
    let counters = rig.renderer.counters().unwrap();
    assert!(
        counters.render_passes > 1024 && counters.submissions == counters.render_passes.div_ceil(1024),
        "{counters:?}"
    );

    let nodes = nodes(&mut rig);
    let named = |end: &str| nodes.iter().filter(|(name, _)| name.ends_with(end)).count();
    assert_eq!([": lamp shadows", ": render to texture", "scene"].map(named), [100, 63, 1]);
    let whole = rig.renderer.report().recent_frames().last().unwrap().time(timing::FramePart::Gpu);
    assert_eq!(Some(nodes.iter().map(|(_, time)| *time).sum()), whole);
}

#[test]
fn uploading_hundreds_of_textures_stays_within_what_metal_allows_in_a_submission() {
    for side in [64, 300] {
        let mut rig = Rig::with(Config::default().with_backend(Backend::Noop));
        let texels = vec![255; (4 * side * side) as usize];
        (0..400).for_each(|_| _ = rig.scene.add_texture(Texture::srgb(side, side, texels.clone())).unwrap());
        let counters = rig.frame().0;
        assert!(counters.render_passes > 6 && counters.render_passes <= 1024 * counters.submissions, "{counters:?}");
    }
}

/// Keeps the newest graph that was logged.
struct Listener(Arc<Mutex<String>>);

impl<S: tracing::Subscriber> tracing_subscriber::Layer<S> for Listener {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        if event.metadata().target() == "framewright::frame_graph" {
            event.record(&mut |_: &tracing::field::Field, text: &dyn fmt::Debug| *self.0.lock() = format!("{text:?}"));
        }
    }
}

#[test]
fn the_picture_in_the_manual_is_what_the_code_prints() {
    let printed = Arc::<Mutex<String>>::default();
    tracing::subscriber::with_default(tracing_subscriber::registry().with(Listener(Arc::clone(&printed))), || {
        // Another test's thread, which has no subscriber, could be the first at the event and have it turned off.
        Rig::with(config().with_mode(Mode::Serial)).frame();
        tracing::callsite::rebuild_interest_cache();
        courtyard(own_choices().with_mode(Mode::Serial).with_culling(Culling::Occlusion)).frame();
    });
    let (printed, manual) = (printed.lock(), include_str!("../../docs/architecture.md"));
    assert!(manual.contains(&format!("```mermaid\n{printed}\n```")), "docs/architecture.md should have\n{printed}");
}
