//! The flags that choose a device and a way of running.

use std::path::PathBuf;

use clap::Args;
use framewright::{Backend, Config, Culling, Mode};

use super::parse::one_of;
use crate::output::claims::Claims;

const BACKENDS: [(&str, Backend); 6] = {
    use Backend::*;
    [("auto", Auto), ("vulkan", Vulkan), ("dx12", Dx12), ("metal", Metal), ("gl", Gl), ("noop", Noop)]
};
const CULLINGS: [(&str, Culling); 4] =
    [("auto", Culling::Auto), ("cpu", Culling::Cpu), ("gpu", Culling::Gpu), ("occlusion", Culling::Occlusion)];

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Device")]
pub struct DeviceArgs {
    /// The graphics API. `noop` checks every command and draws nothing.
    #[arg(long, default_value = "auto", value_parser = one_of(BACKENDS))]
    device: Backend,
    /// The adapter, by a part of its name in `framewright devices` [default: the best].
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// A folder in which Vulkan drivers keep compiled pipelines between runs.
    #[arg(long, value_name = "FOLDER")]
    pipeline_cache: Option<PathBuf>,
    /// How the app and the render side share a frame [default: pipelined].
    #[arg(long, value_parser = one_of(Mode::ALL.iter().map(|&mode| (mode.name(), mode))))]
    pub mode: Option<Mode>,
    /// Threads for culling and sorting [default: one a core, up to 8].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    workers: Option<u16>,
    /// Where opaque instances are culled.
    #[arg(long, default_value = "auto", value_parser = one_of(CULLINGS))]
    culling: Culling,
    /// Whether opaque meshes are drawn through render bundles [default: where that is faster].
    #[arg(long, value_name = "on|off", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    bundles: Option<bool>,
}

impl DeviceArgs {
    pub fn claims(&self) -> Claims {
        Claims::default()
            .fills("--pipeline-cache", &self.pipeline_cache, |name| name.starts_with("wgpu_pipeline_cache_"))
    }

    pub fn config(&self) -> Config {
        let config = Config::default().with_backend(self.device).with_mode(self.mode.unwrap_or_default());
        let config = config.with_culling(self.culling);
        let config = self.adapter.iter().fold(config, Config::with_adapter);
        let config = self.pipeline_cache.iter().fold(config, Config::with_pipeline_cache);
        let config = self.bundles.into_iter().fold(config, Config::with_render_bundles);
        self.workers.map(usize::from).into_iter().fold(config, Config::with_workers)
    }
}
