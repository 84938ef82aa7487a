//! A small game that keeps up with a 60 Hz display, for causes to be planted in.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    thread::sleep,
    time::{Duration, Instant},
};

use anyhow::Result;
use fastrand::Rng;
use framewright::{
    extension::*,
    glam::Vec3,
    timing::{FrameStage, Profiler, VirtualDisplay},
    *,
};
use framewright_workloads::{Animation, Workload};

pub const SIZE: [u32; 2] = [192, 108];
const REFRESH: Duration = Duration::from_nanos(1_000_000_000 / 60);
const HOSTS: [(Workload, usize); 6] = [
    (Workload::Sparse, 1000),
    (Workload::Moving, 1000),
    (Workload::Churn, 1000),
    (Workload::Varied, 60),
    (Workload::Glass, 300),
    (Workload::Characters, 2),
];
/// Innocent things and culprits take their names from the same list.
const NAMES: [&str; 24] = [
    "anvil", "barrel", "candle", "drake", "ember", "ferry", "gravel", "harbour", "ivy", "jester", "kiln", "lichen",
    "marsh", "nettle", "orchard", "pylon", "quarry", "raven", "sluice", "thistle", "urchin", "vault", "willow",
    "yarrow",
];

pub struct Game {
    pub renderer: Renderer,
    pub scene: Scene,
    pub profiler: Profiler,
    pub host: Workload,
    pub camera: CameraHandle,
    /// How long the display's acquire and present are to stall, in microseconds.
    pub stalls: Arc<[AtomicU64; 2]>,
    /// The camera is held still, so that what is planted stays in sight.
    pose: glam::Affine3,
    animation: Box<dyn Animation>,
    names: Vec<&'static str>,
    innocent_spans: [&'static str; 2],
    frame: u64,
}

impl Game {
    pub fn new(random: &mut Rng, can_stall: bool) -> Result<Self> {
        let (stalls, mut names) = (Arc::<[AtomicU64; 2]>::default(), NAMES.to_vec());
        random.shuffle(&mut names);
        let display = VirtualDisplay::new(60.0)?.with_presentation_times(random.bool());
        let target = match can_stall {
            true => Target::swapchain(StallingDisplay::new(Arc::clone(&stalls)), SIZE),
            false => Target::virtual_display(display, SIZE),
        };
        let config = Config::default().with_feature(|_| Weather::default()).with_feature(|_| Crowd::default());
        let (mut renderer, mut scene) = (Renderer::new(target, config)?, Scene::new());
        renderer.set_refresh_rate(Some(60.0))?;
        let (host, count) = HOSTS[random.usize(..HOSTS.len())];
        let mut animation = host.populate(&mut scene, count, None)?;
        animation.update(&mut scene, 0)?;
        let (camera, pose) =
            scene.iter::<Camera>().map(|(it, camera)| (it, camera.world_from_view)).next().expect("it has one");
        let (profiler, innocent_spans) = (renderer.profiler(), [names.remove(0), names.remove(0)]);
        let mut game =
            Self { renderer, scene, profiler, host, camera, stalls, pose, animation, names, innocent_spans, frame: 0 };

        let (name, shader) = (
            game.name(),
            game.scene
                .add_shader(Shader::new("prop", "fn shade(s: Surface) -> vec4f { return vec4f(s.uv, 0.0, 1.0); }"))?,
        );
        let material = game.scene.add_material(Material::custom(CustomShading::new(shader)))?;
        game.scene.set_name(material, name)?;
        let cube = game.scene.add_mesh(Mesh::cube(0.2))?;
        game.scene.spawn(cube, material, game.in_sight(Vec3::new(0.7, -0.4, -1.5)))?;
        Ok(game)
    }

    /// One that nothing else has.
    pub fn name(&mut self) -> &'static str {
        self.names.pop().expect("there are enough for two causes")
    }

    /// A place in the camera's own space, facing it.
    pub fn in_sight(&self, place: Vec3) -> Transform {
        let mut transform = Transform::from_translation(self.pose.transform_point3(place));
        transform.rotation = self.pose.to_scale_rotation_translation().1;
        transform
    }

    pub fn frame(&mut self, mut update: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.renderer.begin_frame()?;
        self.frame += 1;
        let profiler = self.profiler.clone();
        {
            let _span = profiler.span(self.innocent_spans[0]);
            self.animation.update(&mut self.scene, self.frame)?;
            self.scene.set_camera_pose(self.camera, self.pose)?;
        }
        self.renderer.span(self.innocent_spans[1], || sleep(Duration::from_millis(1)));
        update(self)?;
        self.renderer.submit(&mut self.scene)?;
        Ok(())
    }
}

/// A time for one of the game's two features to take, and the stage to take it in.
#[derive(Clone, Copy, Default)]
pub struct Load<const FEATURE: usize>(pub Option<(FrameStage, Duration)>);

impl<const FEATURE: usize> Load<FEATURE> {
    fn reach(self, stage: FrameStage) {
        self.0.filter(|load| load.0 == stage).into_iter().for_each(|(_, time)| sleep(time));
    }
}

macro_rules! features {
    ($($name:ident: $index:literal),*) => {$(
        #[derive(Default)]
        struct $name(Load<$index>);

        impl Feature for $name {
            type Data = Load<$index>;

            fn extract(&mut self, load: Arc<Load<$index>>) {
                self.0 = *load;
            }

            fn prepare(&mut self, _: &mut Prepare<'_>) {
                self.0.reach(FrameStage::Prepare);
            }

            fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
                if self.0.0.is_some() && view.window().is_some() {
                    self.0.reach(FrameStage::Queue);
                    let item = PhaseItem { sort_key: SortKey::by_state(0, 0), draw_key: 0 };
                    queue.add(Phase::Opaque, |feature, _, _| feature.0.reach(FrameStage::Render), item);
                }
            }
        }
    )*};
}
features!(Weather: 0, Crowd: 1);

/// A display whose acquire waits for the next refresh, and whose calls can be made to stall.
struct StallingDisplay {
    images: Offscreen,
    stalls: Arc<[AtomicU64; 2]>,
    has_vsync: bool,
    epoch: Instant,
}

impl StallingDisplay {
    fn new(stalls: Arc<[AtomicU64; 2]>) -> Self {
        Self { images: Offscreen::default(), stalls, has_vsync: true, epoch: Instant::now() }
    }

    fn stall(&self, call: usize) {
        sleep(Duration::from_micros(self.stalls[call].swap(0, Relaxed)));
    }
}

impl Swapchain for StallingDisplay {
    fn format(&self) -> wgpu::TextureFormat {
        self.images.format()
    }

    fn is_live(&self) -> bool {
        true
    }

    fn has_vsync(&self) -> bool {
        self.has_vsync
    }

    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Result<(), NotConfigured> {
        self.has_vsync = settings.present_mode == PresentMode::Vsync;
        self.images.configure(gpu, settings)
    }

    fn acquire(&mut self, gpu: &Gpu) -> Acquired {
        self.stall(0);
        if self.has_vsync {
            sleep(REFRESH - Duration::from_nanos_u128(self.epoch.elapsed().as_nanos() % REFRESH.as_nanos()));
        }
        self.images.acquire(gpu)
    }

    fn present(&mut self, _: &Gpu, _: u64) {
        self.stall(1);
    }

    fn reset(&mut self) {
        self.images.reset();
    }
}
