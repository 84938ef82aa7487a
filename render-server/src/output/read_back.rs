//! Pictures and picks on their way back from the GPU. Nothing here waits.

use framewright_protocol::{
    Address, Color, Event, Feedback, FrameSnapshot, GpuError, Hit, Image, Pick, PickId, SceneChanges, WindowId,
};
use glam::{UVec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::{
    pick::{PickKind, PickLens, PickViews},
    windows::Windows,
};
use crate::{
    gpu::{Download, Gpu, Recorder, TextureShape},
    scene::{SceneMirror, changed_slots},
};

/// What the app has asked for that no frame has been drawn for yet.
#[derive(Default)]
pub(crate) struct Requests {
    /// The pictures that are wanted, each with the frame that asked. A window can have several after a lost device.
    pub images: Vec<(WindowId, u64)>,
    pub picks: Vec<Pick>,
}

impl Requests {
    pub fn add(&mut self, snapshot: &FrameSnapshot) {
        self.images
            .extend(snapshot.windows().filter(|window| window.read_back).map(|window| (window.id, snapshot.frame)));
        self.picks.extend(&snapshot.picks);
    }

    pub fn is_empty(&self) -> bool {
        self.images.is_empty() && self.picks.is_empty()
    }

    /// Answers for the windows that have no pixels, or are not open.
    pub fn answer_for_empty(&mut self, windows: &Windows) -> Option<Feedback> {
        let is_empty = |id: WindowId| windows.iter().all(|window| window.id != id || window.size.min_element() == 0);
        let images = self.images.extract_if(.., |(window, _)| is_empty(*window));
        let images = images.map(|(window, frame)| Event::image(window, frame, Image::default()));
        message(
            images
                .chain(self.picks.extract_if(.., |it| is_empty(it.window)).map(|it| answer(it.id, None, None)))
                .collect(),
        )
    }
}

/// As [`PickKind`] says, or zeros where there is nothing.
type IdTexel = [u32; 2];
/// The texel of an instance or a sprite, and that of the normal.
type PickTexels = [IdTexel; 2];

enum Question {
    Image {
        window: WindowId,
        frame: u64,
        size: UVec2,
        is_bgra: bool,
    },
    /// A frame's picks, which have [`PickTexels`] of the download each.
    Picks {
        picks: Vec<Pick>,
        lenses: Vec<PickLens>,
        /// Who held each slot that has changed hands since they were drawn, by whether it is a sprite's.
        displaced: FxHashMap<(bool, usize), Address>,
    },
}

pub(crate) struct Pending {
    question: Question,
    bands: Vec<Download>,
    is_requested: bool,
}

impl Pending {
    /// Records the copy of a window's picture.
    pub fn copy_image(&self, recorder: &mut Recorder, texture: &wgpu::Texture) {
        copy_picture(&self.bands, recorder, texture);
    }
}

/// Room for a picture of four bytes a pixel, in bands of rows, since one buffer may not hold it all.
pub(super) fn picture_bands(gpu: &Gpu, size: UVec2) -> Vec<Download> {
    let row_bytes = u64::from(padded_row_bytes(size.x));
    let band_rows = (gpu.scene_limits().max_buffer_bytes / row_bytes).max(1) as u32;
    let band = |y: u32| Download::new(gpu, "read-back", row_bytes * u64::from(band_rows.min(size.y - y)));
    (0..size.y).step_by(band_rows as usize).map(band).collect()
}

pub(super) fn copy_picture(bands: &[Download], recorder: &mut Recorder, texture: &wgpu::Texture) {
    let (row_bytes, mut y) = (padded_row_bytes(texture.width()), 0);
    for Download { buffer, .. } in bands {
        let height = (buffer.size() / u64::from(row_bytes)) as u32;
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(row_bytes), rows_per_image: None };
        recorder.encoder().copy_texture_to_buffer(
            wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x: 0, y, z: 0 }, ..texture.as_image_copy() },
            wgpu::TexelCopyBufferInfo { buffer, layout },
            wgpu::Extent3d { width: texture.width(), height, depth_or_array_layers: 1 },
        );
        y += height;
    }
}

/// The pixels in settled bands, as the GPU had them. `None` if the copy was refused.
pub(super) fn read_picture(bands: &[Download], size: UVec2) -> Option<Vec<[u8; 4]>> {
    let mut pixels = Vec::with_capacity(size.x as usize * size.y as usize);
    for band in bands {
        band.read(|bytes| {
            let rows = bytes.chunks(padded_row_bytes(size.x) as usize);
            rows.for_each(|row| pixels.extend_from_slice(&row.as_chunks().0[..size.x as usize]));
        })?;
    }
    Some(pixels)
}

/// The copies that have been recorded, oldest first.
#[derive(Default)]
pub(crate) struct ReadBacks(Vec<Pending>);

impl ReadBacks {
    /// Whether any answer is on its way. A browser may map its memory after it has told of the frame's end.
    pub fn are_awaited(&self) -> bool {
        self.0.iter().any(|pending| pending.is_requested)
    }

    /// Takes a frame's requests, and makes room for the answers. Picks that [`Self::copy_ids`] does not reach find nothing.
    pub fn begin(
        &mut self,
        gpu: &Gpu,
        Requests { images, picks }: &mut Requests,
        windows: &Windows,
        lenses: impl Iterator<Item = PickLens>,
    ) {
        if !picks.is_empty() {
            let lenses = lenses.collect();
            let bands = vec![Download::new(gpu, "picks", (picks.len() * size_of::<PickTexels>()) as u64)];
            let question = Question::Picks { picks: std::mem::take(picks), lenses, displaced: FxHashMap::default() };
            self.0.push(Pending { question, bands, is_requested: false });
        }
        for (window, frame) in images.drain(..) {
            let size = windows.iter().find(|open| open.id == window).map_or(UVec2::ONE, |open| open.size);
            let bands = picture_bands(gpu, size);
            let is_bgra = windows.format == wgpu::TextureFormat::Bgra8UnormSrgb;
            self.0.push(Pending {
                question: Question::Image { window, frame, size, is_bgra },
                bands,
                is_requested: false,
            });
        }
    }

    /// The pictures of a window that this frame is to copy.
    pub fn images_of(&self, id: WindowId) -> impl Iterator<Item = &Pending> + Clone {
        let is_of_window =
            move |question: &Question| matches!(question, Question::Image { window, .. } if *window == id);
        self.0.iter().filter(move |pending| !pending.is_requested && is_of_window(&pending.question))
    }

    /// Copies the texel under each of this frame's picks that `canvas` is for, from its `ids`.
    pub fn copy_ids(&self, recorder: &mut Recorder, canvas: &PickViews, ids: &wgpu::Texture) {
        let (window, of_sprites, corner) = (canvas.window, canvas.kind == PickKind::Sprite, canvas.corner);
        let first = if canvas.kind == PickKind::Normal { size_of::<IdTexel>() as u64 } else { 0 };
        let newest = self.0.iter().find(|pending| !pending.is_requested);
        let Some(Pending { question: Question::Picks { picks, .. }, bands, .. }) = newest else { return };
        for (offset, pick) in (first..).step_by(size_of::<PickTexels>()).zip(picks) {
            let texel = pick.pixel.checked_sub(corner).filter(|texel| texel.cmplt(TextureShape::of(ids).size).all());
            if let Some(UVec2 { x, y }) =
                texel.filter(|_| (pick.window, pick.id.is_for_sprite()) == (window, of_sprites))
            {
                let layout = wgpu::TexelCopyBufferLayout { offset, ..Default::default() };
                recorder.encoder().copy_texture_to_buffer(
                    wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z: 0 }, ..ids.as_image_copy() },
                    wgpu::TexelCopyBufferInfo { buffer: &bands[0].buffer, layout },
                    wgpu::Extent3d::default(),
                );
            }
        }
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
            let Question::Picks { picks, displaced, .. } = &mut pending.question else { continue };
            let asks = |of_sprites| picks.iter().any(|pick| pick.id.is_for_sprite() == of_sprites);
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
        let has_arrived = |Pending { bands, .. }: &mut Pending| {
            let is_lost = || !bands.iter().all(Download::is_readable) && gpu.is_lost_after_waiting();
            bands.iter().all(Download::is_settled) && gpu.reports.loss().is_none() && !is_lost()
        };
        for Pending { question, bands, .. } in self.0.extract_if(.., has_arrived) {
            match question {
                Question::Image { window, frame, size, is_bgra } => {
                    let image = read_image(&bands, size, is_bgra).unwrap_or_else(|| {
                        gpu.reports.gpu_error(GpuError::Internal("a picture could not be read back".to_owned()));
                        Image::default()
                    });
                    answers.push(Event::image(window, frame, image));
                }
                Question::Picks { picks, lenses, displaced } => {
                    let texels = bands[0].read(|bytes| {
                        let each = bytes.chunks(size_of::<PickTexels>());
                        Vec::from_iter(each.map(bytemuck::pod_read_unaligned::<PickTexels>))
                    });
                    for (index, Pick { id, pixel, .. }) in picks.into_iter().enumerate() {
                        let [[slot, depth], [tag, normal]] = texels.as_ref().map_or([[0; 2]; 2], |all| all[index]);
                        let slot = slot.checked_sub(1).map(|slot| (id.is_for_sprite(), slot as usize));
                        let found = slot.and_then(|slot| displaced.get(&slot).copied().or_else(|| holder(slot, scene)));
                        let hit = |instance: Address| {
                            let (lens, depth) =
                                (lenses.iter().find(|it| it.view + 1 == tag as usize)?, f32::from_bits(depth));
                            let position = (lens.point_at(pixel, depth) - scene.origin.unwrap_or_default()).as_vec3();
                            let normal = Vec3::from([0, 10, 20].map(|bit| (normal >> bit & 1023) as f32 - 511.0));
                            Some(Hit::new(
                                instance.handle(),
                                depth,
                                [position, normal.normalize_or(Vec3::Y)],
                                lens.camera,
                            ))
                        };
                        answers.push(answer(id, found, found.and_then(hit)));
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
                Question::Image { window, frame, .. } => requests.images.push((window, frame)),
                Question::Picks { picks, .. } => requests.picks.extend(picks),
            }
        }
    }
}

fn message(answers: Vec<Event>) -> Option<Feedback> {
    (!answers.is_empty()).then_some(Feedback::Events(answers))
}

fn padded_row_bytes(width: u32) -> u32 {
    (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}

/// What is in a slot of the sprites, or else of the instances.
fn holder((is_sprite, slot): (bool, usize), scene: &SceneMirror) -> Option<Address> {
    if is_sprite { scene.sprite(slot) } else { Some(scene.instance(slot)?.0) }
}

fn answer(id: PickId, found: Option<Address>, hit: Option<Hit>) -> Event {
    match id.is_for_sprite() {
        true => Event::SpritePicked { id, sprite: found.map(Address::handle) },
        false => Event::Picked { id, hit },
    }
}

fn read_image(bands: &[Download], size: UVec2, is_bgra: bool) -> Option<Image> {
    let mut pixels = read_picture(bands, size)?;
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
