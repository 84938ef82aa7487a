//! The flags that choose a device and a way of running.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use framewright::{Backend, Config, Culling, Mode};

use crate::output::claims::Claims;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Device")]
pub struct DeviceArgs {
    /// The graphics API. `noop` checks every command and draws nothing.
    #[arg(long, value_enum, default_value_t)]
    device: DeviceArg,
    /// The adapter, by a part of its name in `framewright devices` [default: the best].
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// A folder in which Vulkan drivers keep compiled pipelines between runs.
    #[arg(long, value_name = "FOLDER")]
    pipeline_cache: Option<PathBuf>,
    /// How the app and the render side share a frame [default: pipelined].
    #[arg(long, value_enum)]
    mode: Option<ModeArg>,
    /// Threads for culling and sorting [default: one a core, up to 8].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    workers: Option<u16>,
    /// Where opaque instances are culled.
    #[arg(long, value_enum, default_value_t)]
    culling: CullingArg,
    /// Whether opaque meshes are drawn through render bundles [default: where that is faster].
    #[arg(long, value_name = "on|off", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    bundles: Option<bool>,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum DeviceArg {
    #[default]
    Auto,
    Vulkan,
    Dx12,
    Metal,
    Gl,
    Noop,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ModeArg {
    Pipelined,
    Serial,
    Decoupled,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum CullingArg {
    #[default]
    Auto,
    Cpu,
    Gpu,
    Occlusion,
}

impl DeviceArgs {
    pub fn claims(&self) -> Claims {
        Claims::default()
            .fills("--pipeline-cache", &self.pipeline_cache, |name| name.starts_with("wgpu_pipeline_cache_"))
    }

    /// The mode, if one was given.
    pub fn mode(&self) -> Option<Mode> {
        self.mode.map(|mode| match mode {
            ModeArg::Pipelined => Mode::Pipelined,
            ModeArg::Serial => Mode::Serial,
            ModeArg::Decoupled => Mode::Decoupled,
        })
    }

    pub fn config(&self) -> Config {
        let config = Config::default()
            .with_backend(match self.device {
                DeviceArg::Auto => Backend::Auto,
                DeviceArg::Vulkan => Backend::Vulkan,
                DeviceArg::Dx12 => Backend::Dx12,
                DeviceArg::Metal => Backend::Metal,
                DeviceArg::Gl => Backend::Gl,
                DeviceArg::Noop => Backend::Noop,
            })
            .with_mode(self.mode().unwrap_or_default())
            .with_culling(match self.culling {
                CullingArg::Auto => Culling::Auto,
                CullingArg::Cpu => Culling::Cpu,
                CullingArg::Gpu => Culling::Gpu,
                CullingArg::Occlusion => Culling::Occlusion,
            });
        let config = self.adapter.iter().fold(config, Config::with_adapter);
        let config = self.pipeline_cache.iter().fold(config, Config::with_pipeline_cache);
        let config = self.bundles.into_iter().fold(config, Config::with_render_bundles);
        match self.workers {
            Some(workers) => config.with_workers(workers.into()),
            None => config,
        }
    }
}
