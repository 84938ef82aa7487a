//! A swapchain and a feature that do as a test says, and note what happens to them.

use std::{
    collections::VecDeque,
    sync::Arc,
    thread::{self, ThreadId},
};

use crossbeam_channel::{Receiver, Sender};
use framewright::{extension::*, timing::FrameStage, *};
use parking_lot::Mutex;

use crate::support::rig::*;

/// What acquire answers in place of a plain image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Timeout,
    Occluded,
    Outdated,
    Suboptimal,
    Lost,
}

#[derive(Default)]
pub struct Script {
    pub faults: VecDeque<Fault>,
    pub is_occluded: bool,
    pub refusal: Option<&'static str>,
    pub gate: Option<Gate>,
    pub configured: Vec<(ThreadId, SwapchainSettings)>,
    pub resets: u32,
    pub idles: u32,
    /// The middle pixel of each image that was presented.
    pub shown: Vec<[u8; 4]>,
    /// All of the last one.
    pub picture: Image,
}

/// Behaves as a window does: frames go out on time, whether or not they are complete.
struct Scripted {
    script: Arc<Mutex<Script>>,
    images: Offscreen,
    image: Option<wgpu::Texture>,
}

pub fn scripted(config: Config) -> (Rig, Arc<Mutex<Script>>) {
    let (target, script) = scripted_target();
    (Rig::onto(target, config), script)
}

pub fn scripted_target() -> (Target, Arc<Mutex<Script>>) {
    let script = Arc::new(Mutex::new(Script::default()));
    let swapchain = Scripted { script: Arc::clone(&script), images: Offscreen::default(), image: None };
    (Target::swapchain(swapchain, [SIZE; 2]), script)
}

/// The middle pixel that a [`scripted`] target presents once nothing is left to compile or upload.
#[track_caller]
pub fn settled_pixel(rig: &mut Rig, script: &Mutex<Script>) -> [u8; 4] {
    // What the frame that first finds nothing pending left out, the next one draws.
    framewright_testbed::eventually(|| (rig.frame().1.is_empty() && rig.renderer.is_ready()).then_some(())).unwrap();
    assert_eq!(rig.frame().1, []);
    *script.lock().shown.last().unwrap()
}

impl Swapchain for Scripted {
    fn format(&self) -> wgpu::TextureFormat {
        self.images.format()
    }

    fn is_live(&self) -> bool {
        true
    }

    fn configure(&mut self, gpu: &Gpu, settings: SwapchainSettings) -> Result<(), NotConfigured> {
        let mut script = self.script.lock();
        script.configured.push((thread::current().id(), settings));
        script
            .refusal
            .map_or_else(|| self.images.configure(gpu, settings), |why| Err(NotConfigured::Failed(why.to_owned())))
    }

    fn acquire(&mut self, gpu: &Gpu) -> Acquired {
        let Acquired::Ready(image) = self.images.acquire(gpu) else { panic!("acquired before it was configured") };
        self.image = Some(image.clone());
        let mut script = self.script.lock();
        match script.faults.pop_front().or(script.is_occluded.then_some(Fault::Occluded)) {
            None => Acquired::Ready(image),
            Some(Fault::Suboptimal) => Acquired::Suboptimal(image),
            Some(Fault::Timeout) => Acquired::Timeout,
            Some(Fault::Occluded) => Acquired::Occluded,
            Some(Fault::Outdated) => Acquired::Outdated,
            Some(Fault::Lost) => Acquired::Lost,
        }
    }

    fn present(&mut self, gpu: &Gpu, _: u64) {
        let gate = self.script.lock().gate.take();
        gate.into_iter().for_each(Gate::pass);
        if let Some(picture) = read(gpu, &self.image.take().expect("presented without an image")) {
            let mut script = self.script.lock();
            script.shown.extend(picture.pixel(picture.size().x / 2, picture.size().y / 2));
            script.picture = picture;
        }
    }

    fn idle(&mut self) {
        self.script.lock().idles += 1;
    }

    fn reset(&mut self) {
        self.script.lock().resets += 1;
        self.images.reset();
    }
}

/// `None` on a lost device.
fn read(gpu: &Gpu, image: &wgpu::Texture) -> Option<Image> {
    let (usage, row) =
        (wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST, image.width().next_multiple_of(64));
    let size = (4 * row * image.height()).into();
    let buffer =
        &gpu.device().create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * row), ..Default::default() };
    encoder.copy_texture_to_buffer(image.as_image_copy(), wgpu::TexelCopyBufferInfo { buffer, layout }, image.size());
    gpu.queue().submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., drop);
    gpu.device().poll(wgpu::PollType::wait_indefinitely()).ok()?;
    let bytes = buffer.get_mapped_range(..).ok()?;
    let rows = bytes.as_chunks().0.chunks(row as usize).flat_map(|row| &row[..image.width() as usize]);
    Image::new([image.width(), image.height()].into(), rows.copied().collect())
}

/// Holds the thread that passes it until its [`Keeper`] is dropped.
pub struct Gate {
    arrived: Sender<()>,
    opened: Receiver<()>,
}

pub struct Keeper {
    arrived: Receiver<()>,
    _open: Sender<()>,
}

pub fn gate() -> (Gate, Keeper) {
    let ((arrive, arrived), (_open, opened)) = (crossbeam_channel::unbounded(), crossbeam_channel::bounded(0));
    (Gate { arrived: arrive, opened }, Keeper { arrived, _open })
}

impl Gate {
    pub fn pass(self) {
        let _ = (self.arrived.send(()), self.opened.recv());
    }
}

impl Keeper {
    pub fn wait_for_arrival(&self) {
        self.arrived.recv().unwrap();
    }
}

/// What a [`Hooked`] feature is to do, once, in a stage of the frame that carries it.
pub struct Hook(FrameStage, Mutex<Option<Action>>);

type Action = Box<dyn FnOnce(&wgpu::Device) + Send>;

pub fn hook(scene: &mut Scene, stage: FrameStage, action: impl FnOnce(&wgpu::Device) + Send + 'static) {
    scene.set_feature_data(Hook(stage, Mutex::new(Some(Box::new(action)))));
}

pub struct Hooked {
    device: wgpu::Device,
    hook: Option<Arc<Hook>>,
}

pub fn hooked(config: Config) -> Config {
    config.with_feature(|with| Hooked { device: with.gpu().device().clone(), hook: None })
}

impl Hooked {
    fn reach(&self, stage: FrameStage) {
        let action = self.hook.as_ref().filter(|hook| hook.0 == stage).and_then(|hook| hook.1.lock().take());
        action.into_iter().for_each(|action| action(&self.device));
    }
}

impl Feature for Hooked {
    type Data = Hook;

    fn extract(&mut self, hook: Arc<Hook>) {
        self.hook = Some(hook);
        self.reach(FrameStage::Extract);
    }

    fn prepare(&mut self, _: &mut Prepare<'_>) {
        self.reach(FrameStage::Prepare);
    }

    fn queue(&mut self, view: &View, queue: &mut Queue<'_, Self>) {
        self.reach(FrameStage::Queue);
        if view.kind() == ViewKind::Color {
            let item = PhaseItem { sort_key: SortKey::by_state(0, 0), draw_key: 0 };
            queue.add(Phase::Opaque, |feature, _, _| feature.reach(FrameStage::Render), item);
        }
    }

    fn phase_sort(&mut self, _: &mut Prepare<'_>, _: Sorted<'_>) {
        self.reach(FrameStage::PhaseSort);
    }

    fn cleanup(&mut self) {
        self.reach(FrameStage::Cleanup);
    }
}

/// How many buffers the device has, their bytes, and the bytes of its textures, once the frames so far have finished.
pub fn allocations(rig: &mut Rig) -> [isize; 3] {
    let (send, receive) = crossbeam_channel::bounded(1);
    rig.renderer.flush().unwrap();
    hook(&mut rig.scene, FrameStage::Extract, move |device| {
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        let wgpu::HalCounters { buffers, buffer_memory, texture_memory, .. } = device.get_internal_counters().hal;
        send.send([buffers, buffer_memory, texture_memory].map(|counter| counter.read())).unwrap();
    });
    rig.frame();
    receive.recv().unwrap()
}

/// Draws a frame, and returns how many pipelines and bytes of textures the device then has. It must be [`hooked`].
pub fn pipelines_and_texture_bytes(rig: &mut Rig) -> [isize; 2] {
    let (send, receive) = crossbeam_channel::bounded(1);
    hook(&mut rig.scene, FrameStage::Prepare, move |device| {
        let counters = device.get_internal_counters().hal;
        send.send([counters.render_pipelines.read(), counters.texture_memory.read()]).unwrap();
    });
    rig.frame();
    receive.recv().unwrap()
}
