//! The flags that `render` and `view` share.

use std::path::PathBuf;

use anyhow::{Context, bail};
use clap::Args;
use framewright::{Background, Color, glam::Vec3};

use crate::flags::post::PostArgs;

#[derive(Args, Debug)]
pub struct ExhibitArgs {
    /// A glTF 2.0 file, as .gltf or .glb.
    pub model: PathBuf,
    /// Which of the file's scenes to show [default: the one that it names].
    #[arg(long, value_name = "NAME|INDEX")]
    pub scene: Option<String>,
    /// Which animation to play [default: the first]. Repeat it to play several at once.
    #[arg(long, value_name = "NAME|INDEX")]
    pub animation: Vec<String>,
    /// Which of the file's sets of materials to show [default: the meshes' own].
    #[arg(long, value_name = "NAME|INDEX")]
    pub variant: Option<String>,
    /// Lets the model's URIs reach this folder as well as its own.
    #[arg(long, value_name = "FOLDER")]
    pub allow_folder: Vec<PathBuf>,
    /// Refuses a model that has a broken part [default: warn, and show the rest].
    #[arg(long)]
    pub strict: bool,

    /// Where the camera is [default: far enough to see the whole model].
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, help_heading = "Camera")]
    pub eye: Option<Vec3>,
    /// What it looks at [default: the middle of the model].
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, help_heading = "Camera")]
    pub target: Option<Vec3>,
    /// The camera's vertical field of view.
    #[arg(long, value_name = "DEGREES", default_value = "45", value_parser = field_of_view, help_heading = "Camera")]
    pub fov: f32,

    /// An equirectangular Radiance .hdr file to light the model, and to show as the sky.
    #[arg(long, value_name = "FILE", help_heading = "Look")]
    pub environment: Option<PathBuf>,
    /// Turns the environment anticlockwise, as seen from above. -90 matches the Khronos Render Fidelity renderers.
    #[arg(long, value_name = "DEGREES", default_value = "0", value_parser = angle, allow_hyphen_values = true, help_heading = "Look")]
    pub environment_rotation: f32,
    /// What shows behind the model.
    #[arg(long, value_name = "transparent|sky|#RRGGBB", value_parser = background, help_heading = "Look")]
    pub background: Option<Background>,
    /// Multiplies all light [default: 1, or less if the model's own lights would turn it white].
    #[arg(long, value_name = "FACTOR", value_parser = positive, help_heading = "Look")]
    pub exposure: Option<f32>,
    /// Casts shadows from the model's lamps and its sun, or from a sun that is added.
    #[arg(long, help_heading = "Look")]
    pub shadows: bool,
    /// Lets light bounce, with probes this far apart near the camera [default: 0.5, or less for a small model and more from far outside].
    #[arg(long, value_name = "METRES", value_parser = positive, require_equals = true, help_heading = "Look")]
    pub bounce: Option<Option<f32>>,
    /// Darkens corners and creases, from surfaces this near [default: a twentieth of the model's size].
    #[arg(long, value_name = "METRES", value_parser = positive, require_equals = true, help_heading = "Look")]
    pub ambient_occlusion: Option<Option<f32>>,

    #[command(flatten)]
    pub post: PostArgs,
}

/// The index of the one of `names` that `wanted` names. A name comes before a number, since `1` can be a name.
pub fn choose<'a>(kind: &str, wanted: &str, names: impl Iterator<Item = &'a str>) -> anyhow::Result<usize> {
    const MAX_LISTED: usize = 20;
    let names: Vec<&str> = names.collect();
    let by_number = wanted.parse().ok().filter(|&index| index < names.len());
    if let Some(index) = names.iter().position(|&name| name == wanted).or(by_number) {
        return Ok(index);
    }
    if names.is_empty() {
        bail!("there is no {kind} {wanted:?}: the model has none");
    }
    let listed: Vec<_> = names.iter().enumerate().take(MAX_LISTED).map(|(n, name)| format!("{n} {name:?}")).collect();
    let more = if names.len() > MAX_LISTED { format!(" and so on to {}", names.len() - 1) } else { String::new() };
    bail!("there is no {kind} {wanted:?}: choose from {}{more}", listed.join(", "))
}

fn number(text: &str) -> Option<f32> {
    text.trim().parse().ok().filter(|number: &f32| number.is_finite())
}

fn point(text: &str) -> anyhow::Result<Vec3> {
    let numbers: Option<Vec<f32>> = text.split(',').map(number).collect();
    numbers.and_then(|it| <[f32; 3]>::try_from(it).ok()).map(Vec3::from).context("give three numbers, such as 0,1.5,-4")
}

/// In radians.
fn field_of_view(text: &str) -> anyhow::Result<f32> {
    let degrees = number(text).filter(|degrees| (0.001..180.0).contains(degrees));
    degrees.map(f32::to_radians).context("give an angle between 0 and 180 degrees")
}

/// In radians.
fn angle(text: &str) -> anyhow::Result<f32> {
    number(text).map(|degrees| (degrees % 360.0).to_radians()).context("give an angle in degrees, such as -90")
}

fn positive(text: &str) -> anyhow::Result<f32> {
    number(text).filter(|&factor| factor > 0.0 && factor.is_normal()).context("give a number above zero")
}

fn background(text: &str) -> anyhow::Result<Background> {
    // A shell takes an unquoted # for a comment, so it can be left out.
    let digits = text.strip_prefix('#').unwrap_or(text);
    if text.eq_ignore_ascii_case("transparent") {
        Ok(Color::TRANSPARENT.into())
    } else if text.eq_ignore_ascii_case("sky") {
        Ok(Background::Sky)
    } else if digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        let [_, red, green, blue] = u32::from_str_radix(digits, 16)?.to_be_bytes();
        Ok(Color::srgb(red, green, blue).into())
    } else {
        bail!("give `transparent`, `sky`, or a colour such as '#203040'")
    }
}
