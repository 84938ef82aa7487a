//! Reading the kinds of value that several commands take.

use std::time::Duration;

use anyhow::Context;
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// Takes the name of one of `choices`, which the help lists.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let (names, values): (Vec<_>, Vec<_>) = choices.into_iter().unzip();
    let parser = PossibleValuesParser::new(&names);
    parser.try_map(move |name| names.iter().position(|&known| known == name).map(|at| values[at]).ok_or("no such name"))
}

pub fn size(text: &str) -> anyhow::Result<[u32; 2]> {
    let side = |text: &str| text.trim().parse().ok().filter(|&side| side > 0);
    let sides = text.split_once(['x', 'X']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.context("give a width and a height of at least 1, such as 1280x720")
}

pub fn seconds(text: &str) -> anyhow::Result<Duration> {
    text.trim().parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok()).context("give zero or more seconds")
}

pub fn millis(text: &str) -> Result<Duration, String> {
    let millis = text.parse().ok().filter(|millis| (0.0..=10_000.0).contains(millis));
    millis
        .map(|millis: f64| Duration::from_secs_f64(millis / 1e3))
        .ok_or_else(|| "expected milliseconds from 0 to 10000".into())
}

pub fn percent(text: &str) -> anyhow::Result<f64> {
    let percent = text.trim().trim_end_matches('%').parse().ok();
    percent.filter(|percent| (0.0..f64::INFINITY).contains(percent)).context("give zero or more percent")
}
