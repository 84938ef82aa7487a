//! A scene whose camera sees one unit as one pixel, and the comparison of what is drawn with what should be.

use anyhow::bail;
use framewright::{
    Camera, CameraHandle, Color, Environment, Image, InstanceHandle, Limits, Material, Mesh, Scene, Transform,
    glam::{Vec2, Vec3},
};

use super::stage::Stage;

/// The target's side. The origin is in its middle.
pub const SIDE: u32 = 128;
/// Drivers round, filter and decode sRGB a little differently.
const TOLERANCE: u8 = 3;

/// The colour that belongs at a pixel's centre, or `None` where a driver is free, as at the edge of a shadow.
pub type Expected = Box<dyn Fn(Vec2) -> Option<Color>>;

impl Stage {
    /// Starts over with a dark scene that has only a camera.
    pub fn clear(&mut self, limits: Limits) -> anyhow::Result<CameraHandle> {
        self.scene = Scene::with_limits(limits);
        self.scene.set_environment(Environment::DARK)?;
        Ok(self.scene.add_camera(camera(SIDE as f32))?)
    }

    /// Adds a mesh and a material, and one instance of them.
    pub fn place(&mut self, mesh: Mesh, material: Material, center: Vec3) -> anyhow::Result<InstanceHandle> {
        let (mesh, material) = (self.scene.add_mesh(mesh)?, self.scene.add_material(material)?);
        Ok(self.scene.spawn(mesh, material, Transform::from_translation(center))?)
    }

    /// Adds a square that faces the camera.
    pub fn square(&mut self, material: Material, side: f32, center: Vec3) -> anyhow::Result<InstanceHandle> {
        self.place(Mesh::quad(side, side), material, center)
    }
}

/// Looks down on the plane Z = 0, and sees so many units from top to bottom.
pub fn camera(height: f32) -> Camera {
    Camera::orthographic(height).looking_at(Vec3::Z * 100.0, Vec3::ZERO).with_background(Color::BLACK)
}

pub fn compare(picture: &Image, expected: &Expected) -> anyhow::Result<()> {
    let middle = (SIDE - 1) as f32 / 2.0;
    let mut wrong = (0..).zip(picture.pixels()).filter_map(|(index, &found)| {
        let (x, y) = (index % SIDE, index / SIDE);
        let right = expected(Vec2::new(x as f32 - middle, middle - y as f32))?.to_srgb();
        found.iter().zip(right).any(|(a, b)| a.abs_diff(b) > TOLERANCE).then_some((x, y, found, right))
    });
    let Some((x, y, found, right)) = wrong.next() else { return Ok(()) };
    bail!("{} of its pixels, and first ({x}, {y}), which is {found:?} and not {right:?}", wrong.count() + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_pixel_is_found_and_named_unless_it_is_free() {
        let mut pixels = vec![[1, 2, 3, 255]; (SIDE * SIDE) as usize];
        pixels[SIDE as usize + 70] = [0, 4, 0, 255];
        let picture = Image::new([SIDE; 2].into(), pixels).unwrap();
        let (all, left): (Expected, Expected) =
            (Box::new(|_| Some(Color::BLACK)), Box::new(|at| (at.x < 0.0).then_some(Color::BLACK)));
        assert!(compare(&picture, &all).unwrap_err().to_string().starts_with("1 of its pixels, and first (70, 1)"));
        assert!(compare(&picture, &left).is_ok());
    }
}
