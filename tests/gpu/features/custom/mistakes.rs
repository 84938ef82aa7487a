//! What a feature gets wrong arrives as one event.

use super::*;

type Mistake = fn(&Kit, &mut TrackedPass<'_>);

/// Makes a mistake on several frames, and returns the one error that it gave and the last picture.
fn error_of(rig: &mut Rig, mistake: Mistake, is_bundled: bool) -> (String, Image) {
    run(rig, move |kit, pass| if is_bundled { pass.bundle(|pass| mistake(kit, pass)) } else { mistake(kit, pass) });
    let [.., image] = [(); 3].map(|()| rig.renderer.render_image(&mut rig.scene).unwrap());
    match &rig.renderer.events().collect::<Vec<_>>()[..] {
        [Event::GpuError(GpuError::Validation(message))] => (message.clone(), image),
        events => panic!("{events:?}"),
    }
}

#[test]
fn a_draw_that_lacks_something_is_one_event_and_the_rest_of_the_frame_is_drawn() {
    const ANY: Square = [Vec4::splat(9.0); 2];
    let mistakes: [(&str, Mistake); 7] = [
        ("before a pipeline", |_, pass| pass.draw(0..4, 0..1)),
        ("\"squares\" was drawn with before bind group 1", |kit, pass| {
            pass.set_pipeline(&kit.pipeline);
            place(pass, ANY);
        }),
        ("before vertex buffer 0", |kit, pass| {
            pass.set_pipeline(&kit.pipeline);
            pass.set_bind_group(1, &kit.groups[0], &[]);
            place(pass, ANY);
        }),
        ("before an index buffer", |kit, pass| {
            kit.bind(pass);
            pass.set_immediates(&ANY);
            pass.draw_indexed(0..3, 0, 0..1);
        }),
        ("before immediates", |kit, pass| {
            kit.bind(pass);
            pass.set_immediates(&ANY);
            pass.set_pipeline(&kit.inverse);
            pass.draw(0..4, 0..1);
        }),
        ("takes 32 bytes of immediates, not 16", |kit, pass| {
            kit.bind(pass);
            pass.set_immediates(&Vec4::ONE);
            pass.draw(0..4, 0..1);
        }),
        ("nothing at offset 16", |kit, pass| {
            pass.set_vertex_buffer(0, &kit.buffers[0], 16);
            kit.draw(pass, ANY);
        }),
    ];
    for (config, is_bundled) in
        devices().into_iter().take(2).flat_map(|config| [(config.clone(), false), (config, true)])
    {
        let mut rig = scripted(config);
        rig.square(Material::unlit(Color::RED), 10.0, Vec3::ZERO);
        rig.scene.add_sprite(Sprite::solid(Color::BLUE, Vec2::splat(2.0)), Vec2::ONE).unwrap();
        let expected = rig.draw();
        for (words, mistake) in mistakes {
            let (message, image) = error_of(&mut rig, mistake, is_bundled);
            assert!(message.contains(words), "{message}");
            assert_same(&image, &expected);
        }
    }
}

#[test]
fn a_mistake_that_only_wgpu_sees_is_one_event_even_in_a_bundle_and_later_frames_are_whole() {
    let mistakes: [(&str, Mistake); 2] = [
        ("foreign", |kit, pass| {
            kit.bind(pass);
            pass.set_bind_group(1, &kit.foreign_group, &[]);
            place(pass, square(Vec3::ZERO, 1.0, Color::RED));
        }),
        ("Instance 9", |kit, pass| {
            kit.draw(pass, square(Vec3::ZERO, 1.0, Color::RED));
            pass.draw(0..4, 0..9);
        }),
    ];
    for is_bundled in [false, true] {
        let mut rig = scripted(config());
        for (step, (words, mistake)) in (1..).zip(mistakes) {
            // It is uploaded in a frame that wgpu refuses.
            rig.square(Material::unlit(Color::GREEN), 2.0, Vec3::X * 4.0 * step as f32);
            let (message, _) = error_of(&mut rig, mistake, is_bundled);
            assert!(message.contains(words), "{message}");
            run(&mut rig, |_, _| {});
            assert_eq!(count(&rig.draw(), GREEN), 4 * step);
        }
    }
}

#[test]
fn immediates_that_would_only_suit_some_devices_are_refused_on_all() {
    type Edit = fn(PipelineDesc) -> PipelineDesc;
    let edits: [(&str, Edit); 3] = [
        ("`Square` takes 32 bytes", |desc| desc.with_immediates::<Vec4>("Square")),
        ("and not 192", |desc| desc.with_immediates::<[Mat4; 3]>("Square")),
        ("bind group 3 free", |desc| {
            let layout = desc.bind_groups[0].clone();
            desc.with_bind_group(&layout).with_bind_group(&layout)
        }),
    ];
    for (config, (words, edit)) in devices().iter().take(2).flat_map(|config| edits.map(|edit| (config.clone(), edit)))
    {
        let mut rig = scripted_with(config, edit);
        run(&mut rig, |kit, pass| kit.draw(pass, square(Vec3::ZERO, 10.0, Color::RED)));
        let events = rig.frame().1;
        let [Event::ShaderError(error)] = &events[..] else { panic!("{events:?}") };
        assert!(error.file == "squares.wgsl" && error.message.contains(words), "{error}");
        assert_eq!(count(&rig.draw(), RED), 0);
    }
}
