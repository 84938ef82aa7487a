//! The pipelines that draw sprites with one shader.

use framewright_shaders::{GpuSpriteRun, sprite};

use super::{batch_keys::SpriteBlend, sampling::Filtering};
use crate::{
    features::{
        feature::FeatureSetup,
        stand_ins::{DrawnIn, StandIns},
    },
    gpu::{DepthState, Pipeline, PipelineDesc, ShaderSource},
    view::IDS,
};

/// The layouts of bind groups 1 and 2.
pub(super) type SpriteLayouts<'a> = [&'a wgpu::BindGroupLayout; 2];

/// One for each filtering.
pub(super) struct Filtered([Pipeline; Filtering::ALL.len()]);

impl Filtered {
    /// `source` has the entry points.
    pub fn new(
        setup: &FeatureSetup<'_>,
        source: &ShaderSource,
        layouts: SpriteLayouts<'_>,
        blend: SpriteBlend,
    ) -> Self {
        let desc = |filtering| PipelineDesc { blend: blend.state(), ..describe(source, layouts, filtering) };
        Self(Filtering::ALL.map(|filtering| setup.pipeline(desc(filtering))))
    }

    pub fn get(&self, filtering: Filtering) -> &Pipeline {
        &self.0[filtering as usize]
    }
}

/// All that a shader with the styled entry points can be asked for. None is compiled until it is.
pub(super) struct Styled {
    blends: [Filtered; SpriteBlend::ALL.len()],
    pub ids: Pipeline,
}

impl Styled {
    pub fn new(setup: &FeatureSetup<'_>, source: &ShaderSource, layouts: SpriteLayouts<'_>) -> Self {
        let ids = PipelineDesc { fragment_entry: Some("fw_id_pass"), ..describe(source, layouts, Filtering::Any) };
        Self { blends: SpriteBlend::ALL.map(|it| Filtered::new(setup, source, layouts, it)), ids: setup.pipeline(ids) }
    }

    pub fn get(&self, blend: SpriteBlend) -> &Filtered {
        &self.blends[blend as usize]
    }

    /// Lists those that draw sprites with any filtering.
    pub fn add_general(&self, stand_ins: &mut StandIns<'_>) {
        for filtered in &self.blends {
            [DrawnIn::Cameras, DrawnIn::Hud].into_iter().for_each(|it| stand_ins.add(filtered.get(Filtering::Any), it));
        }
        stand_ins.add(&self.ids, DrawnIn::Only(IDS));
    }

    /// Switches to a new version of the shader. The last good one draws until that has compiled.
    pub fn replace(&mut self, new: Self) {
        // Any speaks for all, since most may not have been needed yet.
        let all = || self.blends.iter().flat_map(|filtered| &filtered.0);
        let is_good = all().any(Pipeline::is_worth_keeping) && !all().any(Pipeline::has_failed);
        let old = self.blends.iter_mut().flat_map(|filtered| &mut filtered.0).chain([&mut self.ids]);
        let new = new.blends.into_iter().flat_map(|filtered| filtered.0).chain([new.ids]);
        old.zip(new).for_each(|(old, new)| old.replace_known(new, is_good));
    }
}

fn describe(source: &ShaderSource, [tables, page]: SpriteLayouts<'_>, filtering: Filtering) -> PipelineDesc {
    let source = source.clone().and_built_in(&[sprite::CORE, sprite::FILTERS[filtering as usize]]);
    PipelineDesc {
        vertex_entry: "fw_vertex",
        fragment_entry: Some("fw_fragment"),
        ..PipelineDesc::new("sprites", source)
    }
    .with_bind_group(tables)
    .with_bind_group(page)
    .with_immediates::<GpuSpriteRun>("Fw_SpriteRun")
    .with_depth(DepthState::OVERLAY)
}
