//! The `framewright` command. It uses the library's public API, the frame and escaping of its pages, and its view of paths.

mod commands;
mod exhibit;
mod flags;
mod measure;
mod output;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::{
    commands::{bench, check, compare, demo, devices, explain, render, replay, sweep, view},
    output::exit,
};

/// A render server that games embed.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Show a built-in scene, with a live overlay of its timing. This is what runs with no arguments.
    Demo(demo::Demo),
    /// Show a glTF model in a window, with an orbit camera and its animations.
    View(view::View),
    /// Draw a glTF model into a PNG file.
    Render(render::Render),
    /// Draw a standard scene, and report what a frame costs.
    Bench(bench::Bench),
    /// Play a capture without the game, and report what its frames cost.
    Replay(replay::ReplayCommand),
    /// Draw a captured frame again without each suspect, and rank what each costs.
    Explain(explain::Explain),
    /// Say what got slower between two runs, and exit with status 3 on a regression.
    Compare(compare::Compare),
    /// Run a grid of app and render loads in each mode, to see where the bottleneck flips.
    Sweep(sweep::Sweep),
    /// List the graphics adapters from the best down, with the fast paths and fallbacks that each gets.
    Devices(devices::Devices),
    /// Test this machine's GPU, write a file for a bug report, and exit with status 3 if anything is wrong.
    Check(check::Check),
}

fn run(cli: Cli) -> anyhow::Result<ExitCode> {
    match cli.command.unwrap_or_else(|| Command::Demo(demo::Demo::default())) {
        Command::Demo(demo) => demo.run(),
        Command::View(view) => view.run(),
        Command::Render(render) => render.run(),
        Command::Bench(bench) => bench.run(),
        Command::Replay(replay) => replay.run(),
        Command::Explain(explain) => explain.run(),
        Command::Compare(compare) => return compare.run(),
        Command::Sweep(sweep) => sweep.run(),
        Command::Devices(devices) => devices.run(),
        Command::Check(check) => return check.run(),
    }?;
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    exit::guard(|| {
        let cli = Cli::parse();
        #[cfg(target_os = "linux")]
        let _runtime_folder = exit::quiet_drivers();
        run(cli)
    })
}
