//! Draws one band of outlines: the ids of its instances, their distance along each row, and from that the band itself.

use framewright_protocol::Area;
use framewright_shaders::{FULLSCREEN, GpuBand, OUTLINE};
use glam::{UVec2, Vec2, Vec4, Vec4Swizzles};
use wgpu::{BindingResource, BindingType, ShaderStages};

use super::{
    Passes,
    canvas::PlacedView,
    finished::{FinishedView, shared},
};
use crate::{
    features::{DrawnIn, StandIns},
    frame_graph::Targets,
    gpu::{
        COLOR_TEXTURE_FORMAT, Gpu, ID_FORMAT, PassFormat, Pipeline, PipelineDesc, ShaderSource, TextureShape,
        TrackedPass, bindings,
    },
    phase::{Band, Phase, SortKey},
    view::{Screen, in_views},
};

const NAME: &str = "outlines";
const ROWS_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rg8Unorm;

struct OutlinePass {
    pipeline: Pipeline,
    layout: wgpu::BindGroupLayout,
}

impl OutlinePass {
    fn draw(&self, pass: &mut TrackedPass<'_>, sources: [&wgpu::TextureView; 2], band: &GpuBand) {
        pass.require_pipeline(&self.pipeline);
        pass.set_bind_group(
            1,
            &pass.gpu.bind_group(NAME, &self.layout, &sources.map(BindingResource::TextureView)),
            &[],
        );
        pass.set_immediates(band);
        pass.draw(0..3, 0..1);
    }
}

pub(super) struct OutlinePasses {
    along_rows: OutlinePass,
    across_rows: OutlinePass,
}

impl OutlinePasses {
    pub fn new(gpu: &Gpu, view_layout: &wgpu::BindGroupLayout) -> Self {
        let (sample_type, view_dimension) = (wgpu::TextureSampleType::Uint, wgpu::TextureViewDimension::D2);
        let ids = BindingType::Texture { sample_type, view_dimension, multisampled: false };
        let layout = gpu.bind_group_layout(NAME, &[ids, bindings::TEXTURE].map(|ty| (ShaderStages::FRAGMENT, ty)));
        let pass = |entry, blend| {
            let desc = PipelineDesc::new(NAME, ShaderSource::built_in(&[FULLSCREEN, OUTLINE]));
            let desc = PipelineDesc { fragment_entry: Some(entry), blend, ..desc }.with_immediates::<GpuBand>("Band");
            OutlinePass {
                pipeline: gpu.pipeline(in_views(desc.with_bind_group(&layout), view_layout)),
                layout: layout.clone(),
            }
        };
        let over = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        Self { along_rows: pass("along_rows", None), across_rows: pass("across_rows", over) }
    }

    pub fn add_stand_ins(&self, stand_ins: &mut StandIns<'_>) {
        stand_ins.add(&self.along_rows.pipeline, DrawnIn::Only(PassFormat::color(ROWS_FORMAT)));
        stand_ins.add(&self.across_rows.pipeline, DrawnIn::Hud);
        stand_ins.add(&self.across_rows.pipeline, DrawnIn::Only(PassFormat::color(COLOR_TEXTURE_FORMAT)));
    }
}

impl<'a> Passes<'_, 'a> {
    pub(super) fn outline(&mut self, finished: FinishedView<'a>, band: &Band) {
        let (frame, view, name) = (self.frame, finished.view, self.name(finished.view, NAME));
        let (whole, area, crop) =
            (Area { origin: UVec2::ZERO, size: view.size }, view.finished.area, view.finished.crop);
        let texels_a_pixel = view.size.y as f32 * crop.w / area.size.y as f32;
        let immediates = GpuBand {
            color: Vec4::from(band.color.with_alpha(1.0)).min(Vec4::ONE) * band.color.a,
            crop,
            depth_step: view.depth_step(),
            width: (band.width * texels_a_pixel).min(framewright_protocol::Outline::MAX_WIDTH),
            shows_through: band.shows_through.into(),
        };
        // Both searches keep to the surroundings of the instances.
        let margin = (immediates.width + 2.0) / view.size.as_vec2();
        let corners = [band.corners[0] - margin, band.corners[1] + margin];
        let part_of = |area: Area, [min, max]: [Vec2; 2]| {
            let [start, end] = [min, max].map(|corner| (corner.saturate() * area.size.as_vec2()).round().as_uvec2());
            Area { origin: area.origin + start, size: end - start }
        };
        let Some(near) = shared(whole, part_of(whole, corners)) else { return };
        let shown = part_of(area, corners.map(|corner| (corner - crop.xy()) / crop.zw()));

        let ids = self.graph.transient("silhouettes", TextureShape::new(view.size, ID_FORMAT));
        let rows = self.graph.transient("distances", TextureShape::new(view.size, ROWS_FORMAT));
        let (placed, targets) = (PlacedView { view, viewport: whole, picture: Some(ids) }, self.with_depth(ids));
        let [first, end] =
            [band.state, band.state + Band::STATES].map(|it| (Phase::Silhouette, SortKey::by_state(it, 0)));
        let sampled = self.sampled.iter().copied().filter(|&it| it != finished.picture);
        self.graph.draw(name, sampled, targets, move |pass, _| {
            frame.in_view(pass, placed, Screen::default(), |pass| frame.draw_items(pass, view, first..end));
        });

        let (passes, depth) = (&frame.pipelines.outlines, finished.depth.filter(|_| !band.shows_through));
        self.graph.draw(name, [ids].into_iter().chain(depth), Targets::color(rows), move |pass, textures| {
            frame.in_view(pass, placed, Screen { color: None, depth: depth.map(|it| textures.whole(it)) }, |pass| {
                pass.set_scissor(near);
                passes.along_rows.draw(pass, [textures.whole(ids), &frame.assets.blank.view], &immediates);
            });
        });
        self.graph.draw(name, [ids, rows], Targets::color(finished.picture), move |pass, textures| {
            let sources = [ids, rows].map(|it| textures.whole(it));
            finished.draw_within(frame, pass, None, shown, |pass| passes.across_rows.draw(pass, sources, &immediates));
        });
    }
}
