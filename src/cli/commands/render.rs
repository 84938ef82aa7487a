//! `framewright render`: one picture of a model.

use std::{path::PathBuf, time::Duration};

use anyhow::ensure;
use clap::Args;
use framewright::{Renderer, Scene, Target, images};

use crate::{
    exhibit::{self, Exhibit, Files},
    flags::{
        device::DeviceArgs,
        exhibit::{ExhibitArgs, choose},
        limits, parse,
    },
};

/// A PNG under one of these names would mislead.
const OTHER_FORMATS: [&str; 12] =
    ["bin", "bmp", "exr", "gif", "glb", "gltf", "hdr", "jpeg", "jpg", "tif", "tiff", "webp"];

#[derive(Args, Debug)]
pub struct Render {
    /// The PNG file to write.
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// The picture's width and height.
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse::size)]
    size: [u32; 2],
    /// Shows the animation at this time, or at its end if that comes first [default: the rest pose].
    #[arg(long, value_name = "SECONDS", value_parser = parse::seconds, allow_negative_numbers = true)]
    time: Option<Duration>,
    #[command(flatten)]
    exhibit: ExhibitArgs,
    /// Looks through one of the model's own cameras, named by its node.
    #[arg(long, value_name = "NAME|INDEX", conflicts_with_all = ["eye", "target", "fov"], help_heading = "Camera")]
    camera: Option<String>,
    #[command(flatten)]
    device: DeviceArgs,
}

impl Render {
    pub fn run(&self) -> anyhow::Result<()> {
        let extension = self.out.extension().unwrap_or_default();
        let is_other = OTHER_FORMATS.iter().any(|other| extension.eq_ignore_ascii_case(other));
        ensure!(!is_other, "the picture is a PNG, so {} is the wrong name for it: end it in .png", self.out.display());
        limits::check_target(self.size, self.exhibit.post.msaa)?;

        let mut files = Files::load(&self.exhibit, self.device.claims().writes("--out", [&self.out]))?;
        match self.time {
            Some(_) if files.animations.is_empty() => {
                eprintln!("warning: --time does nothing: the model has no animation")
            }
            None if !self.exhibit.animation.is_empty() => eprintln!("warning: without --time, the rest pose is shown"),
            _ => {}
        }
        if self.time.is_none() {
            files.animations.clear();
        }

        let (mut renderer, mut scene) =
            (Renderer::new(Target::offscreen(self.size), self.device.config())?, Scene::new());
        limits::check_draws(renderer.device())?;
        let mut exhibit = Exhibit::new(&self.exhibit, &files, &mut renderer, &mut scene)?;
        for playback in exhibit.players.iter_mut().filter_map(|player| player.playback_mut()) {
            playback.set_looping(false);
        }
        exhibit.animate(&mut scene, self.time.unwrap_or_default())?;

        let size = renderer.size();
        let camera = if let Some(wanted) = &self.camera {
            let cameras: Vec<_> = exhibit.copy.cameras_for_aspect(size.x as f32 / size.y as f32).collect();
            let name_of = |node| exhibit.copy.model().nodes().find(|&(id, _)| id == node).map_or("", |(_, name)| name);
            let index = choose("camera", wanted, cameras.iter().map(|&(node, _)| name_of(node)))?;
            cameras[index].1
        } else {
            let (eye, target) = exhibit.first_viewpoint(size)?;
            exhibit.camera_at(eye, target)
        };
        exhibit.light(&mut scene, camera, size, self.device.config())?;
        exhibit.look_through(&mut scene, camera)?;

        let image = renderer.render_image(&mut scene)?;
        exhibit::check_events(&mut renderer)?;
        Ok(images::save_png(&image, &self.out)?)
    }
}
