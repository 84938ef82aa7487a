//! An egui window over a cube, with controls for its colour and its angle.

use std::f32::consts::TAU;

use framewright::{gui::WindowGui, window::Runner, *};

/// A cube, and what the controls have chosen for it.
pub struct Turntable {
    cube: InstanceHandle,
    paint: MaterialHandle,
    color: Color,
    angle: f32,
}

impl Turntable {
    /// Adds the cube to `scene`.
    pub fn new(scene: &mut Scene) -> Result<Self, SceneError> {
        let (mesh, paint) = (scene.add_mesh(Mesh::cube(1.0))?, scene.add_material(Material::default())?);
        Ok(Self { cube: scene.spawn(mesh, paint, Transform::IDENTITY)?, paint, color: Color::RED, angle: 0.6 })
    }

    /// Plain egui, which knows nothing of the renderer.
    pub fn controls(&mut self, ui: &mut egui::Ui) {
        egui::Window::new("Cube").default_pos([10.0, 10.0]).resizable(false).show(ui.ctx(), |ui| {
            ui.horizontal(|ui| {
                for color in [Color::RED, Color::GREEN, Color::BLUE] {
                    let [r, g, b, _] = color.to_srgb();
                    let swatch = egui::Button::new("").fill(egui::Color32::from_rgb(r, g, b));
                    if ui.add_sized([40.0, 24.0], swatch).clicked() {
                        self.color = color;
                    }
                }
            });
            ui.add(egui::Slider::new(&mut self.angle, 0.0..=TAU).text("angle"));
        });
    }

    /// Makes the cube as the controls say.
    pub fn apply(&self, scene: &mut Scene) -> Result<(), SceneError> {
        scene.set(self.paint, Material::color(self.color))?;
        scene.set_transform(self.cube, Transform::from_rotation_y(self.angle))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut scene, mut gui) = (Scene::new(), WindowGui::default());
    let mut turntable = Turntable::new(&mut scene)?;
    Runner::new("GUI").run(&mut scene, |frame| {
        gui.run(frame, |ui, _| turntable.controls(ui))?;
        Ok(turntable.apply(frame.scene)?)
    })?;
    Ok(())
}
