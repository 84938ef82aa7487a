//! What a device can do, and so which of the renderer's paths it takes.

use wgpu::{DownlevelFlags, Features};

use super::info::{Backend, DeviceInfo};
use crate::gpu::pipelines::immediates;

/// A device seldom has all three.
pub(super) const COMPRESSED_TEXTURES: Features = Features::TEXTURE_COMPRESSION_BC
    .union(Features::TEXTURE_COMPRESSION_ASTC)
    .union(Features::TEXTURE_COMPRESSION_ETC2);

pub(crate) struct Capabilities {
    pub adapter: wgpu::AdapterInfo,
    pub backend: Backend,
    pub features: Features,
    pub downlevel: DownlevelFlags,
    pub limits: wgpu::Limits,
    /// Whether timestamps can only be resolved once their frame has finished. Metal does not wait for them (wgpu 9414).
    pub resolves_late: bool,
}

impl Capabilities {
    /// Of a device on `adapter`, which need not have been opened.
    pub fn new(adapter: &wgpu::Adapter, features: Features, limits: wgpu::Limits) -> Self {
        let (downlevel, adapter) = (adapter.get_downlevel_capabilities().flags, adapter.get_info());
        let backend = Backend::of(adapter.backend);
        Self { adapter, backend, features, downlevel, limits, resolves_late: backend == Backend::Metal }
    }

    pub fn is_software(&self) -> bool {
        is_software(&self.adapter)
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

    /// On Metal, wgpu sends the second eye to a second viewport, and only ever sets the first.
    pub fn has_multiview(&self) -> bool {
        self.features.contains(Features::MULTIVIEW)
            && self.limits.max_multiview_view_count >= 2
            && self.backend != Backend::Metal
    }

    pub fn has_timestamps(&self) -> bool {
        self.features.contains(Features::TIMESTAMP_QUERY)
    }

    /// Llvmpipe's visits every texel under a pixel, however often the texture repeats there, so a horizon takes it minutes.
    pub fn has_anisotropy(&self) -> bool {
        self.downlevel.contains(DownlevelFlags::ANISOTROPIC_FILTERING) && !self.adapter.name.contains("llvmpipe")
    }

    /// On OpenGL, wgpu can make multisampled renderbuffers, but binds such textures to the wrong target.
    pub fn reads_samples(&self) -> bool {
        self.backend != Backend::Gl
    }

    /// OpenGL takes compressed rows with nothing between them, and only wgpu's queue removes what a copy must have there.
    pub fn copies_padded_blocks(&self) -> bool {
        self.backend != Backend::Gl
    }

    /// OpenGL copies between textures through a framebuffer, which a compressed one cannot be.
    pub fn copies_blocks(&self) -> bool {
        self.backend != Backend::Gl
    }

    /// Mesa's software drivers decode sRGB by a cubic.
    pub fn decodes_srgb_roughly(&self) -> bool {
        self.adapter.name.contains("llvmpipe")
    }

    /// OpenGL has one context behind one lock, and wgpu panics if it has to wait long for that.
    pub fn suits_threads(&self) -> bool {
        self.backend != Backend::Gl
    }

    /// Lavapipe's submit blocks until the one before has finished, which must not be reported as work.
    pub fn submit_waits(&self) -> bool {
        self.backend == Backend::Vulkan && self.is_software()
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
            (self.suits_threads(), "a thread for loading", "loading on the render thread"),
        ];
        DeviceInfo {
            name: self.adapter.name.clone(),
            backend: self.backend,
            is_software: self.is_software(),
            adapter: self.adapter.clone(),
            fast_paths: paths.iter().filter_map(|&(has, fast, _)| has.then_some(fast)).collect(),
            fallbacks: paths.iter().filter_map(|&(has, _, slow)| (!has).then_some(slow)).collect(),
            lacks: self.lacks(),
        }
    }
}

pub(super) fn is_software(adapter: &wgpu::AdapterInfo) -> bool {
    // OpenGL has no word for it, and wgpu knows only some of the names.
    let is_known = |name| adapter.name.contains(name);
    adapter.backend != wgpu::Backend::Noop
        && (adapter.device_type == wgpu::DeviceType::Cpu || ["softpipe", "Basic Render"].into_iter().any(is_known))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::{DeviceSource, Reports};

    #[test]
    fn metal_draws_a_pass_for_each_eye_although_it_has_multiview() {
        let mut caps = DeviceSource::noop().open_best(&Reports::default()).unwrap().caps;
        assert!(caps.has_multiview() && caps.info().fast_paths.contains(&"multiview"));
        caps.backend = Backend::Metal;
        assert!(!caps.has_multiview() && caps.info().fallbacks.contains(&"a pass for each eye"));
    }
}
