//! One camera's bounced light on the GPU. A new solution is uploaded over a few frames, and then faded in.

use framewright_light::{
    Placement, Solution,
    atlas::{LIGHT_ROWS, WALL_ROWS, WIDTH},
};
use framewright_shaders::{FADE, GpuFade, GpuView};
use glam::{DVec3, UVec2, Vec2, Vec3};
use wgpu::TextureUsages;

use crate::{
    gpu::{Attachments, Charge, Gpu, MemoryKind, PassFormat, Pipeline, Recorder, ScreenPass, TextureShape, bindings},
    lighting::albedo,
};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;
const FIRST_LIGHT_ROW: u32 = albedo::SIDE + WALL_ROWS;
const SIZE: UVec2 = UVec2::new(WIDTH, FIRST_LIGHT_ROW + LIGHT_ROWS);
/// About 1 MiB.
const ROWS_PER_FRAME: u32 = 384;
const FADE_FRAMES: u32 = 14;

pub(crate) struct Fader(ScreenPass);

impl Fader {
    pub fn new(gpu: &Gpu) -> Self {
        let add = wgpu::BlendComponent { dst_factor: wgpu::BlendFactor::One, ..wgpu::BlendComponent::REPLACE };
        let mut desc = ScreenPass::describe("bounced light", FADE, "fade").with_immediates::<GpuFade>("Fade");
        desc.blend = Some(wgpu::BlendState { color: add, alpha: add });
        Self(ScreenPass::new(gpu, desc, bindings::UNFILTERED_TEXTURE))
    }

    pub fn pipeline(&self) -> (&Pipeline, PassFormat) {
        (&self.0.pipeline, PassFormat::color(FORMAT))
    }
}

/// What shaders are told of a texture of light.
#[derive(Clone, Copy)]
struct Look {
    placement: Placement,
    scale: f32,
}

enum Progress {
    /// With how many rows have been uploaded.
    Uploading(Box<Solution>, u32),
    /// With how many frames it has been fading for, and the scale of the texture that it fades from.
    Fading(u32, f32),
    Settled,
}

pub(super) struct Volume {
    /// The one that is shown, and the two that it fades from and to.
    textures: [(wgpu::TextureView, Charge); 3],
    /// Of the one that is shown, of the last solution, and of the one before that.
    look: Option<Look>,
    to: Option<Look>,
    from: Option<Look>,
    progress: Progress,
    fades_in: bool,
    pub has_settled: bool,
}

impl Volume {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder, fades_in: bool) -> Self {
        let table = albedo::rows(WIDTH);
        let textures =
            [TextureUsages::RENDER_ATTACHMENT, TextureUsages::empty(), TextureUsages::empty()].map(|usage| {
                let usage = usage | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
                let texture = gpu.texture("bounced light", TextureShape::new(SIZE, FORMAT), usage);
                recorder.write_rows(gpu, &texture, 0, bytemuck::cast_slice(&table));
                (texture.create_view(&Default::default()), gpu.memory.charge_for(MemoryKind::Targets, &texture))
            });
        Self { textures, look: None, to: None, from: None, progress: Progress::Settled, fades_in, has_settled: false }
    }

    pub fn shown(&self) -> &wgpu::TextureView {
        &self.textures[0].0
    }

    pub fn is_settled(&self) -> bool {
        matches!(self.progress, Progress::Settled)
    }

    pub fn center(&self) -> Option<DVec3> {
        self.look.map(|look| look.placement.room.center)
    }

    /// Unless it has settled, the next [`Self::advance`] must be at once.
    pub fn begin(&mut self, solution: Solution) {
        self.textures.swap(1, 2);
        self.from = self.to.replace(Look { placement: solution.placement, scale: solution.light.scale });
        self.progress = Progress::Uploading(Box::new(solution), 0);
    }

    pub fn advance(&mut self, gpu: &Gpu, recorder: &mut Recorder, fader: &Fader, at_once: bool) {
        if let Progress::Uploading(solution, uploaded) = &mut self.progress {
            let (Solution { walls, light, earlier_light, .. }, [_, (from, _), (to, _)]) = (&**solution, &self.textures);
            let earlier = earlier_light.as_ref().filter(|_| !at_once).map(|it| (from, FIRST_LIGHT_ROW, &it.texels));
            let (slice, mut before) = (*uploaded..if at_once { u32::MAX } else { *uploaded + ROWS_PER_FRAME }, 0);
            for (view, first_row, texels) in
                [(to, albedo::SIDE, walls), (to, FIRST_LIGHT_ROW, &light.texels)].into_iter().chain(earlier)
            {
                let rows = texels.len() as u32 / WIDTH;
                let [start, end] = [slice.start, slice.end].map(|row| row.saturating_sub(before).min(rows));
                if start < end {
                    let texels = &texels[(start * WIDTH) as usize..(end * WIDTH) as usize];
                    recorder.write_rows(gpu, view.texture(), first_row + start, bytemuck::cast_slice(texels));
                }
                before += rows;
            }
            *uploaded = slice.end;
            if slice.end >= before {
                let scale = earlier_light.as_ref().map(|it| it.scale).or(self.from.map(|it| it.scale));
                self.progress = Progress::Fading(0, scale.unwrap_or(0.0));
            }
        }
        let (Progress::Fading(frames, from_scale), Some(to)) = (&mut self.progress, self.to) else { return };
        *frames = if at_once || (self.from.is_none() && !self.fades_in) { FADE_FRAMES } else { *frames + 1 };
        let brightness = |look: Look| look.placement.room.brightness + 1e-12;
        let ratio = self.from.map_or(1.0, |from| brightness(to) / brightness(from));
        let (done, is_over) = (in_even_stops(*frames as f32 / FADE_FRAMES as f32, ratio), *frames == FADE_FRAMES);
        let (from_scale, before) = (*from_scale * (1.0 - done), self.from.filter(|_| !is_over).unwrap_or(to).placement);
        let scale = from_scale + to.scale * done;
        let placement = Placement { room: to.placement.room.towards(before.room, 1.0 - done), ..to.placement };
        self.look = Some(Look { placement, scale });

        let [(shown, _), (from_view, _), (to_view, _)] = &self.textures;
        let share = |scaled: f32, share: f32| GpuFade {
            weight: Vec3::splat(scaled / scale).extend(share),
            first_faded_row: FIRST_LIGHT_ROW as f32,
            ..GpuFade::default()
        };
        let plain_sky = if self.from.is_none() { 1.0 - done } else { 0.0 };
        let mut pass = recorder.render_pass(gpu, "bounced light", Attachments::cleared(shown));
        fader.0.draw_with(&mut pass, to_view, &GpuFade { is_target: 1.0, plain_sky, ..share(to.scale * done, done) });
        if self.from.is_some() && !is_over {
            fader.0.draw_with(&mut pass, from_view, &share(from_scale, 1.0 - done));
        }
        if is_over {
            (self.progress, self.has_settled) = (Progress::Settled, true);
        }
    }

    /// Tells a view whose exposure is set how to read the texture that is shown.
    pub fn illuminate(&self, view: &mut GpuView) {
        let Some(Look { placement: Placement { corners, spacing, room }, scale }) = self.look else {
            return;
        };
        let place = |point: DVec3| (point - view.fixed_anchor.as_dvec3()).as_vec3();
        view.probe_grids =
            std::array::from_fn(|grid| place(corners[grid]).extend(1.0 / (spacing * (1 << grid) as f32)));
        (view.reflection_center, view.table_texel) = (place(room.center), SIZE.as_vec2().recip());
        let Vec2 { x: cos, y: sin } = Vec2::from_angle(room.turn);
        view.room = [room.reach[0].extend(cos), room.reach[1].extend(sin)];
        view.bounce_scale = (scale * view.exposure).clamp(f32::MIN_POSITIVE, 1e30);
        (view.local_brightness, view.fog_shade) =
            (room.brightness * view.exposure, (1.0 - 5.0 * room.openness).max(0.0));
    }
}

/// The share of the new light at a `time` from 0 to 1, such that each frame changes by as many stops. `ratio` is that of the new light to the old.
fn in_even_stops(time: f32, ratio: f32) -> f32 {
    let ratio = ratio.clamp(1.0 / 256.0, 256.0);
    if (ratio - 1.0).abs() > 0.01 { (ratio.powf(time) - 1.0) / (ratio - 1.0) } else { time }
}

#[cfg(test)]
mod tests {
    use framewright_light::atlas::*;
    use framewright_shaders::LIGHTS;

    #[test]
    fn shaders_know_the_layout_of_the_atlas() {
        let [x, y, z] = GRID_SIZE.to_array();
        for constant in [
            format!("FW_GRID_SIZE = vec3i({x}, {y}, {z});"),
            format!("FW_TABLE_ROWS = {};", super::albedo::SIDE),
            format!("FW_BLOCK_ROWS = {BLOCK_ROWS};"),
            format!("FW_BURIED = {BURIED:?};"),
            format!("FW_REFLECTION_SIDE = {REFLECTION_SIDE}.0;"),
        ] {
            assert!(LIGHTS.contains(&constant), "{constant}");
        }
    }
}
