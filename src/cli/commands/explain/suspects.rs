//! What in a frame could be dear.

use std::{cmp::Reverse, collections::BTreeMap};

use framewright::{
    AlphaMode, Billboards, Blend, Camera, Instance, InstanceHandle, LayerMask, Light, LightKind, Material,
    MaterialHandle, Mesh, MeshHandle, Renderer, Scene, ShaderHandle, Shading, Sprite, Topology,
    graph::{Graph, Operation},
};
use framewright_protocol::material_textures_mut;

use super::{graph, search::SuspectCounts};

/// Something that the whole frame can do without.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    Shadows,
    AmbientOcclusion,
    /// Point and spot lights.
    Lamps,
    Sprites,
    Billboards,
    /// It holds the graph without it, as a stage does.
    Msaa(Graph),
    Stage(String, Graph),
    HalfThePixels,
}

/// A material or a mesh, and the instances that use it and are not hidden.
pub struct Used<H> {
    pub handle: H,
    pub instances: Vec<InstanceHandle>,
}

pub struct Suspects {
    pub settings: Vec<Setting>,
    /// Materials that are plain already have nothing to save, and are not among them.
    pub materials: Vec<Used<MaterialHandle>>,
    pub meshes: Vec<Used<MeshHandle>>,
    /// Why the frame cannot be drawn without some others.
    pub untried: Vec<String>,
}

impl Suspects {
    pub fn of(scene: &Scene, plain_shader: ShaderHandle, renderer: &mut Renderer) -> anyhow::Result<Self> {
        let mut materials = used(scene, |instance| instance.material);
        let is_suspect = |material: &Material| is_blended(material) || plain(material, plain_shader) != *material;
        materials.retain(|material| scene.get(material.handle).is_ok_and(is_suspect));
        let mut meshes = used(scene, |instance| instance.mesh);
        meshes.sort_by_cached_key(|mesh| Reverse(drawn_triangles(scene, mesh)));

        let lights = || scene.iter::<Light>().map(|(_, light)| light);
        let settings = [
            lights().any(|light| light.shadows.is_some()).then_some(Setting::Shadows),
            scene.iter::<Camera>().any(|(_, it)| it.ambient_occlusion.is_some()).then_some(Setting::AmbientOcclusion),
            lights().any(is_lamp).then_some(Setting::Lamps),
            (scene.count::<Sprite>() > 0).then_some(Setting::Sprites),
            scene.iter::<Billboards>().any(|(_, set)| !set.quads.is_empty()).then_some(Setting::Billboards),
            Some(Setting::HalfThePixels),
        ];
        let settings = settings.into_iter().flatten().collect();
        let mut suspects = Self { settings, materials, meshes, untried: Vec::new() };
        suspects.add_graph(renderer)?;
        Ok(suspects)
    }

    /// Only the renderer can tell whether what is left of a graph is one that it can run.
    fn add_graph(&mut self, renderer: &mut Renderer) -> anyhow::Result<()> {
        let whole = renderer.graph().clone();
        let mut checked = |graph: Graph| renderer.set_graph(graph.clone()).map(|()| graph);
        let mut file = |what: &str, setting: Result<Setting, framewright::Error>| match setting {
            Ok(setting) => self.settings.push(setting),
            Err(error) => self.untried.push(format!("The graph cannot do without {what}: {error}")),
        };
        if graph::samples(&whole) > 1 {
            file("MSAA", graph::without_msaa(&whole).map_err(Into::into).and_then(&mut checked).map(Setting::Msaa));
        }
        for stage in whole.stages().iter().filter(|it| !matches!(it.operation(), Operation::Scene | Operation::Display))
        {
            let rest = graph::without_stage(&whole, stage.name()).map_err(Into::into).and_then(&mut checked);
            file(&format!("stage \"{}\"", stage.name()), rest.map(|rest| Setting::Stage(stage.name().into(), rest)));
        }
        Ok(renderer.set_graph(whole)?)
    }

    pub fn counts(&self, scene: &Scene) -> SuspectCounts {
        let meshes = self.meshes.iter().map(|mesh| drawn_triangles(scene, mesh)).collect();
        SuspectCounts { settings: self.settings.len(), materials: self.materials.len(), meshes }
    }
}

fn used<H: Ord>(scene: &Scene, by: impl Fn(&Instance) -> H) -> Vec<Used<H>> {
    let mut users = BTreeMap::<H, Vec<_>>::new();
    for (handle, instance) in scene.iter::<Instance>().filter(|(_, instance)| instance.mask != LayerMask::NONE) {
        users.entry(by(instance)).or_default().push(handle);
    }
    users.into_iter().map(|(handle, instances)| Used { handle, instances }).collect()
}

fn drawn_triangles(scene: &Scene, mesh: &Used<MeshHandle>) -> u64 {
    scene.get(mesh.handle).map_or(0, triangles) * mesh.instances.len() as u64
}

pub fn triangles(mesh: &Mesh) -> u64 {
    match mesh.topology {
        Topology::Triangles => mesh.indices.len() as u64 / 3,
        Topology::TriangleStrip => mesh.indices.len().saturating_sub(2) as u64,
        _ => 0,
    }
}

pub fn is_lamp(light: &Light) -> bool {
    light.kind != LightKind::Directional
}

/// Whether what lies behind it is drawn all the same.
pub fn is_blended(material: &Material) -> bool {
    match &material.shading {
        Shading::Custom(custom) if custom.reads_color || custom.reads_depth => true,
        Shading::Custom(custom) if custom.blend.is_some() => custom.blend != Some(Blend::Replace),
        _ => material.alpha_mode == AlphaMode::Blend || material.transmission.is_some(),
    }
}

/// A stand-in that hides what the material hides, with `shader` for its own, and no texture but one that cuts holes.
pub fn plain(material: &Material, shader: ShaderHandle) -> Material {
    let mut plain = material.clone();
    material_textures_mut(&mut plain).for_each(|texture| *texture = None);
    plain.base_color_texture =
        material.base_color_texture.filter(|_| matches!(material.alpha_mode, AlphaMode::Mask(_)));
    (plain.clearcoat, plain.sheen, plain.iridescence, plain.anisotropy) = (None, None, None, None);
    if plain.transmission.take().is_some() {
        plain.alpha_mode = AlphaMode::Blend;
    }
    if let Shading::Custom(custom) = &mut plain.shading {
        (custom.shader, custom.displacement) = (shader, 0.0);
        (custom.parameters, custom.textures, custom.texture_arrays) = Default::default();
    }
    plain
}
