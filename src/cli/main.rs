//! The `framewright` command. It uses the library's public API and nothing else.

mod bench;
mod capture;
mod characters;
mod device;
mod exhibit;
mod load;
mod render;
mod replay;
mod report;
mod sweep;
mod view;
mod workloads;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// A render server that games embed.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Show a glTF model in a window, with an orbit camera and its animations.
    View(view::View),
    /// Draw a glTF model into a PNG file.
    Render(render::Render),
    /// Draw a standard scene, and report what a frame costs.
    Bench(bench::Bench),
    /// Play a capture without the game, and report what its frames cost.
    Replay(replay::ReplayCommand),
    /// Run a grid of app and render loads in each mode, to see where the bottleneck flips.
    Sweep(sweep::Sweep),
}

fn run(cli: Cli) -> anyhow::Result<()> {
    match cli.command {
        Command::View(view) => view.run(),
        Command::Render(render) => render.run(),
        Command::Bench(bench) => bench.run(),
        Command::Replay(replay) => replay.run(),
        Command::Sweep(sweep) => sweep.run(),
    }
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
