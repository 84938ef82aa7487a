//! Pictures and picks on their way back from the GPU. Nothing here waits.

use framewright_protocol::{Address, Color, Event, FrameSnapshot, GpuError, Hit, Image, PickId, SceneChanges};
use glam::{UVec2, Vec4};

use crate::{
    gpu::{Download, Gpu, Recorder},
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

    /// ReadBacks for a target that has no pixels.
    pub fn answer_with_nothing(&mut self, mut send: impl FnMut(Event)) {
        self.images.drain(..).for_each(|frame| send(Event::Image { frame, image: Image::default() }));
        self.picks.drain(..).for_each(|(id, _)| send(answer(id, None)));
    }
}

enum Question {
    Image {
        frame: u64,
        size: UVec2,
        is_bgra: bool,
    },
    /// `displaced` is who held each slot that has changed hands since the pick was drawn.
    Pick {
        id: PickId,
        pixel: UVec2,
        displaced: Vec<Address>,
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
    pub fn copy_image(&mut self, gpu: &Gpu, recorder: &mut Recorder, frame: u64, texture: &wgpu::Texture) {
        let size = UVec2::new(texture.width(), texture.height());
        let is_bgra = texture.format() == wgpu::TextureFormat::Bgra8UnormSrgb;
        self.copy(gpu, recorder, Question::Image { frame, size, is_bgra }, texture);
    }

    pub fn copy_pick(
        &mut self,
        gpu: &Gpu,
        recorder: &mut Recorder,
        (id, pixel): (PickId, UVec2),
        texture: &wgpu::Texture,
    ) {
        self.copy(gpu, recorder, Question::Pick { id, pixel, displaced: Vec::new() }, texture);
    }

    fn copy(&mut self, gpu: &Gpu, recorder: &mut Recorder, question: Question, texture: &wgpu::Texture) {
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
            let Question::Pick { id, displaced, .. } = &mut pending.question else { continue };
            let held = |slot| holder(*id, slot, scene);
            if id.is_for_sprite() {
                displaced.extend(changed_slots(changes, &changes.sprites, scene.sprites.len()).filter_map(held));
            } else {
                displaced.extend(changed_slots(changes, &changes.instances, scene.instances.len()).filter_map(held));
            }
        }
    }

    /// Sends the answers that have arrived.
    pub fn collect(&mut self, gpu: &Gpu, scene: &SceneMirror, mut send: impl FnMut(Event)) {
        // What a lost device drew cannot be trusted, so those questions are asked again.
        let has_arrived =
            |pending: &mut Pending| pending.bands.iter().all(Download::is_settled) && gpu.reports.loss().is_none();
        for Pending { question, bands, .. } in self.0.extract_if(.., has_arrived) {
            send(match question {
                Question::Image { frame, size, is_bgra } => {
                    let image = read_image(&bands, size, is_bgra).unwrap_or_else(|| {
                        gpu.reports.gpu_error(GpuError::Internal("a picture could not be read back".to_owned()));
                        Image::default()
                    });
                    Event::Image { frame, image }
                }
                Question::Pick { id, displaced, .. } => answer(id, read_hit(id, &bands[0], &displaced, scene)),
            });
        }
    }

    /// Turns what is unanswered back into requests.
    pub fn abandon(&mut self, requests: &mut Requests) {
        for pending in self.0.drain(..) {
            match pending.question {
                Question::Image { frame, .. } => requests.images.push(frame),
                Question::Pick { id, pixel, .. } => requests.picks.push((id, pixel)),
            }
        }
    }
}

fn padded_row_bytes(bytes: u32) -> u32 {
    bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}

/// What is in a slot of the table that a pick asks about.
fn holder(pick: PickId, slot: usize, scene: &SceneMirror) -> Option<Address> {
    if pick.is_for_sprite() { scene.sprite(slot) } else { Some(scene.instance(slot)?.0) }
}

/// The object, and its depth.
fn read_hit(pick: PickId, download: &Download, displaced: &[Address], scene: &SceneMirror) -> Option<(Address, f32)> {
    let [id, depth] = download.read(|bytes| bytemuck::pod_read_unaligned::<[u32; 2]>(&bytes[..8]))?;
    let slot = id.checked_sub(1)?;
    let then = displaced.iter().copied().find(|address| address.slot == slot);
    Some((then.or_else(|| holder(pick, slot as usize, scene))?, f32::from_bits(depth)))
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
