//! Automatic exposure. A few of a camera's pixels are read back, and its exposure moves towards what they ask for.

use std::time::Duration;

use framewright_protocol::{AutoExposure, Background, Camera, CameraHandle, FrameSnapshot, LatePose, exposure_at};
use glam::{UVec2, Vec2, Vec3, Vec4};
use half::f16;

use crate::{
    gpu::{Download, Gpu, Recorder, TextureShape},
    scene::SceneMirror,
};

const SIDE: u32 = 32;
/// Of the picture that is metered. A row is as long as a copy needs it to be.
pub(crate) const METER_SHAPE: TextureShape = TextureShape {
    size: UVec2::splat(SIDE),
    format: wgpu::TextureFormat::Rgba16Float,
    layers: 1,
    mip_levels: 1,
    samples: 1,
};

/// What the metered part of a picture is brought to, in a scene of one nit or more.
const MIDDLE_GREY: f32 = 0.25;
/// That part lies between these shares of the pixels, from the darkest. So neither shadows nor lamps count.
const METERED: [f32; 2] = [0.4, 0.95];
/// A pixel is taken to be no darker and no brighter than these, since a target of 8 bits cannot tell.
const READABLE: [f32; 2] = [1e-3, 8.0];
/// A camera's first readings are followed at once, until one is within this many stops.
const NEAR_ENOUGH: f32 = 0.25;
const MAX_JUMPS: u32 = 12;

#[derive(Default)]
pub(crate) struct Exposures {
    meters: Vec<Meter>,
    time: Duration,
}

struct Meter {
    camera: CameraHandle,
    ev100: f32,
    /// What the last reading asked for.
    wanted: f32,
    jumps_left: u32,
    /// Its last picture was all background, or its range leaves no choice.
    is_blind: bool,
    download: Download,
    /// The exposure value of the picture that is on its way back, and whether this frame is the one that draws it.
    reading: Option<(f32, bool)>,
}

impl Exposures {
    /// Whether a reading is on its way.
    pub fn is_reading(&self) -> bool {
        self.meters.iter().any(|meter| meter.reading.is_some())
    }

    /// Whether a camera that this frame draws is still finding its first level.
    pub fn is_searching(&self) -> bool {
        self.meters.iter().any(|meter| meter.jumps_left > 0 && !meter.is_blind && meter.reading.is_some())
    }

    /// Moves each camera's exposure on to the frame's time, and notes it in its late pose. `guess` gives the nits that a new
    /// camera starts out for.
    pub(super) fn adapt(
        &mut self,
        gpu: &Gpu,
        scene: &SceneMirror,
        snapshot: &mut FrameSnapshot,
        shoulder: f32,
        guess: impl Fn(&Camera) -> f32,
    ) {
        let seconds = snapshot.time.saturating_sub(std::mem::replace(&mut self.time, snapshot.time)).as_secs_f32();
        self.meters
            .retain(|meter| scene.get(&scene.cameras, meter.camera).is_some_and(|it| it.auto_exposure.is_some()));
        for (slot, entry) in scene.cameras.iter().enumerate().filter_map(|(slot, row)| Some((slot, row.as_ref()?))) {
            let (handle, camera) = (scene.handle(slot, entry.generation), &entry.value);
            let Some(setting) = camera.auto_exposure else { continue };
            let known = self.meters.iter().position(|meter| meter.camera == handle);
            let meter = match known {
                Some(known) => &mut self.meters[known],
                None => self.meters.push_mut(Meter::new(gpu, handle, ev100_for(guess(camera)) - setting.compensation)),
            };
            meter.adapt(camera, setting, shoulder, seconds);
            let (ev100, poses) = (Some(meter.ev100), &mut snapshot.late_poses);
            match poses.iter_mut().find(|pose| pose.camera == handle) {
                Some(pose) => pose.ev100 = ev100,
                None => poses.push(LatePose { camera: handle, world_from_view: camera.world_from_view, ev100 }),
            }
        }
    }

    /// Asks for a reading of a camera that this frame draws, unless one is on its way. Returns whether it did.
    pub fn ask(&mut self, camera: CameraHandle) -> bool {
        let idle = self.meters.iter_mut().find(|meter| meter.camera == camera && meter.reading.is_none());
        idle.map(|meter| meter.reading = Some((meter.ev100, true))).is_some()
    }

    /// Copies a picture of [`METER_SHAPE`] for the reading that was asked for.
    pub fn copy(&self, recorder: &mut Recorder, camera: CameraHandle, picture: &wgpu::Texture) {
        let Some(Meter { download, .. }) = self.meters.iter().find(|meter| meter.camera == camera) else { return };
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(8 * SIDE), rows_per_image: None };
        let to = wgpu::TexelCopyBufferInfo { buffer: &download.buffer, layout };
        recorder.encoder().copy_texture_to_buffer(picture.as_image_copy(), to, picture.size());
    }

    pub fn after_submit(&mut self) {
        for Meter { download, reading, .. } in &mut self.meters {
            if let Some((_, is_new @ true)) = reading {
                download.request();
                *is_new = false;
            }
        }
    }
}

impl Meter {
    fn new(gpu: &Gpu, camera: CameraHandle, ev100: f32) -> Self {
        let download = Download::new(gpu, "exposure meter", METER_SHAPE.bytes());
        Self { camera, ev100, wanted: ev100, jumps_left: MAX_JUMPS, is_blind: false, download, reading: None }
    }

    fn read(&mut self, camera: &Camera, shoulder: f32) -> Option<f32> {
        let level = self.download.read(|bytes| level_of(bytemuck::cast_slice(bytes), camera, shoulder)).flatten();
        self.is_blind = level.is_none();
        level
    }

    fn adapt(&mut self, camera: &Camera, setting: AutoExposure, shoulder: f32, seconds: f32) {
        let within_range = |ev100: f32| ev100.clamp(setting.min_ev100, setting.max_ev100);
        if let Some((drawn_at, _)) = self.reading.take_if(|_| self.download.is_settled())
            && let Some(level) = self.read(camera, shoulder)
        {
            self.wanted = ev100_for(level / exposure_at(drawn_at)) - setting.compensation;
            if self.jumps_left > 0 {
                self.ev100 = within_range(self.wanted);
                self.jumps_left = if (self.ev100 - drawn_at).abs() < NEAR_ENOUGH { 0 } else { self.jumps_left - 1 };
            }
        }
        self.is_blind |= setting.min_ev100 == setting.max_ev100;
        let wanted = within_range(self.wanted);
        let half_life = if wanted < self.ev100 { 2.0 * setting.half_life } else { setting.half_life };
        let left = if half_life > 0.0 { (-seconds / half_life).exp2() } else { 0.0 };
        self.ev100 = within_range(wanted + (self.ev100 - wanted) * left);
    }
}

/// The exposure value for a scene of so many nits. Below one nit it leaves the picture ever darker, so that night looks like night.
fn ev100_for(nits: f32) -> f32 {
    let nits = nits.clamp(1e-9, 1e18);
    (exposure_at(0.0) * nits / (MIDDLE_GREY * nits.powf(0.35).clamp(0.15, 1.0))).log2()
}

/// The geometric mean of the metered pixels, of which those in the middle count most. `None` if all are background.
fn level_of(texels: &[[f16; 4]], camera: &Camera, shoulder: f32) -> Option<f32> {
    let mut pixels = arrayvec::ArrayVec::<_, { (SIDE * SIDE) as usize }>::new();
    for (texel, index) in texels.iter().zip(0..) {
        let color = Vec4::from(texel.map(f16::to_f32));
        // A plain background ignores exposure, and so says nothing about it.
        let is_plain = |plain: Vec3| (color.truncate() - plain).abs().cmple(0.04 * plain + 3e-4).all();
        if color.w > 0.0
            && color.is_finite()
            && !matches!(camera.background, Background::Color(it) if is_plain(it.rgb() * it.a))
        {
            let from_middle = (UVec2::new(index % SIDE, index / SIDE).as_vec2() + 0.5) / SIDE as f32 - Vec2::splat(0.5);
            pixels.push((unrolled(color.truncate(), shoulder).log2(), 1.0 - 1.5 * from_middle.length_squared()));
        }
    }
    pixels.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let [first, last] = METERED.map(|share| share * pixels.iter().map(|(_, weight)| weight).sum::<f32>());
    let (sum, _) = pixels.iter().fold((0.0, 0.0), |(sum, before): (f32, f32), (stops, weight)| {
        (sum + stops * ((before + weight).min(last) - before.max(first)).max(0.0), before + weight)
    });
    (last > first).then(|| (sum / (last - first)).exp2())
}

/// The luminance of a colour before its highlights were rolled off.
fn unrolled(color: Vec3, shoulder: f32) -> f32 {
    let (peak, luminance) = (color.max_element(), color.dot(Vec3::new(0.2126, 0.7152, 0.0722)));
    let is_rolled_off = shoulder < 1.0 && peak > shoulder;
    let before =
        if is_rolled_off { shoulder + (1.0 - shoulder) * (peak - shoulder) / (1.0 - peak).max(1e-3) } else { peak };
    (luminance * before / peak.max(1e-9)).clamp(READABLE[0], READABLE[1])
}
