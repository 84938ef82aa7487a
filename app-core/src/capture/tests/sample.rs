//! What the version 1 fixture holds: every field and every variant, with values that tell neighbours apart.
//!
//! The file is frozen, so nothing here may depend on a default or on a built-in shape.

use std::{num::NonZeroU32, sync::Arc, time::Duration};

use framewright_protocol::*;
use glam::{Affine2, Affine3, Mat4, UVec2, Vec4, vec2, vec3};

use crate::capture::{AppTime, Origin, RecordedFrame};

const TINT: &str = "fn shade(surface: Surface) -> vec4f { return params.tint; }
fn displace(vertex: Vertex) -> Vertex { return vertex; }";

pub fn origin() -> Origin {
    Origin { release: "0.1.0".into(), device: "A device (Vulkan)".into(), size: UVec2::new(96, 64), hitch: None }
}

/// Three frames of one scene, and then one of another.
pub fn frames(first: SceneId, second: SceneId) -> Vec<RecordedFrame> {
    let changes = [Sample(first).everything(), Sample(first).edits(), Sample(first).empty(), Sample(second).square()];
    let modes = [PresentMode::Vsync, PresentMode::AdaptiveVsync, PresentMode::Mailbox, PresentMode::Immediate];
    let mut frames: Vec<_> = (changes.into_iter().zip(modes).zip([40, 41, 43, 44]))
        .map(|((changes, present_mode), frame)| {
            let output = Output { size: UVec2::new(96, 64), present_mode, frame_latency: 3, ..Output::default() };
            let time = AppTime { began: Duration::from_millis(16 * (frame - 40)), work: Duration::from_micros(frame) };
            let snapshot = FrameSnapshot { frame, changes, output, ..FrameSnapshot::default() };
            RecordedFrame { snapshot, time, ..RecordedFrame::default() }
        })
        .collect();
    frames[0].snapshot.changes.feature_data.push(FeatureData { value: Arc::new(()), type_name: "game::Grass" });
    frames[0].unrecorded.push("game::Grass".into());
    frames[1].snapshot.read_back = true;
    frames[1].snapshot.picks = vec![Pick { id: PickId(0), window: WindowId::MAIN, pixel: UVec2::new(5, 6) }];
    frames[1].snapshot.late_poses =
        vec![LatePose { camera: Sample(first).handle(0, 1), world_from_view: at(0.5, 4.0), ev100: None }];
    let mut running = RunningGraph::new(GraphSupport::default(), vec!["meter".into()]);
    running.set_graph(built_in_graph()).unwrap();
    running.write(&mut frames[0].snapshot.graph);
    running.set_attribute("bloom", "knee", Value::F32(0.125)).unwrap();
    running.write(&mut frames[1].snapshot.graph);
    running.set_graph(custom_graph()).unwrap();
    running.write(&mut frames[2].snapshot.graph);
    frames[2].snapshot.output.hidden = true;
    frames[3].snapshot.output.size = UVec2::new(48, 32);
    frames
}

fn built_in_graph() -> Graph {
    let set = |stage: Stage, names: &[&str]| {
        names.iter().zip([0.9_f32, 0.3, 0.2, 0.4]).fold(stage, |stage, (name, value)| stage.with_attribute(name, value))
    };
    let tone_map = |mapper: ToneMapper| set(Stage::tone_map(mapper).with_name(mapper.name()), &["exposure"]);
    let source = "@fragment fn fragment(pixel: Pixel) -> @location(0) vec4f {
        return textureSample(color, color_sampler, pixel.uv) * params.gain;
    }";
    let brighten = Stage::fullscreen("brighten", Shader::new("brighten.wgsl", source));
    let stages = [
        Stage::scene().with_output("color", BufferFormat::ANY.with_samples(4)),
        set(Stage::bloom(), &["threshold", "knee", "intensity", "spread"]),
        tone_map(ToneMapper::Neutral),
        tone_map(ToneMapper::Aces),
        tone_map(ToneMapper::Agx),
        tone_map(ToneMapper::Reinhard),
        set(Stage::fxaa(), &["threshold", "subpixel"]),
        Stage::color_matrix(Mat4::from_diagonal(Vec4::new(0.9, 0.8, 0.7, 1.0))),
        brighten.with_input("color", BufferFormat::COLOR).with_attribute("gain", Vec4::new(3.0, 3.0, 3.0, 1.0)),
        Stage::display(),
    ];
    Graph::chain(stages).unwrap()
}

fn custom_graph() -> Graph {
    let small = BufferFormat::new(Channels::Rg, TexelType::Unorm8).with_scale(0.5).with_mipmaps();
    let meter = Stage::custom("light meter", "meter")
        .with_input("distance", BufferFormat::new(Channels::R, TexelType::Depth32))
        .with_output("small", small.with_filter(Filter::Linear).with_wrap(Wrap::Mirror))
        .with_output("sum", BufferFormat::new(Channels::R, TexelType::Float32).with_storage())
        .with_output("count", BufferFormat::new(Channels::Rgba, TexelType::Uint32));
    let mut graph = Graph::chain([Stage::scene(), Stage::display()]).unwrap();
    graph.add(meter).unwrap();
    graph.connect_ports(("scene", "depth"), ("light meter", "distance")).unwrap();
    graph
}

fn at(x: f32, z: f32) -> Affine3 {
    Affine3::from_cols_array(&[1.0, 0.01, 0.02, 0.03, 0.9, 0.04, 0.05, 0.06, 1.1, x, 0.125, z])
}

fn skew(x: f32) -> Affine2 {
    Affine2::from_cols_array(&[1.0, 0.1, 0.2, 0.9, x, 0.3])
}

fn tone(r: f32) -> Color {
    Color { r, g: 0.4, b: 0.2, a: 0.9 }
}

fn row<T>(generation: u32, value: impl Into<T>) -> Row<T> {
    Some(Entry { generation: NonZeroU32::new(generation).unwrap(), value: value.into() })
}

fn table<T: Clone>(values: impl IntoIterator<Item = impl Into<T>>) -> Patch<Row<T>> {
    let mut patch = Patch::default();
    patch.push(0, &values.into_iter().map(|value| row(1, value)).collect::<Vec<_>>());
    patch
}

fn with<T>(mut value: T, edit: impl FnOnce(&mut T)) -> T {
    edit(&mut value);
    value
}

#[derive(Clone, Copy)]
struct Sample(SceneId);

impl Sample {
    fn handle<T>(self, slot: u32, generation: u32) -> Handle<T> {
        Address { slot, generation: NonZeroU32::new(generation).unwrap(), scene: self.0 }.handle()
    }

    fn empty(self) -> SceneChanges {
        let environment = with(Environment::DARK, |sky| (sky.intensity, sky.rotation) = (0.75, 0.25));
        SceneChanges { scene: self.0, environment, ..SceneChanges::default() }
    }

    fn lit_by_a_map(self) -> SceneChanges {
        let map = EnvironmentMap::new(2, 1, vec![vec3(0.1, 0.2, 0.3), vec3(0.4, 0.5, 0.6)]);
        with(self.empty(), |changes| changes.environment.map = Some(Arc::new(map)))
    }

    fn everything(self) -> SceneChanges {
        let mut changes = SceneChanges {
            is_full: true,
            tables: Tables {
                meshes: table(Self::meshes()),
                textures: table(Self::textures()),
                shaders: table([Shader::new("tint.wgsl", TINT)]),
                materials: table(self.materials()),
                instances: table((0..3).map(|slot| self.instance(slot, slot))),
                lights: table(Self::lights()),
                cameras: table(self.cameras()),
                sprites: table(self.sprites()),
                ..Tables::default()
            },
            lines: vec![Line::new(vec3(-2.0, -1.0, 0.1), vec3(2.0, -1.1, 0.2), tone(1.0))],
            ..self.lit_by_a_map()
        };
        changes.instances.push(3, &[None]);
        changes.transforms.push(0, &[at(-1.5, 0.0), at(0.0, 0.1), at(1.5, 0.2), at(9.0, 9.0)]);
        changes.poses.push(0, &[at(0.1, 0.0), at(0.2, 0.0)], &[0.25]);
        changes.sprite_positions.push(0, &[vec2(10.0, 12.0), vec2(80.0, 14.0)]);
        changes
    }

    /// A mesh goes in the same frame as its instance, and a slot is used again.
    fn edits(self) -> SceneChanges {
        let mut changes = self.lit_by_a_map();
        changes.meshes.push(2, &[None]);
        changes.instances.push(2, &[None, row(5, self.instance(1, 3))]);
        changes.transforms.push(0, &[at(-1.25, 0.0)]);
        changes.transforms.push(3, &[at(1.25, 0.0)]);
        changes.poses.push(0, &[], &[0.5]);
        changes.sprite_positions.push(1, &[vec2(78.0, 16.0)]);
        changes
    }

    /// An unlit green square in the middle of a blue picture.
    fn square(self) -> SceneChanges {
        let corners = vec![vec3(-0.5, -0.5, -1.0), vec3(0.5, -0.5, -1.0), vec3(0.5, 0.5, -1.0), vec3(-0.5, 0.5, -1.0)];
        let green = with(self.material(Shading::Unlit, AlphaMode::Opaque), |material| {
            (material.base_color, material.emissive) = (Color::GREEN, Color::BLACK);
        });
        let camera = with(self.camera(), |camera| {
            camera.world_from_view = Affine3::IDENTITY;
            camera.projection = Projection::Orthographic { height: 2.0, near: 0.5, far: 10.0 };
            camera.background = Background::Color(Color::BLUE);
        });
        let mut changes = SceneChanges {
            is_full: true,
            tables: Tables {
                meshes: table([Mesh::new(corners, vec![0, 1, 2, 0, 2, 3]).with_topology(Topology::Triangles)]),
                materials: table([green]),
                instances: table([self.instance(0, 0)]),
                cameras: table([camera]),
                ..Tables::default()
            },
            ..self.empty()
        };
        changes.transforms.push(0, &[Affine3::IDENTITY]);
        changes
    }

    fn meshes() -> Vec<Mesh> {
        let corners = vec![vec3(-0.6, -0.5, 0.0), vec3(0.6, -0.4, 0.0), vec3(0.0, 0.7, 0.0)];
        let plain = |topology| Mesh::new(corners.clone(), vec![0, 1, 2, 2, 1, 0]).with_topology(topology);
        let rigged = with(plain(Topology::Triangles), |mesh| {
            mesh.indices.truncate(3);
            mesh.normals = vec![vec3(0.0, 0.6, 0.8); 3];
            mesh.tangents = vec![[1.0, 0.0, 0.0, -1.0]; 3];
            mesh.uvs = vec![vec2(0.0, 1.0), vec2(1.0, 1.0), vec2(0.5, 0.0)];
            mesh.second_uvs = vec![vec2(0.25, 0.75); 3];
            mesh.colors = vec![[1.0, 0.9, 0.8, 0.7]; 3];
            mesh.joints = vec![[0, 1, 0, 0]; 3];
            mesh.joint_weights = vec![[0.75, 0.25, 0.0, 0.0]; 3];
            mesh.morph_targets = vec![with(MorphTarget::new(vec![vec3(0.0, 0.5, 0.0); 3]), |target| {
                (target.normals, target.tangents) = (vec![vec3(0.1, 0.0, 0.0); 3], vec![vec3(0.0, 0.0, 0.2); 3]);
            })];
        });
        let others = [Topology::TriangleStrip, Topology::Lines, Topology::LineStrip, Topology::Points].map(plain);
        [rigged].into_iter().chain(others).collect()
    }

    fn textures() -> [Texture; 3] {
        let sampler = |(magnify, minify), mipmaps, (wrap_u, wrap_v)| {
            with(Sampler::SMOOTH.with_anisotropy(1), |to| {
                (to.magnify, to.minify, to.mipmaps, to.wrap_u, to.wrap_v) = (magnify, minify, mipmaps, wrap_u, wrap_v);
            })
        };
        let (near, far) = ((Filter::Nearest, Filter::Linear), (Filter::Linear, Filter::Nearest));
        [
            Texture::srgb(2, 1, [250, 240, 230, 255, 200, 210, 220, 254]).with_sampler(sampler(
                near,
                Some(Filter::Nearest),
                (Wrap::Repeat, Wrap::Mirror),
            )),
            Texture::linear(1, 2, [128, 129, 255, 253, 127, 126, 250, 252]).with_sampler(sampler(
                far,
                Some(Filter::Linear),
                (Wrap::Mirror, Wrap::Clamp),
            )),
            Texture::render_target(16, 8).with_sampler(sampler(near, None, (Wrap::Clamp, Wrap::Repeat))),
        ]
    }

    fn material(self, shading: Shading, alpha_mode: AlphaMode) -> Material {
        with(Material::default(), |to| {
            (to.shading, to.alpha_mode, to.double_sided) = (shading, alpha_mode, true);
            (to.base_color, to.emissive) = (tone(0.8), tone(0.05));
            (to.metallic, to.roughness, to.normal_scale, to.occlusion_strength) = (0.1, 0.7, 0.3, 0.6);
        })
    }

    fn materials(self) -> Vec<Material> {
        let used = |slot, uv_set, x| {
            Some(with(TextureRef::from(self.handle(slot, 1)), |to| (to.uv_set, to.transform) = (uv_set, skew(x))))
        };
        let textured = with(self.material(Shading::Lit, AlphaMode::Mask(0.35)), |to| {
            to.base_color_texture = used(0, UvSet::First, 0.1);
            to.metallic_roughness_texture = used(1, UvSet::Second, 0.2);
            to.normal_texture = used(1, UvSet::First, 0.3);
            to.occlusion_texture = used(1, UvSet::Second, 0.4);
            to.emissive_texture = used(0, UvSet::First, 0.5);
        });
        let states = [
            (Blend::Replace, Some(Cull::None), DepthTest::Nearer),
            (Blend::Alpha, Some(Cull::Front), DepthTest::Farther),
            (Blend::Premultiplied, Some(Cull::Back), DepthTest::Equal),
            (Blend::Add, None, DepthTest::Always),
            (Blend::Multiply, None, DepthTest::Nearer),
        ];
        let custom = states.map(|(blend, cull, depth_test)| {
            let shading = with(CustomShading::new(self.handle(0, 1)), |to| {
                let values = [
                    ("gain", Value::F32(1.5)),
                    ("count", Value::U32(300)),
                    ("offset", Value::I32(-4)),
                    ("scroll", Value::Vec2(vec2(1.0, 2.0))),
                    ("wind", Value::Vec3(vec3(3.0, 4.0, 5.0))),
                    ("tint", Value::Vec4(Vec4::new(0.1, 0.3, 0.9, 1.0))),
                    ("warp", Value::Mat4(Mat4::from_cols_array(&std::array::from_fn(|index| index as f32)))),
                ];
                to.parameters = values.map(|(name, value)| (name.to_owned(), value)).into();
                to.textures = vec![("noise".into(), self.handle(1, 1))];
                (to.blend, to.cull, to.depth_test, to.depth_write) = (Some(blend), cull, depth_test, Some(false));
                (to.depth_bias, to.depth_bias_slope, to.displacement) = (-3, 0.5, 0.25);
                to.topology = Some(Topology::Triangles);
            });
            self.material(Shading::Custom(Box::new(shading)), AlphaMode::Opaque)
        });
        let glass = with(self.material(Shading::Unlit, AlphaMode::Blend), |to| to.double_sided = false);
        [textured, glass].into_iter().chain(custom).collect()
    }

    fn instance(self, mesh: u32, material: u32) -> Instance {
        with(Instance::new(self.handle(mesh, 1), self.handle(material, 1)), |to| {
            (to.mask, to.casts_shadow) = (LayerMask(5), mesh == 0);
        })
    }

    fn lights() -> [Light; 3] {
        let shadows = with(Shadows::within(12.0), |to| (to.cascades, to.resolution) = (2, 64));
        let spot = LightKind::Spot { inner_angle: 0.2, outer_angle: 0.6 };
        [(LightKind::Directional, None, Some(shadows)), (LightKind::Point, Some(7.0), None), (spot, Some(8.0), None)]
            .map(|(kind, range, shadows)| {
                with(Light::point(vec3(0.5, 1.0, 2.0), 1.5), |to| {
                    (to.kind, to.color, to.direction) = (kind, tone(0.6), vec3(0.1, -0.2, -1.0));
                    (to.range, to.shadows) = (range, shadows);
                })
            })
    }

    fn camera(self) -> Camera {
        with(Camera::new(Projection::Perspective { fov_y: 0.9, near: 0.25, far: f32::INFINITY }), |to| {
            (to.world_from_view, to.background, to.exposure) = (at(0.0, 4.0), Background::Sky, 1.0);
            to.viewport = Viewport::Fraction(Rect::new(0.0, 0.0, 1.0, 1.0));
            (to.order, to.mask, to.viewport_from_sprites) = (-2, LayerMask(7), skew(1.0));
        })
    }

    fn cameras(self) -> [Camera; 3] {
        let inset = with(self.camera(), |to| {
            (to.background, to.exposure, to.order, to.eye_separation) = (Background::Keep, 1.25, 3, Some(0.0625));
            to.viewport = Viewport::Pixels(Rect::new(60.0, 44.0, 32.0, 16.0));
        });
        let monitor = with(self.camera(), |to| {
            to.projection = Projection::Orthographic { height: 3.0, near: -1.0, far: 20.0 };
            (to.background, to.target) = (Background::Color(tone(0.3)), Some(self.handle(2, 1)));
        });
        [self.camera(), inset, monitor]
    }

    fn sprites(self) -> [Sprite; 2] {
        let sprite = |flip_x: bool| {
            with(Sprite::solid(tone(0.7), vec2(12.0, 9.0)), |to| {
                (to.flip_x, to.flip_y, to.anchor) = (flip_x, !flip_x, vec2(0.25, 0.75));
                (to.rotation, to.layer, to.mask) = (0.3, -1.5, LayerMask(3));
            })
        };
        let region = Some(Rect::new(1.0, 2.0, 14.0, 5.0));
        [sprite(false), with(sprite(true), |to| (to.texture, to.region) = (Some(self.handle(2, 1)), region))]
    }
}
