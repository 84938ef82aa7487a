//! The `framewright` command. It uses the library's public API and nothing else.

use std::process::ExitCode;

use clap::Parser;

/// A render server that games embed.
#[derive(Parser)]
#[command(version)]
struct Cli {}

fn run(Cli {}: Cli) -> anyhow::Result<()> {
    Ok(())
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
