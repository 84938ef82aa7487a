//! A level editor with two windows on one scene: `cargo run --example editor -- model.glb`. Save the model, and it reloads.
//!
//! A click selects, and the arrows drag. A right-drag orbits and the wheel zooms. 1 to 5 are the debug views, and 0 ends them.

mod gizmo;
mod pane;

use std::path::{Path, PathBuf};

use framewright::{
    glam::{Affine3, Vec3, vec3},
    model::*,
    watch::{Reload, Watcher},
    window::{Runner, UpdateError},
    winit::window::Window,
    *,
};

pub use self::pane::Controls;
use self::{
    gizmo::{Gizmo, Grip},
    pane::Pane,
};

/// The window that looks down.
pub const TOP: WindowId = WindowId(1);

/// All of the editor but its windows.
pub struct Editor {
    /// By window.
    panes: [Pane; 2],
    /// The first is a copy of the model that is watched, or of a stand-in.
    pub things: Vec<ModelInstance>,
    assets: ModelAssets,
    /// It says when a file has changed.
    pub watcher: Watcher,
    selected: Option<usize>,
    outline: OutlineHandle,
    /// The arrow that is being dragged, and in which window.
    grip: Option<(WindowId, Grip)>,
}

impl Editor {
    /// Fills `scene` with a model and a few shapes.
    pub fn new(scene: &mut Scene, path: Option<&Path>) -> Result<Self, UpdateError> {
        let mut watcher = Watcher::new();
        let model = match path {
            Some(path) => watcher.load_model(path, &ImportOptions::default())?,
            None => shape("box", Mesh::cube(1.0), Color::GRAY)?,
        };
        let assets = scene.add_model(&model)?;
        let mut things = vec![scene.spawn_model(&assets, on_the_ground(&model))?];
        for (model, x) in [
            (shape("ball", Mesh::sphere(0.5), Color::srgb(60, 130, 200))?, -2.5),
            (shape("crate", Mesh::cube(1.0), Color::srgb(170, 120, 70))?, 2.5),
        ] {
            let assets = scene.add_model(&model)?;
            things.push(scene.spawn_model(&assets, Transform::from_xyz(x, 0.5, 0.0))?);
        }
        scene.add_lines(Lines::new(1.0).grid(20, 1.0, Color::GRAY.with_alpha(0.4)))?;
        Ok(Self {
            panes: [Pane::new(scene, WindowId::MAIN)?, Pane::new(scene, TOP)?],
            outline: scene.add_outline(Outline::around([], Color::ORANGE, 3.0).showing_through())?,
            things,
            assets,
            watcher,
            selected: None,
            grip: None,
        })
    }

    /// Follows what the user does in one window, and draws its gizmo.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        renderer: &mut Renderer,
        id: WindowId,
        controls: Controls,
    ) -> Result<(), UpdateError> {
        let (pane, mut window) = (&mut self.panes[id.0 as usize], renderer.window(id)?);
        let (camera, size) = (pane.update(scene, controls)?, window.size().as_vec2());
        let ray = controls.cursor.and_then(|cursor| camera.ray_through(cursor, size));
        let mut thing = self.selected.map(|index| &mut self.things[index]);
        let gizmo_of = |thing: &ModelInstance| Gizmo::new(thing.transform().translation, &camera, size);
        let hovered = thing.as_deref().and_then(gizmo_of).zip(ray).and_then(|(gizmo, ray)| gizmo.grip(ray));

        if let Some(cursor) = controls.cursor.filter(|_| controls.is_pressed) {
            self.grip = hovered.map(|grip| (id, grip));
            if hovered.is_none() {
                window.pick(cursor.as_uvec2());
            }
        }
        let grip = self.grip.filter(|&(holder, _)| holder == id).map(|(_, grip)| grip);
        if let (Some(thing), Some(grip), Some(ray)) = (&mut thing, grip, ray)
            && let Some(gizmo) = gizmo_of(thing)
        {
            thing.set_transform(Affine3 { translation: gizmo.dragged(grip, ray), ..thing.transform() })?;
            scene.update_model(thing)?;
        }
        self.grip.take_if(|(holder, _)| *holder == id && !controls.is_held);
        if let Some(gizmo) = thing.as_deref().and_then(gizmo_of) {
            scene.draw_lines(&gizmo.lines(grip.or(hovered)).with_mask(pane.own_layer))?;
        }
        Ok(())
    }

    /// Selects what a pick found.
    pub fn select(&mut self, scene: &mut Scene, hit: Option<Hit>) -> Result<(), SceneError> {
        self.selected = hit.and_then(|hit| self.things.iter().position(|thing| thing.node_of(hit.instance).is_some()));
        self.outline_selection(scene)
    }

    /// Takes in the news of the model's file.
    pub fn reload(&mut self, scene: &mut Scene, news: Reload) -> Result<(), SceneError> {
        match news {
            Reload::Model { model, .. } => scene.replace_model(&mut self.assets, &mut self.things[..1], &model)?,
            Reload::Failed { path, error } => eprintln!("{} stays as it was: {error}", path.display()),
            _ => {}
        }
        self.outline_selection(scene)
    }

    fn outline_selection(&self, scene: &mut Scene) -> Result<(), SceneError> {
        let group = self.selected.map(|index| self.things[index].group()).unwrap_or_default();
        scene.update(self.outline, |outline| outline.instances = Vec::from_iter(group.instances()).into())
    }
}

fn shape(name: &str, mesh: Mesh, color: Color) -> Result<Model, SceneError> {
    let mut model = ModelBuilder::new();
    let (node, mesh) = (model.add_node(name, None, Transform::IDENTITY)?, model.add_mesh(mesh)?);
    let paint = model.add_material(Material::color(color))?;
    model.attach_mesh(node, mesh, paint)?;
    Ok(model.build())
}

/// Makes a model two metres large, whatever its units, and stands it in the middle.
fn on_the_ground(model: &Model) -> Transform {
    let Aabb { min, max } = model.bounds().unwrap_or_default();
    let (scale, middle) = (2.0 / (max - min).max_element().max(1e-6), min.midpoint(max));
    Transform::from_translation(-scale * vec3(middle.x, min.y, middle.z)).with_scale(Vec3::splat(scale))
}

/// Edits in the runner's window, and in another like `top`, until the first is closed.
pub fn edit(runner: Runner, top: winit::window::WindowAttributes, path: Option<&Path>) -> Result<(), UpdateError> {
    let mut scene = Scene::new();
    let mut editor = Editor::new(&mut scene, path)?;
    runner.run(&mut scene, |frame| {
        if frame.tick.frame() == 0 {
            frame.open_window(TOP, top.clone())?;
        }
        for event in frame.renderer.events() {
            match event {
                Event::Picked { hit, .. } => editor.select(frame.scene, hit)?,
                other => eprintln!("{other:?}"),
            }
        }
        editor.watcher.poll(frame.scene).into_iter().try_for_each(|news| editor.reload(frame.scene, news))?;
        for id in [WindowId::MAIN, TOP] {
            if let Some(pane) = frame.in_window(id) {
                editor.update(pane.scene, pane.renderer, id, Controls::read(pane.input))?;
            }
        }
        Ok(())
    })?;
    Ok(())
}

fn main() -> Result<(), UpdateError> {
    let path = std::env::args_os().nth(1).map(PathBuf::from);
    edit(Runner::new("Editor"), Window::default_attributes().with_title("From above"), path.as_deref())
}
