//! Saying which suspect is meant, so that it can be found in the game even if it has no name.

use framewright::{
    AlphaMode, Billboards, Handle, Instance, InstanceHandle, Light, Material, MaterialHandle, MeshHandle, Renderer,
    Scene, SceneObject, Shading, Sprite,
};
use framewright_protocol::material_textures;

use super::{
    graph,
    search::SuspectKind,
    suspects::{Setting, Suspects, Used, is_blended, is_lamp, triangles},
    trial::halved,
};

#[derive(Clone, Debug)]
pub struct Description {
    /// `material`, `mesh`, `stage`, `shadows`, `ambient_occlusion`, `lamps`, `sprites`, `billboards`, `msaa` or `pixels`.
    pub kind: &'static str,
    /// What the game calls it.
    pub name: Option<String>,
    /// Its place among the scene's objects of its kind.
    pub index: Option<usize>,
    pub label: String,
    pub detail: String,
}

pub fn describe(
    suspects: &Suspects,
    family: SuspectKind,
    suspect: usize,
    scene: &Scene,
    renderer: &Renderer,
) -> Description {
    match family {
        SuspectKind::Setting => setting(&suspects.settings[suspect], scene, renderer),
        SuspectKind::Material => material(&suspects.materials[suspect], scene),
        SuspectKind::Mesh => mesh(&suspects.meshes[suspect], scene),
    }
}

/// A number of things whose plural ends in s.
pub fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

fn setting(setting: &Setting, scene: &Scene, renderer: &Renderer) -> Description {
    let lights = || scene.iter::<Light>().map(|(_, light)| light);
    let (kind, label, detail) = match setting {
        Setting::Shadows => {
            let maps = lights().filter(|it| !is_lamp(it)).find_map(|light| light.shadows);
            let maps = maps.map(|it| format!("{} of {} texels", count(it.cascades as usize, "cascade"), it.resolution));
            let lamps = lights().filter(|it| is_lamp(it) && it.shadows.is_some()).count();
            let both: Vec<_> = maps.into_iter().chain((lamps > 0).then(|| count(lamps, "lamp"))).collect();
            ("shadows", "shadows", both.join(", and "))
        }
        Setting::AmbientOcclusion => ("ambient_occlusion", "ambient occlusion", String::new()),
        Setting::Lamps => ("lamps", "lamps", count(lights().filter(|it| is_lamp(it)).count(), "point or spot light")),
        Setting::Billboards => {
            let quads = scene.iter::<Billboards>().map(|(_, set)| set.quads.len()).sum();
            ("billboards", "billboards", count(quads, "quad"))
        }
        Setting::Sprites => ("sprites", "sprites", count(scene.count::<Sprite>(), "sprite")),
        Setting::Msaa(_) => ("msaa", "MSAA", format!("{} samples, against 1", graph::samples(renderer.graph()))),
        Setting::HalfThePixels => {
            let (whole, half) = (renderer.size(), halved(renderer.size()));
            ("pixels", "half the pixels", format!("{}x{}, against {}x{}", whole.x, whole.y, half.x, half.y))
        }
        Setting::Stage(name, _) => {
            let (label, detail) = (format!("stage \"{name}\""), "of the render graph".into());
            return Description { kind: "stage", name: Some(name.clone()), index: None, label, detail };
        }
    };
    Description { kind, name: None, index: None, label: label.into(), detail }
}

fn material(used: &Used<MaterialHandle>, scene: &Scene) -> Description {
    let mut facts = scene.get(used.handle).map_or(Vec::new(), |material| appearance(material, scene));
    facts.push(users(&used.instances, scene, |instance| format!("of {}", object("mesh", instance.mesh, scene).label)));
    Description { detail: facts.join(", "), ..object("material", used.handle, scene) }
}

fn appearance(material: &Material, scene: &Scene) -> Vec<String> {
    let mut textures = material_textures(material).iter().flatten().count();
    let [red, green, blue, _] = material.base_color.to_srgb();
    let shading = match &material.shading {
        Shading::Custom(custom) => {
            textures += custom.textures.len();
            format!("shader \"{}\"", scene.get(custom.shader).map_or("", |shader| &shader.name))
        }
        Shading::Unlit => format!("unlit #{red:02x}{green:02x}{blue:02x}"),
        _ => format!("lit #{red:02x}{green:02x}{blue:02x}"),
    };
    let facts = [
        Some(shading),
        (textures > 0).then(|| count(textures, "texture")),
        is_blended(material).then(|| if material.transmission.is_some() { "transmissive" } else { "blended" }.into()),
        matches!(material.alpha_mode, AlphaMode::Mask(_)).then(|| "alpha-masked".into()),
    ];
    facts.into_iter().flatten().collect()
}

fn mesh(used: &Used<MeshHandle>, scene: &Scene) -> Description {
    let shape = scene.get(used.handle).map(|mesh| {
        let size = match triangles(mesh) {
            0 => format!("{} vertices", mesh.positions.len()),
            triangles => count(triangles as usize, "triangle"),
        };
        size + if mesh.joints.is_empty() { "" } else { ", skinned" }
    });
    let users = users(&used.instances, scene, |it| format!("in {}", object("material", it.material, scene).label));
    Description { detail: format!("{}, {users}", shape.unwrap_or_default()), ..object("mesh", used.handle, scene) }
}

/// How many instances there are, and the first of them: its name, what else it is made of, and where it is.
fn users(instances: &[InstanceHandle], scene: &Scene, partner: impl Fn(&Instance) -> String) -> String {
    let first = instances[0];
    let name = scene.name(first).map(|name| format!(" \"{name}\"")).unwrap_or_default();
    let partner = scene.get(first).map(partner).unwrap_or_default();
    let [x, y, z] = scene.transform(first).unwrap_or_default().translation.to_array();
    let such_as = if instances.len() > 1 { ", the first" } else { "" };
    format!("{}{such_as}{name} {partner} at ({x:.1}, {y:.1}, {z:.1})", count(instances.len(), "instance"))
}

fn object<T: SceneObject>(kind: &'static str, handle: Handle<T>, scene: &Scene) -> Description {
    let (name, index) = (scene.name(handle), scene.iter::<T>().position(|(other, _)| other == handle));
    let label = name.map_or(format!("{kind} {}", index.unwrap_or_default()), |name| format!("{kind} \"{name}\""));
    Description { kind, name: name.map(Into::into), index, label, detail: String::new() }
}
