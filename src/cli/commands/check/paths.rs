//! The ways in which the renderer can draw: its fast paths, and their fallbacks.

use anyhow::Context;
use framewright::{Config, Culling, extension::DeviceOptions, wgpu};

use super::{
    scenes::SCENES,
    stage::{Output, Stage},
};

pub struct Path {
    pub name: &'static str,
    samples: u32,
    output: Output,
    configure: fn(Config) -> Config,
}

pub const PATHS: [Path; 9] = [
    offscreen("the renderer's own choices", 1, |config| config),
    offscreen("CPU culling, bundles and MSAA", 4, |config| config.with_culling(Culling::Cpu).with_render_bundles(true)),
    offscreen("GPU culling", 1, |config| config.with_culling(Culling::Gpu).with_render_bundles(false)),
    offscreen("occlusion and bundles", 1, |config| config.with_culling(Culling::Occlusion).with_render_bundles(true)),
    offscreen("occlusion and MSAA", 4, |config| config.with_culling(Culling::Occlusion)),
    offscreen("without optional features", 1, |config| {
        lesser(config, |it| it.without_features = wgpu::Features::all())
    }),
    offscreen("without compute shaders", 1, |config| {
        let limits = wgpu::Limits { max_compute_workgroups_per_dimension: 0, ..wgpu::Limits::downlevel_defaults() };
        lesser(config, |it| it.limits = Some(limits))
    }),
    Path {
        output: Output::Streaming,
        ..offscreen("as a window, while uploads are late", 1, |it| it.with_upload_budget(8 << 10))
    },
    Path { output: Output::General, ..offscreen("as a window, while pipelines compile", 1, |config| config) },
];

const fn offscreen(name: &'static str, samples: u32, configure: fn(Config) -> Config) -> Path {
    Path { name, samples, output: Output::Offscreen, configure }
}

fn lesser(config: Config, edit: impl FnOnce(&mut DeviceOptions)) -> Config {
    let mut options = DeviceOptions::default();
    edit(&mut options);
    config.with_device_options(options)
}

impl Path {
    /// Draws every scene, and returns what was wrong.
    pub fn check(&self, config: Config) -> Vec<anyhow::Error> {
        match Stage::new((self.configure)(config), self.samples, self.output) {
            Ok(mut stage) => {
                SCENES.iter().filter_map(|&(name, build)| stage.check(build).context(name).err()).collect()
            }
            Err(error) => vec![error],
        }
    }
}
