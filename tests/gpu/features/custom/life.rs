//! When a feature is called, and what it is given.

use super::*;

/// Writes down each call that it gets.
struct Diary(Arc<Mutex<Vec<String>>>);

impl Diary {
    fn note(&self, call: impl Into<String>) {
        self.0.lock().push(call.into());
    }

    fn draw(&self, _: &mut TrackedPass<'_>, batch: Batch<'_>) {
        self.note(format!(
            "draw {:?} from {}",
            batch.items.iter().map(|item| item.draw_key).collect::<Vec<_>>(),
            batch.first
        ));
    }
}

impl Feature for Diary {
    type Data = u8;

    fn extract(&mut self, data: Arc<u8>) {
        self.note(format!("extract {data}"));
    }

    fn prepare(&mut self, _: &mut Prepare<'_>) {
        self.note("prepare");
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        self.note(format!("queue {:?}", view.kind()));
        let item = |draw_key: u32| PhaseItem { sort_key: SortKey::back_to_front(draw_key as f32, 0), draw_key };
        queue.extend(Phase::Transparent, Self::draw, [50, 150, 60].map(item));
    }

    fn phase_sort(&mut self, _: &mut Prepare<'_>, sorted: Sorted<'_>) {
        self.note(format!("sorted {:?}", sorted.items().map(|item| item.draw_key).collect::<Vec<_>>()));
    }

    fn cleanup(&mut self) {
        self.note("cleanup");
    }
}

#[test]
fn a_feature_is_called_stage_by_stage_and_set_up_again_after_a_lost_device() {
    let (calls, device) = (Arc::new(Mutex::new(Vec::new())), Arc::new(Mutex::new(None)));
    let shared = (Arc::clone(&calls), Arc::clone(&device));
    let mut rig = Rig::with(config().with_feature(move |setup| {
        *shared.1.lock() = Some(setup.gpu().device().clone());
        shared.0.lock().push("set up".to_owned());
        Diary(Arc::clone(&shared.0))
    }));
    rig.square(Material::unlit(Color::RED.with_alpha(0.5)), 10.0, Vec3::ZERO);
    let frame = "prepare; queue Color; sorted [150, 60, 50]; draw [150] from 0; draw [60, 50] from 1; cleanup";
    let calls_of_a_frame = |rig: &mut Rig| {
        rig.frame();
        std::mem::take(&mut *calls.lock()).join("; ")
    };
    rig.scene.set_feature_data::<u8>(1);
    rig.scene.set_feature_data::<u8>(2);
    rig.scene.set_feature_data::<u16>(3);
    assert_eq!(calls_of_a_frame(&mut rig), format!("set up; extract 2; {frame}"));
    // It has not asked for any view but a camera's.
    rig.renderer.pick(MIDDLE);
    assert_eq!(calls_of_a_frame(&mut rig), frame);
    device.lock().take().unwrap().destroy();
    assert_eq!(calls_of_a_frame(&mut rig), format!("set up; extract 2; {frame}"));
}

#[test]
fn a_feature_does_not_carry_one_scenes_data_into_another() {
    let mut rig = scripted(config());
    run(&mut rig, |kit, pass| kit.draw(pass, square(Vec3::ZERO, 10.0, Color::RED)));
    let mut other = Scene::new();
    for expected in [100, 0, 100] {
        assert_eq!(count(&rig.draw(), RED), expected);
        std::mem::swap(&mut rig.scene, &mut other);
    }
}

/// Covers each view with one of the scene's textures, through WGSL that can change.
struct Wallpaper {
    layout: wgpu::BindGroupLayout,
    pipeline: Option<Pipeline>,
    group: Option<wgpu::BindGroup>,
    data: Option<Arc<(TextureHandle, &'static str)>>,
}

impl Feature for Wallpaper {
    /// The texture, and an expression of its `texel`.
    type Data = (TextureHandle, &'static str);

    fn extract(&mut self, data: Arc<Self::Data>) {
        self.data = Some(data);
    }

    fn prepare(&mut self, frame: &mut Prepare<'_>) {
        let (texture, color) = **self.data.as_ref().unwrap();
        let view = wgpu::BindingResource::TextureView(frame.texture(texture).unwrap().0);
        self.group = Some(frame.gpu.bind_group("wallpaper", &self.layout, &[view]));
        let wgsl = "@group(1) @binding(0) var picture: texture_2d<f32>;
            @vertex fn vertex(b: Builtins) -> @builtin(position) vec4f {
                return vec4f(vec2f(vec2u(b.vertex % 2u, b.vertex / 2u)) * 4.0 - 1.0, 0.0, 1.0);
            }
            @fragment fn fragment() -> @location(0) vec4f { return paint(textureLoad(picture, vec2u(), 0)); }";
        let paint = format!("fn paint(texel: vec4f) -> vec4f {{\n return {color};\n}}");
        let desc = PipelineDesc::new("wallpaper", ShaderSource::new("main.wgsl", wgsl).and("paint.wgsl", &paint));
        let new = frame.setup().pipeline(desc.with_bind_group(&self.layout));
        self.pipeline.get_or_insert_with(|| new.clone()).replace(new);
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        let draw: DrawFunction<Self> = |this, pass, _| {
            pass.set_pipeline(this.pipeline.as_ref().unwrap());
            pass.set_bind_group(1, this.group.as_ref().unwrap(), &[]);
            pass.draw(0..3, 0..1);
        };
        if !view.draws_into(self.data.as_ref().unwrap().0) {
            queue.add(Phase::Opaque, draw, PhaseItem { sort_key: SortKey::by_state(0, 0), draw_key: 0 });
        }
    }
}

#[test]
fn a_feature_can_show_a_cameras_texture_and_reload_its_own_shader() {
    let mut rig = Rig::with(config().with_feature(|setup| {
        let layout = setup.gpu().bind_group_layout("wallpaper", &[(ShaderStages::FRAGMENT, bindings::TEXTURE)]);
        Wallpaper { layout, pipeline: None, group: None, data: None }
    }));
    let texture = rig.scene.add_texture(Texture::render_target(4, 4)).unwrap();
    rig.scene.add_camera(flat_camera().with_target(texture).with_background(Color::RED)).unwrap();
    for (color, is_broken, expected) in [("texel", false, RED), ("texel.", true, RED), ("texel.bgra", false, BLUE)] {
        rig.scene.set_feature_data((texture, color));
        let place = |event| match event {
            Event::ShaderError(error) => (error.file, error.line),
            other => panic!("{other:?}"),
        };
        let errors: Vec<_> = rig.frame().1.into_iter().map(place).collect();
        assert_eq!(errors, Vec::from_iter(is_broken.then(|| ("paint.wgsl".to_owned(), Some(2)))));
        assert_eq!(count(&rig.draw(), expected), 64 * 64);
    }
}
