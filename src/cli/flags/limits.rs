//! The most that a command takes on. More would use up memory or time long before it failed by itself.

use std::time::Duration;

use anyhow::ensure;
use clap::builder::RangedU64ValueParser;
use framewright::{Backend, DeviceInfo};

/// Nearly two days at 60 Hz.
const MAX_FRAMES: u64 = 10_000_000;
/// A target may have as many pixels as a square of this side, with this many samples in each.
const MAX_SQUARE: (u64, u64) = (8192, 4);
const MAX_BUDGET: Duration = Duration::from_hours(24);

pub fn frames() -> RangedU64ValueParser {
    clap::value_parser!(u64).range(1..=MAX_FRAMES)
}

pub fn budget(text: &str) -> anyhow::Result<Duration> {
    let budget = super::parse::seconds(text)?;
    ensure!(budget <= MAX_BUDGET, "give at most {} seconds", MAX_BUDGET.as_secs());
    Ok(budget)
}

pub fn check_target([width, height]: [u32; 2], samples: u32) -> anyhow::Result<()> {
    let ((side, most_samples), pixels) = (MAX_SQUARE, u64::from(width) * u64::from(height));
    ensure!(pixels <= side * side, "{width}x{height} is too large: the limit is as many pixels as {side}x{side}");
    ensure!(
        pixels * u64::from(samples) <= side * side * most_samples,
        "{width}x{height} at {samples} samples a pixel is too large: the limit is as many samples as {side}x{side} at {most_samples}"
    );
    Ok(())
}

/// Fails on a device that has no picture to give. It goes by the device that was opened, which a variable can choose too.
pub fn check_draws(device: &DeviceInfo) -> anyhow::Result<()> {
    ensure!(
        device.backend != Backend::Noop,
        "the noop device draws nothing, so there is no picture to save or to time: use another --device"
    );
    Ok(())
}
