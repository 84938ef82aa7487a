//! Pictures and picks on their way back from the GPU. Nothing here waits.

use framewright_protocol::{
    Address, Color, Event, Feedback, FrameSnapshot, GpuError, Hit, Image, PickId, SceneChanges,
};
use glam::{UVec2, Vec4};
use rustc_hash::FxHashMap;

use crate::{
    gpu::{Download, Gpu, Recorder, TextureShape},
    scene::{SceneMirror, changed_slots},
};

/// What the app has asked for that no frame has been drawn for yet.
#[derive(Default)]
pub(crate) struct Requests {
    /// The frames whose pictures are wanted. There is more than one after a lost device.
    pub images: Vec<u64>,
    pub picks: Vec<(PickId, UVec2)>,
}

impl Requests {
    pub fn add(&mut self, snapshot: &FrameSnapshot) {
        self.images.extend(snapshot.read_back.then_some(snapshot.frame));
        self.picks.extend(&snapshot.picks);
    }

    pub fn is_empty(&self) -> bool {
        self.images.is_empty() && self.picks.is_empty()
    }

    /// Answers for a target that has no pixels.
    pub fn answer_with_nothing(&mut self) -> Option<Feedback> {
        let images = self.images.drain(..).map(|frame| Event::Image { frame, image: Image::default() });
        message(images.chain(self.picks.drain(..).map(|(id, _)| answer(id, None))).collect())
    }
}

/// A slot plus one, or zero, and the bits of a depth.
type IdTexel = [u32; 2];

enum Question {
    Image {
        frame: u64,
        size: UVec2,
        is_bgra: bool,
    },
    /// A frame's picks, which have a texel of the download each.
    Picks {
        picks: Vec<(PickId, UVec2)>,
        /// Who held each slot that has changed hands since they were drawn, by whether it is a sprite's.
        displaced: FxHashMap<(bool, usize), Address>,
    },
}

struct Pending {
    question: Question,
    /// The picture in bands of rows, since one buffer may not hold it all.
    bands: Vec<Download>,
    is_requested: bool,
}

/// The copies that have been recorded, oldest first.
#[derive(Default)]
pub(crate) struct ReadBacks(Vec<Pending>);

impl ReadBacks {
    /// Takes a frame's picks. Those that [`Self::copy_ids`] does not reach find nothing.
    pub fn begin_picks(&mut self, gpu: &Gpu, picks: &mut Vec<(PickId, UVec2)>) {
        if !picks.is_empty() {
            let bands = vec![Download::new(gpu, "picks", (picks.len() * size_of::<IdTexel>()) as u64)];
            let question = Question::Picks { picks: std::mem::take(picks), displaced: FxHashMap::default() };
            self.0.push(Pending { question, bands, is_requested: false });
        }
    }

    /// Copies the texel under each of this frame's picks of one kind, from `ids`, which show the target from `corner` on.
    pub fn copy_ids(&self, recorder: &mut Recorder, of_sprites: bool, corner: UVec2, ids: &wgpu::Texture) {
        let Some(Pending { question: Question::Picks { picks, .. }, bands, .. }) = self.0.last() else { return };
        for (offset, &(id, pixel)) in (0..).step_by(size_of::<IdTexel>()).zip(picks) {
            let texel = pixel.checked_sub(corner).filter(|texel| texel.cmplt(TextureShape::of(ids).size).all());
            if let Some(UVec2 { x, y }) = texel.filter(|_| id.is_for_sprite() == of_sprites) {
                let layout = wgpu::TexelCopyBufferLayout { offset, ..Default::default() };
                recorder.encoder().copy_texture_to_buffer(
                    wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z: 0 }, ..ids.as_image_copy() },
                    wgpu::TexelCopyBufferInfo { buffer: &bands[0].buffer, layout },
                    wgpu::Extent3d::default(),
                );
            }
        }
    }

    pub fn copy_image(&mut self, gpu: &Gpu, recorder: &mut Recorder, frame: u64, texture: &wgpu::Texture) {
        let is_bgra = texture.format() == wgpu::TextureFormat::Bgra8UnormSrgb;
        let question = Question::Image { frame, size: TextureShape::of(texture).size, is_bgra };
        let row_bytes = padded_row_bytes(texture.width() * texture.format().block_copy_size(None).unwrap_or(4));
        let band_rows = (gpu.scene_limits().max_buffer_bytes / u64::from(row_bytes)).max(1) as u32;
        let band = |y: u32| {
            let height = band_rows.min(texture.height() - y);
            let download = Download::new(gpu, "read-back", u64::from(row_bytes) * u64::from(height));
            let layout =
                wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(row_bytes), rows_per_image: None };
            recorder.encoder().copy_texture_to_buffer(
                wgpu::TexelCopyTextureInfo {
                    origin: wgpu::Origin3d { y, ..wgpu::Origin3d::ZERO },
                    ..texture.as_image_copy()
                },
                wgpu::TexelCopyBufferInfo { buffer: &download.buffer, layout },
                wgpu::Extent3d { width: texture.width(), height, depth_or_array_layers: 1 },
            );
            download
        };
        let bands = (0..texture.height()).step_by(band_rows as usize).map(band).collect();
        self.0.push(Pending { question, bands, is_requested: false });
    }

    pub fn after_submit(&mut self) {
        for pending in self.0.iter_mut().filter(|pending| !pending.is_requested) {
            pending.bands.iter().for_each(Download::request);
            pending.is_requested = true;
        }
    }

    /// Call before `changes` are applied to `scene`, so that a pick names the object that it saw.
    pub fn remember_objects(&mut self, scene: &SceneMirror, changes: &SceneChanges) {
        for pending in &mut self.0 {
            let Question::Picks { picks, displaced } = &mut pending.question else { continue };
            let asks = |of_sprites| picks.iter().any(|(id, _)| id.is_for_sprite() == of_sprites);
            let sprites = asks(true).then(|| changed_slots(changes, &changes.sprites, scene.sprites.len()));
            let instances = asks(false).then(|| changed_slots(changes, &changes.instances, scene.instances.len()));
            let sprites = sprites.into_iter().flatten().map(|slot| (true, slot));
            for slot in sprites.chain(instances.into_iter().flatten().map(|slot| (false, slot))) {
                holder(slot, scene).inspect(|&address| _ = displaced.entry(slot).or_insert(address));
            }
        }
    }

    /// The answers that have arrived.
    pub fn collect(&mut self, gpu: &Gpu, scene: &SceneMirror) -> Option<Feedback> {
        let mut answers = Vec::new();
        // What a lost device drew cannot be trusted, so those questions are asked again.
        let has_arrived =
            |pending: &mut Pending| pending.bands.iter().all(Download::is_settled) && gpu.reports.loss().is_none();
        for Pending { question, bands, .. } in self.0.extract_if(.., has_arrived) {
            match question {
                Question::Image { frame, size, is_bgra } => {
                    let image = read_image(&bands, size, is_bgra).unwrap_or_else(|| {
                        gpu.reports.gpu_error(GpuError::Internal("a picture could not be read back".to_owned()));
                        Image::default()
                    });
                    answers.push(Event::Image { frame, image });
                }
                Question::Picks { picks, displaced } => {
                    let texels = bands[0].read(|bytes| {
                        Vec::from_iter(bytes.chunks(size_of::<IdTexel>()).map(bytemuck::pod_read_unaligned::<IdTexel>))
                    });
                    for (index, (id, _)) in picks.into_iter().enumerate() {
                        let found = texels.as_ref().and_then(|texels| {
                            let [slot_plus_one, depth] = texels[index];
                            let slot = (id.is_for_sprite(), slot_plus_one.checked_sub(1)? as usize);
                            Some((
                                displaced.get(&slot).copied().or_else(|| holder(slot, scene))?,
                                f32::from_bits(depth),
                            ))
                        });
                        answers.push(answer(id, found));
                    }
                }
            }
        }
        message(answers)
    }

    /// Turns what is unanswered back into requests.
    pub fn abandon(&mut self, requests: &mut Requests) {
        for pending in self.0.drain(..) {
            match pending.question {
                Question::Image { frame, .. } => requests.images.push(frame),
                Question::Picks { picks, .. } => requests.picks.extend(picks),
            }
        }
    }
}

fn message(answers: Vec<Event>) -> Option<Feedback> {
    (!answers.is_empty()).then_some(Feedback::Events(answers))
}

fn padded_row_bytes(bytes: u32) -> u32 {
    bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}

/// What is in a slot of the sprites, or else of the instances.
fn holder((is_sprite, slot): (bool, usize), scene: &SceneMirror) -> Option<Address> {
    if is_sprite { scene.sprite(slot) } else { Some(scene.instance(slot)?.0) }
}

fn answer(id: PickId, found: Option<(Address, f32)>) -> Event {
    match id.is_for_sprite() {
        true => Event::SpritePicked { id, sprite: found.map(|(address, _)| address.handle()) },
        false => Event::Picked { id, hit: found.map(|(address, depth)| Hit::new(address.handle(), depth)) },
    }
}

fn read_image(bands: &[Download], size: UVec2, is_bgra: bool) -> Option<Image> {
    let mut pixels: Vec<[u8; 4]> = Vec::with_capacity(size.x as usize * size.y as usize);
    for band in bands {
        band.read(|bytes| {
            let rows = bytes.chunks(padded_row_bytes(4 * size.x) as usize);
            rows.for_each(|row| pixels.extend_from_slice(&row.as_chunks().0[..size.x as usize]));
        })?;
    }
    for pixel in &mut pixels {
        if is_bgra {
            pixel.swap(0, 2);
        }
        // The GPU's alpha is premultiplied in linear light, and a picture file's is straight.
        if let [r, g, b, alpha @ 1..=254] = *pixel {
            let opacity = f32::from(alpha) / 255.0;
            *pixel = Color::from(Vec4::from(Color::srgb(r, g, b)) / opacity).with_alpha(opacity).to_srgb();
        }
    }
    Image::new(size, pixels)
}
