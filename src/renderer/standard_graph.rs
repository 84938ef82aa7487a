//! The graph that makes a 3D scene look finished with no settings, and the scenes that do without it.

use framewright_app::scene::Scene;
use framewright_protocol::{Camera, Light, Material, Mesh, Projection, Shading};

use super::Renderer;

impl Renderer {
    /// Smooths the edges of a 3D scene with 4x MSAA, and rolls its highlights off. The runner starts with this.
    ///
    /// Sprites, unlit materials and background colours stay exact. A 2D scene is drawn as by the default graph, at no
    /// cost. It lasts until [`set_graph`](Self::set_graph) or [`reset_graph`](Self::reset_graph).
    pub fn set_standard_graph(&mut self) {
        self.graph.set_standard();
    }
}

/// Whether a scene has no meshes, is pixel art, or shows unlit meshes without perspective.
///
/// It goes by assets and not by instances, so that the graph does not change as things come and go in play.
pub(super) fn is_flat(scene: &Scene) -> bool {
    let cameras = || scene.iter::<Camera>().map(|(_, camera)| camera).filter(|camera| camera.target.is_none());
    let is_orthographic = |camera: &Camera| matches!(camera.projection, Projection::Orthographic { .. });
    let is_lit = || scene.count::<Light>() > 0 || scene.iter::<Material>().any(|(_, it)| it.shading == Shading::Lit);
    scene.count::<Mesh>() == 0
        || cameras().any(|camera| camera.pixel_size > 1)
        || (cameras().next().is_some() && cameras().all(is_orthographic) && !is_lit())
}
