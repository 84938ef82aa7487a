//! What a device can do, and so which of the renderer's paths it takes.

use wgpu::{DownlevelFlags, Features};

use super::{
    info::{Backend, DeviceInfo},
    quirks::Quirks,
};
use crate::gpu::pipelines::immediates;

/// A device seldom has all three.
pub(super) const COMPRESSED_TEXTURES: Features = Features::TEXTURE_COMPRESSION_BC
    .union(Features::TEXTURE_COMPRESSION_ASTC)
    .union(Features::TEXTURE_COMPRESSION_ETC2);

pub(crate) struct Capabilities {
    pub adapter: wgpu::AdapterInfo,
    pub features: Features,
    pub downlevel: DownlevelFlags,
    pub limits: wgpu::Limits,
    pub quirks: Quirks,
}

impl Capabilities {
    /// Of a device on `adapter`, which need not have been opened.
    pub fn new(adapter: &wgpu::Adapter, features: Features, limits: wgpu::Limits, quirks: Quirks) -> Self {
        Self {
            adapter: adapter.get_info(),
            features,
            downlevel: adapter.get_downlevel_capabilities().flags,
            limits,
            quirks,
        }
    }

    pub fn has_compute(&self) -> bool {
        self.downlevel.contains(DownlevelFlags::COMPUTE_SHADERS)
            && self.limits.max_compute_invocations_per_workgroup.min(self.limits.max_compute_workgroup_size_x) >= 64
            && self.limits.max_compute_workgroups_per_dimension > 0
    }

    pub fn can_cull(&self) -> bool {
        self.has_compute()
            && self.downlevel.contains(DownlevelFlags::INDIRECT_EXECUTION)
            && self.features.contains(Features::INDIRECT_FIRST_INSTANCE)
            && self.limits.max_storage_buffers_per_shader_stage >= 8
    }

    /// A general mesh pipeline reads attributes from storage, besides the tables of instances.
    pub fn can_pull_vertices(&self) -> bool {
        self.limits.max_storage_buffers_per_shader_stage >= 8
    }

    pub fn has_immediates(&self) -> bool {
        self.features.contains(Features::IMMEDIATES) && self.limits.max_immediate_size as usize >= immediates::MAX_BYTES
    }

    pub fn has_multiview(&self) -> bool {
        self.features.contains(Features::MULTIVIEW)
            && self.limits.max_multiview_view_count >= 2
            && !self.quirks.loses_the_second_eye
    }

    pub fn has_timestamps(&self) -> bool {
        self.features.contains(Features::TIMESTAMP_QUERY)
    }

    pub fn has_anisotropy(&self) -> bool {
        self.downlevel.contains(DownlevelFlags::ANISOTROPIC_FILTERING) && !self.quirks.filters_slowly
    }

    pub fn reads_samples(&self) -> bool {
        !self.quirks.cannot_read_samples
    }

    pub fn suits_threads(&self) -> bool {
        !self.quirks.has_one_context
    }

    pub fn lacks(&self) -> Option<&'static str> {
        let needs = [
            (
                self.downlevel.contains(DownlevelFlags::VERTEX_STORAGE | DownlevelFlags::FRAGMENT_STORAGE),
                "storage buffers in vertex and fragment shaders",
            ),
            (self.limits.max_storage_buffers_per_shader_stage >= 4, "four storage buffers a shader"),
            (self.limits.max_storage_buffer_binding_size >= 1 << 20, "storage bindings of 1 MiB"),
            (self.limits.max_buffer_size >= 1 << 20, "buffers of 1 MiB"),
            (self.limits.max_texture_dimension_2d >= 256, "textures of 256 texels a side"),
            (self.limits.max_texture_array_layers >= 8, "texture arrays of 8 layers"),
        ];
        needs.into_iter().find_map(|(has, what)| (!has).then_some(what))
    }

    pub fn info(&self) -> DeviceInfo {
        let paths = [
            (self.has_compute(), "uploads and skinning in compute shaders", "no compute shaders"),
            (self.can_cull(), "GPU culling with occlusion", "CPU culling without occlusion"),
            (self.can_pull_vertices(), "general pipelines", "waiting for specialised pipelines"),
            (self.reads_samples(), "reading multisampled depth", "no occlusion under MSAA"),
            (self.has_immediates(), "immediates", "uniforms for immediates"),
            (self.has_multiview(), "multiview", "a pass for each eye"),
            (self.has_timestamps(), "GPU times", "no GPU times"),
            (self.features.contains(Features::PIPELINE_CACHE), "pipeline cache", "no pipeline cache"),
            (self.features.intersects(COMPRESSED_TEXTURES), "compressed textures", "decoding compressed textures"),
            (self.suits_threads(), "threads for loading and compiling", "loading and compiling on the render thread"),
        ];
        DeviceInfo {
            // Browsers keep it to themselves.
            name: if self.adapter.name.is_empty() { "an unnamed GPU".to_owned() } else { self.adapter.name.clone() },
            backend: Backend::of(self.adapter.backend),
            is_software: self.quirks.is_software,
            adapter: self.adapter.clone(),
            fast_paths: paths.iter().filter_map(|&(has, fast, _)| has.then_some(fast)).collect(),
            fallbacks: paths.iter().filter_map(|&(has, _, slow)| (!has).then_some(slow)).collect(),
            lacks: self.lacks(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{DeviceSource, Reports};

    #[test]
    fn metal_draws_a_pass_for_each_eye_although_it_has_multiview() {
        let mut gpu = DeviceSource::noop().open_best(&Reports::default()).unwrap();
        let caps = &mut gpu.caps;
        assert!(caps.has_multiview() && caps.info().fast_paths.contains(&"multiview"));
        caps.quirks = Quirks::of(&wgpu::AdapterInfo { backend: wgpu::Backend::Metal, ..caps.adapter.clone() });
        assert!(!caps.has_multiview() && caps.info().fallbacks.contains(&"a pass for each eye"));
    }
}
