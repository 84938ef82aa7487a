//! The renderer and the loop

use std::{ffi::CString, time::Duration};

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{
    Backend, Config, Culling, LateCamera, Mode, OpenWindow, PresentMode, Renderer, Resolution, WindowId,
    timing::Profiler, wgpu::PowerPreference,
};
use parking_lot::RwLock;

use crate::{
    boundary::{In, Mirror, Out, Raw, Registered, Registry, Result, Str, c_string},
    event::Inbox,
    handle::{fw_id, fw_renderer, fw_scene},
    status::{call, check_version, fw_status},
    target::fw_target_desc,
};

pub struct RendererState {
    pub renderer: Renderer,
    pub inbox: Inbox,
    device_name: CString,
}

impl Registered for RendererState {
    fn registry() -> &'static Registry<Self> {
        static ALL: Registry<RendererState> = Registry::new();
        &ALL
    }
}

impl RendererState {
    pub fn window(&mut self, window: u32) -> Result<OpenWindow<'_>> {
        Ok(self.renderer.window(WindowId(window))?)
    }
}

/// What other threads use of a renderer without waiting for the call that it is in.
pub struct Shared {
    renderer: fw_id,
    /// The child of a `fork` has its parent's renderers, and none of their threads.
    process: u32,
    pub profiler: Profiler,
    pub late_camera: LateCamera,
}

static SHARED: RwLock<Vec<Shared>> = RwLock::new(Vec::new());

/// `exit` tears the driver down, which crashes a thread that is still in it. Handlers run last to first, so this one
/// runs before the driver's. Windows stops all threads first.
fn destroy_at_exit() {
    unsafe extern "C" {
        // SAFETY: This is the C library's signature, and it only keeps the pointer.
        safe fn atexit(handler: extern "C" fn()) -> std::ffi::c_int;
    }

    extern "C" fn destroy_all() {
        let all = SHARED.try_write().map(|mut all| std::mem::take(&mut *all)).unwrap_or_default();
        for shared in all.into_iter().filter(|shared| shared.process == std::process::id()) {
            // The exiting thread has lost its thread-local values by now.
            let destroy = move || call(|| fw_renderer::from(shared.renderer).destroy());
            let _ = std::thread::Builder::new().spawn(destroy).map(std::thread::JoinHandle::join);
        }
    }

    if cfg!(unix) {
        atexit(destroy_all);
    }
}

impl fw_renderer {
    pub fn with_shared(self, work: impl FnOnce(&Shared) -> Result) -> Result {
        self.parts()?;
        work(SHARED.read().iter().find(|shared| shared.renderer == self.id).ok_or_else(Self::stale)?)
    }
}

/// A graphics API.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_backend {
    /// The best adapter of any that works. The environment variable `WGPU_BACKEND` narrows it.
    Auto,
    /// Vulkan.
    Vulkan,
    /// Metal.
    Metal,
    /// Direct3D 12.
    Dx12,
    /// OpenGL 4.3 or OpenGL ES 3.1.
    Gl,
    /// Validates every command and draws nothing.
    Noop,
}

choices!(fw_backend = Backend [Auto, Vulkan, Metal, Dx12, Gl, Noop]);

/// How your thread and the render side share a frame.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_mode {
    /// You prepare one frame while the render thread draws the one before.
    Pipelined,
    /// The drawing is done inside `fw_renderer_submit`.
    Serial,
    /// You never wait for the renderer. Changes that it has not taken are merged into the next frame.
    Decoupled,
}

choices!(fw_mode = Mode [Pipelined, Serial, Decoupled]);

/// How frames reach the display.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_present_mode {
    /// Each frame waits its turn and is shown for at least one refresh.
    Vsync,
    /// Like vsync, but a late frame is shown at once and may tear.
    AdaptiveVsync,
    /// Frames never wait, and each refresh shows the newest.
    Mailbox,
    /// Frames are shown at once and may tear.
    Immediate,
}

choices!(fw_present_mode = PresentMode [Vsync, AdaptiveVsync, Mailbox, Immediate]);

/// Where opaque instances are culled.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_culling {
    /// For each view, wherever that costs less.
    Auto,
    /// On the CPU, and only against the frustum.
    Cpu,
    /// On the GPU if it can, with occlusion culling where that pays.
    Gpu,
    /// On the GPU if it can, with occlusion culling whether that pays or not.
    Occlusion,
}

choices!(fw_culling = Culling [Auto, Cpu, Gpu, Occlusion]);

/// How a renderer starts out.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_renderer_desc {
    pub struct_size: usize,
    /// Any by default.
    pub backend: Raw<fw_backend>,
    /// Draws with an adapter that has this in its name, in any letter case. Null is any.
    pub adapter: Str,
    /// Takes an integrated GPU before a discrete one.
    pub prefers_low_power: Raw<bool>,
    /// A folder of the game's own in which Vulkan drivers keep compiled pipelines. Null is none.
    pub pipeline_cache: Str,
    /// Pipelined by default.
    pub mode: Raw<fw_mode>,
    /// Whether frames begin as late as is safe, so that none queues, which they do by default.
    pub pacing: Raw<bool>,
    /// Vsync by default.
    pub present_mode: Raw<fw_present_mode>,
    /// How many frames may wait for the GPU or the display, from 1 to 3. Zero is the default, two.
    pub frame_latency: u32,
    /// How many of the latest frames a report keeps whole, from 64 to 100,000. Zero is the default, a thousand.
    pub history: u32,
    /// How many threads share the culling and sorting of large scenes, up to 256. Zero is one a core, up to 8.
    pub workers: u32,
    /// Chosen for each view by default.
    pub culling: Raw<fw_culling>,
    /// How many bytes of assets a frame in a window uploads at most. Zero is the default, 16 MiB.
    pub upload_budget: u64,
    /// How many seconds a call may wait for the render side, 60 by default. `FW_UNSET` is for ever.
    pub timeout: f64,
}

descriptor!(
    fw_renderer_desc = Self {
        struct_size: size_of::<Self>(),
        backend: Mirror::of(&Backend::default()),
        adapter: Str::NULL,
        prefers_low_power: false.into(),
        pipeline_cache: Str::NULL,
        mode: Mirror::of(&Mode::default()),
        pacing: true.into(),
        present_mode: Mirror::of(&PresentMode::default()),
        frame_latency: 0,
        history: 0,
        workers: 0,
        culling: Mirror::of(&Culling::default()),
        upload_budget: 0,
        timeout: 60.0,
    }
);

impl fw_renderer_desc {
    fn config(&self) -> Result<Config> {
        let mut config = Config::default()
            .with_backend(field!(self.backend))
            .with_mode(field!(self.mode))
            .with_pacing(field!(self.pacing))
            .with_present_mode(field!(self.present_mode))
            .with_culling(field!(self.culling))
            .with_timeout(field!(self.timeout));
        if let Some(name) = self.adapter.optional("adapter")? {
            config = config.with_adapter(name);
        }
        if field!(self.prefers_low_power) {
            config = config.with_power_preference(PowerPreference::LowPower);
        }
        if let Some(folder) = self.pipeline_cache.optional("pipeline_cache")? {
            config = config.with_pipeline_cache(folder);
        }
        if self.frame_latency != 0 {
            config = config.with_frame_latency(self.frame_latency);
        }
        if self.history != 0 {
            config = config.with_history(self.history as usize);
        }
        if self.workers != 0 {
            config = config.with_workers(self.workers as usize);
        }
        if self.upload_budget != 0 {
            config = config.with_upload_budget(self.upload_budget);
        }
        Ok(config)
    }
}

/// The time in one frame.
#[repr(C)]
pub struct fw_tick {
    /// The frame's number, from 0.
    pub frame: u64,
    /// Seconds of game time since the frame before: zero in the first, at most 0.25, and a whole number of refreshes once
    /// the display's rhythm is known.
    pub delta: f64,
    /// The sum of all deltas.
    pub elapsed: f64,
}

/// What a renderer draws with, and how far it has come with loading.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_renderer_info {
    pub struct_size: usize,
    /// What the driver calls the device. It lasts as long as the renderer.
    pub device_name: Str,
    /// The API in use.
    pub backend: Raw<fw_backend>,
    /// Whether the drawing is done by the CPU.
    pub is_software: Raw<bool>,
    /// Whether all that has been submitted is uploaded and compiled. It only changes as frames are submitted.
    pub is_ready: Raw<bool>,
    /// From 0 to 1, how far loading has come, for a progress bar.
    pub progress: f32,
    /// The longest side of a texture or of a window, in texels.
    pub max_texture_size: u32,
    /// The most instances in a scene.
    pub max_instances: u32,
    /// The most sprites in a scene.
    pub max_sprites: u32,
}

descriptor!(
    fw_renderer_info = Self {
        struct_size: size_of::<Self>(),
        device_name: Str::of(c""),
        backend: fw_backend::Auto.into(),
        is_software: false.into(),
        is_ready: false.into(),
        progress: 0.0,
        max_texture_size: 0,
        max_instances: 0,
        max_sprites: 0,
    }
);

/// Opens a device that can draw to `target`, and starts the render thread. `version` is `FW_VERSION`.
/// `desc` may be null, for the defaults.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_create(
    version: u32,
    target: In<fw_target_desc>,
    desc: In<fw_renderer_desc>,
    renderer: Out<fw_renderer>,
) -> fw_status {
    call(|| {
        check_version(version)?;
        renderer.put(|| {
            let renderer = Renderer::new(target.get()?.target()?, desc.get_or_default()?.config()?)?;
            let (profiler, late_camera) = (renderer.profiler(), renderer.late_camera());
            let device_name = c_string(&renderer.device().name);
            let handle = RendererState { renderer, inbox: Inbox::default(), device_name }.register();
            SHARED.write().push(Shared { renderer: handle.id, process: std::process::id(), profiler, late_camera });
            destroy_at_exit();
            Ok(handle)
        })
    })
}

/// Finishes the frames in flight and any capture, stops the threads, and lets go of the windows. On Unix,
/// `exit` does this to any renderer that is left.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_destroy(renderer: fw_renderer) -> fw_status {
    call(|| {
        SHARED.write().retain(|shared| shared.renderer != renderer.id);
        renderer.destroy()
    })
}

/// Waits until the next frame should begin, and says what time it is in that frame. It returns as late as is safe,
/// so read input after it and not before.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_begin_frame(renderer: fw_renderer, tick: Out<fw_tick>) -> fw_status {
    renderer.call(|state| {
        tick.put(|| {
            let tick = state.renderer.begin_frame()?;
            Ok(fw_tick {
                frame: tick.frame(),
                delta: tick.delta().as_secs_f64(),
                elapsed: tick.elapsed().as_secs_f64(),
            })
        })
    })
}

/// Hands what has changed in `scene` to the render side. After `fw_renderer_begin_frame` it does not wait, except in
/// serial mode, where it draws. Without that call, it begins a frame first.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_submit(renderer: fw_renderer, scene: fw_scene) -> fw_status {
    renderer.call(|state| scene.with(|scene| Ok(state.renderer.submit(&mut scene.scene).map(drop)?)))
}

/// Waits until the GPU has finished every frame submitted. Their events have arrived then.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_flush(renderer: fw_renderer) -> fw_status {
    renderer.call(|state| Ok(state.renderer.flush()?))
}

/// Describes the device, and says whether loading is done.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_get_info(renderer: fw_renderer, info: Out<fw_renderer_info>) -> fw_status {
    renderer.call(|RendererState { renderer, device_name, .. }| {
        let (device, limits) = (renderer.device(), renderer.limits());
        info.fill(|| {
            Ok(fw_renderer_info {
                struct_size: 0,
                device_name: Str::of(device_name),
                backend: Mirror::of(&device.backend),
                is_software: device.is_software.into(),
                is_ready: renderer.is_ready().into(),
                progress: renderer.progress(),
                max_texture_size: limits.max_texture_size,
                max_instances: limits.max_instances(),
                max_sprites: limits.max_sprites(),
            })
        })
    })
}

/// Changes the mode. It waits for the frames in flight.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_mode(renderer: fw_renderer, mode: Raw<fw_mode>) -> fw_status {
    renderer.call(|state| Ok(state.renderer.set_mode(mode.read()?)?))
}

/// Sets whether frames begin as late as is safe.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_pacing(renderer: fw_renderer, pacing: bool) -> fw_status {
    renderer.call(|state| {
        state.renderer.set_pacing(pacing);
        Ok(())
    })
}

/// Turns vsync on or off.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_present_mode(renderer: fw_renderer, present_mode: Raw<fw_present_mode>) -> fw_status {
    renderer.call(|state| present_mode.read().map(|present_mode| state.renderer.set_present_mode(present_mode)))
}

/// Keeps `fw_renderer_begin_frame` from returning more often than this. Zero lifts the cap.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_frame_rate_cap(renderer: fw_renderer, frames_per_second: f64) -> fw_status {
    renderer.call(|state| Ok(state.renderer.set_frame_rate_cap(Some(frames_per_second).filter(|&rate| rate != 0.0))?))
}

/// Tells the pacer the monitor's nominal refresh rate, which helps it settle sooner. Zero is unknown.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_refresh_rate(renderer: fw_renderer, hertz: f64) -> fw_status {
    renderer.call(|state| Ok(state.renderer.set_refresh_rate(Some(hertz).filter(|&rate| rate != 0.0))?))
}

/// Draws the 3D scene with `percent` of the width and height. With a `frame_time` above zero, in seconds, the scale
/// moves between `percent` and 100 to keep the GPU's work within that. Sprites and effects keep all their pixels.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_resolution(renderer: fw_renderer, percent: u32, frame_time: f64) -> fw_status {
    renderer.call(|state| {
        let resolution = match (percent, frame_time.read()?) {
            (100, Duration::ZERO) => Resolution::Full,
            (_, Duration::ZERO) => Resolution::Percent(percent),
            (_, frame_time) => Resolution::Dynamic { frame_time, min_percent: percent },
        };
        Ok(state.renderer.set_resolution(resolution)?)
    })
}

/// Sets the time in seconds that automatic exposure goes by, for a game that pauses. `FW_UNSET`, as at first, is each
/// tick's `elapsed`.
#[unsafe(no_mangle)]
pub extern "C" fn fw_renderer_set_game_time(renderer: fw_renderer, seconds: f64) -> fw_status {
    renderer.call(|state| seconds.read().map(|time: Option<Duration>| state.renderer.set_game_time(time)))
}
