//! What in a frame could be dear.

use std::{cmp::Reverse, collections::BTreeMap, time::Duration};

use framewright::{
    AlphaMode, Billboards, Blend, Camera, CameraHandle, Handle, Instance, InstanceHandle, LayerMask, Light,
    LightHandle, LightKind, Material, MaterialHandle, Mesh, MeshHandle, Renderer, Scene, ShaderHandle, Shading, Sprite,
    Topology,
    graph::{Graph, Operation},
};
use framewright_app::capture::{Edit, Rewind};
use framewright_protocol::material_textures_mut;

use super::{graph, search::SuspectCounts};

/// A stage that the GPU's timestamps give less than this share of the frame is not tried.
const NEGLIGIBLE: f64 = 0.03;

/// Something that the whole frame can do without.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    Shadows,
    AmbientOcclusion,
    BouncedLight,
    /// Point and spot lights.
    Lamps,
    Sprites,
    Billboards,
    /// It holds the graph without it, as a stage does.
    Msaa(Graph),
    Stage(String, Graph),
    HalfThePixels,
    /// Any but the main one.
    Camera(CameraHandle),
    /// All that differs from the frame before.
    Changes,
}

/// One of the things that a frame can have many of, besides materials and meshes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Object {
    Edit(Edit),
    Lamp(LightHandle),
    Billboards(Handle<Billboards>),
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
    pub objects: Vec<Object>,
    /// The settings that the GPU's timestamps have cleared.
    pub cleared: Vec<Setting>,
    /// Why the frame cannot be drawn without some others.
    pub untried: Vec<String>,
}

impl Suspects {
    pub fn of(
        scene: &Scene,
        rewind: Option<&Rewind>,
        plain_shader: ShaderHandle,
        renderer: &mut Renderer,
    ) -> anyhow::Result<Self> {
        let mut materials = used(scene, |instance| instance.material);
        let is_suspect = |material: &Material| is_blended(material) || plain(material, plain_shader) != *material;
        materials.retain(|material| scene.get(material.handle).is_ok_and(is_suspect));
        let mut meshes = used(scene, |instance| instance.mesh);
        meshes.sort_by_cached_key(|mesh| Reverse(drawn_triangles(scene, mesh)));

        let lights = || scene.iter::<Light>().map(|(_, light)| light);
        let settings = [
            lights().any(|light| light.shadows.is_some()).then_some(Setting::Shadows),
            scene.iter::<Camera>().any(|(_, it)| it.ambient_occlusion.is_some()).then_some(Setting::AmbientOcclusion),
            scene.bounced_light().map(|_| Setting::BouncedLight),
            lights().any(is_lamp).then_some(Setting::Lamps),
            (scene.count::<Sprite>() > 0).then_some(Setting::Sprites),
            scene.iter::<Billboards>().any(|(_, set)| !set.quads.is_empty()).then_some(Setting::Billboards),
            Some(Setting::HalfThePixels),
            rewind.map(|_| Setting::Changes),
        ];
        let settings = other_cameras(scene).map(Setting::Camera).chain(settings.into_iter().flatten()).collect();

        // One lamp or one set is a setting already, but only an object has a name.
        let mut lamps: Vec<_> = scene.iter().filter(|(_, light)| is_lamp(light)).collect();
        lamps.sort_by_key(|(_, lamp)| lamp.shadows.is_none());
        let sets = scene.iter::<Billboards>().filter(|(_, set)| !set.quads.is_empty());
        let objects = (rewind.into_iter().flat_map(|rewind| rewind.edits(scene)).map(Object::Edit))
            .chain(lamps.into_iter().map(|(handle, _)| Object::Lamp(handle)))
            .chain(sets.map(|(handle, _)| Object::Billboards(handle)))
            .collect();
        let mut suspects = Self { settings, materials, meshes, objects, cleared: Vec::new(), untried: Vec::new() };
        suspects.add_graph(renderer)?;
        Ok(suspects)
    }

    /// Clears the settings whose work is all in nodes of their own, if those took next to nothing of the `whole` frame.
    pub fn clear_by(&mut self, nodes: &[(String, Duration)], whole: Duration) {
        let is_negligible = |kind: &str| {
            let is_owner = |owner: &str| owner.is_empty() || owner.ends_with(": ");
            let own = nodes.iter().filter(|(name, _)| name.strip_suffix(kind).is_some_and(is_owner));
            own.map(|&(_, time)| time).reduce(|a, b| a + b).is_some_and(|time| time < whole.mul_f64(NEGLIGIBLE))
        };
        self.cleared.extend(self.settings.extract_if(.., |setting| match setting {
            Setting::Stage(name, _) => is_negligible(name),
            Setting::AmbientOcclusion => is_negligible("ambient occlusion"),
            _ => false,
        }));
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
        let (settings, materials, objects) = (self.settings.len(), self.materials.len(), self.objects.len());
        SuspectCounts { settings, materials, objects, meshes }
    }
}

/// All but the first of those that draw into a window, without which there would be no frame to speak of.
fn other_cameras(scene: &Scene) -> impl Iterator<Item = CameraHandle> {
    let on_screen = scene.iter::<Camera>().filter(|(_, camera)| camera.target.is_none());
    let main = on_screen.min_by_key(|(_, camera)| camera.order).map(|(handle, _)| handle);
    scene.iter::<Camera>().map(|(handle, _)| handle).filter(move |&handle| Some(handle) != main)
}

fn used<H: Ord>(scene: &Scene, by: impl Fn(&Instance) -> H) -> Vec<Used<H>> {
    let mut users = BTreeMap::<H, Vec<_>>::new();
    for (handle, instance) in scene.iter::<Instance>().filter(|(_, instance)| instance.mask != LayerMask::NONE) {
        users.entry(by(instance)).or_default().push(handle);
    }
    users.into_iter().map(|(handle, instances)| Used { handle, instances }).collect()
}

pub fn drawn_triangles(scene: &Scene, mesh: &Used<MeshHandle>) -> u64 {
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
