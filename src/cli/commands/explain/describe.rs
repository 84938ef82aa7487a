//! Saying which suspect is meant, so that it can be found in the game even if it has no name.

use framewright::{
    AlphaMode, Billboards, Camera, Handle, Instance, InstanceHandle, Light, LightKind, Material, MaterialHandle,
    MeshHandle, Renderer, Scene, SceneObject, Shading, Sprite,
};
use framewright_app::capture::{Edit, Rewind};
use framewright_protocol::{SceneChanges, material_textures, slot_of};

use super::{
    graph,
    search::SuspectKind,
    suspects::{Object, Setting, Suspects, Used, drawn_triangles, is_blended, is_lamp, triangles},
    trial::halved,
};

/// A mesh that draws fewer triangles than this for each of the target's pixels is dear for the pixels that it covers.
const SPARSE: f32 = 0.02;

const FEWER_LAYERS: &str = "draw fewer or smaller ones, so that fewer lie over each pixel";
const FEWER_PIXELS: &str = "lower the resolution with `set_resolution`, or light each pixel more cheaply";
const KEEP_STILL: &str = "keep it and what is near it still, or lower its range or its shadows' resolution";

/// How far a suspect narrows the search. Savings overlap, and of two that save about as much, the narrower is the cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// It is only where other work is done.
    Pixels,
    /// All things of a kind.
    Many,
    One,
}

#[derive(Clone, Debug)]
pub struct Description {
    /// What JSON calls it, such as `material` or `ambient_occlusion`.
    pub kind: &'static str,
    /// What the game calls it.
    pub name: Option<String>,
    /// Its place among the scene's objects of its kind.
    pub index: Option<usize>,
    pub label: String,
    pub detail: String,
    pub scope: Scope,
    /// What to try.
    pub remedy: &'static str,
}

/// The frame that the suspects are in.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scene: &'a Scene,
    pub rewind: Option<&'a Rewind>,
    pub renderer: &'a Renderer,
}

pub fn describe(suspects: &Suspects, family: SuspectKind, suspect: usize, context: Context<'_>) -> Description {
    match family {
        SuspectKind::Setting => setting(&suspects.settings[suspect], context),
        SuspectKind::Material => material(&suspects.materials[suspect], context.scene),
        SuspectKind::Object => one_object(suspects.objects[suspect], context),
        SuspectKind::Mesh => mesh(&suspects.meshes[suspect], context),
    }
}

/// A number of things whose plural ends in s.
pub fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

fn unnamed(kind: &'static str, label: &str, detail: String, scope: Scope, remedy: &'static str) -> Description {
    Description { kind, name: None, index: None, label: label.into(), detail, scope, remedy }
}

pub fn setting(setting: &Setting, Context { scene, rewind, renderer }: Context<'_>) -> Description {
    let lights = || scene.iter::<Light>().map(|(_, light)| light);
    match setting {
        Setting::Shadows => {
            let maps = lights().filter(|it| !is_lamp(it)).find_map(|light| light.shadows);
            let maps = maps.map(|it| format!("{} of {} texels", count(it.cascades as usize, "cascade"), it.resolution));
            let lamps = lights().filter(|it| is_lamp(it) && it.shadows.is_some()).count();
            let both: Vec<_> = maps.into_iter().chain((lamps > 0).then(|| count(lamps, "lamp"))).collect();
            let remedy = "lower their resolution, distance or cascades, or have fewer lights cast them";
            unnamed("shadows", "shadows", both.join(", and "), Scope::Many, remedy)
        }
        Setting::AmbientOcclusion => {
            let cameras = scene.iter::<Camera>().filter(|(_, it)| it.ambient_occlusion.is_some()).count();
            let remedy = "turn it off, or lower the resolution";
            unnamed("ambient_occlusion", "ambient occlusion", count(cameras, "camera"), Scope::One, remedy)
        }
        Setting::BouncedLight => {
            let remedy = "turn it off, or lower the resolution: looking it up costs the same for every lit pixel";
            unnamed("bounced_light", "bounced light", "settled".to_owned(), Scope::One, remedy)
        }
        Setting::Lamps => {
            let detail = count(lights().filter(|it| is_lamp(it)).count(), "point or spot light");
            unnamed("lamps", "lamps", detail, Scope::Many, "shorten their ranges, so that fewer reach each pixel")
        }
        Setting::Billboards => {
            let quads = scene.iter::<Billboards>().map(|(_, set)| set.quads.len()).sum();
            unnamed("billboards", "billboards", count(quads, "quad"), Scope::Many, FEWER_LAYERS)
        }
        Setting::Sprites => {
            unnamed("sprites", "sprites", count(scene.count::<Sprite>(), "sprite"), Scope::Many, FEWER_LAYERS)
        }
        Setting::Msaa(_) => {
            let detail = format!("{} samples, against 1", graph::samples(renderer.graph()));
            unnamed("msaa", "MSAA", detail, Scope::Many, "take fewer samples, or use FXAA")
        }
        Setting::HalfThePixels => {
            let (whole, half) = (renderer.size(), halved(renderer.size()));
            let detail = format!("{}x{}, against {}x{}", whole.x, whole.y, half.x, half.y);
            unnamed("pixels", "half the pixels", detail, Scope::Pixels, FEWER_PIXELS)
        }
        Setting::Stage(name, _) => {
            let (label, remedy) = (format!("stage \"{name}\""), "make it cheaper, or run it at a smaller size");
            Description {
                name: Some(name.clone()),
                ..unnamed("stage", &label, "of the render graph".into(), Scope::One, remedy)
            }
        }
        &Setting::Camera(camera) => {
            let texture = scene.get(camera).ok().and_then(|it| scene.get(it.target?).ok());
            let detail =
                texture.map_or("in a window".into(), |it| format!("into a texture of {}x{}", it.size.x, it.size.y));
            let remedy = "make its picture smaller, draw it in fewer frames, or narrow its mask";
            Description { detail, remedy, ..object("camera", camera, scene) }
        }
        Setting::Changes => {
            let detail = rewind.map(|rewind| list_changes(rewind.changes())).unwrap_or_default();
            unnamed("changes", "the frame's changes", detail, Scope::Many, "spread them over several frames")
        }
    }
}

fn list_changes(changes: &SceneChanges) -> String {
    let counts = [
        (changes.instances.len(), "instance"),
        (changes.transforms.len(), "transform"),
        (changes.poses.rows().count(), "pose"),
        (changes.materials.len(), "material"),
        (changes.meshes.len() + changes.mesh_tiles.len(), "mesh edit"),
        (changes.textures.len() + changes.texture_tiles.len(), "texture edit"),
        (changes.lights.len(), "light"),
        (changes.cameras.len(), "camera"),
        (changes.sprites.len().max(changes.sprite_positions.len()), "sprite"),
        (changes.billboards.len(), "billboard set"),
        (changes.lines.len(), "debug line"),
    ];
    let listed = counts.into_iter().filter(|&(number, _)| number > 0).map(|(number, thing)| count(number, thing));
    listed.reduce(|list, next| format!("{list}, {next}")).unwrap_or_else(|| "of the whole scene".into())
}

fn one_object(suspect: Object, Context { scene, rewind, .. }: Context<'_>) -> Description {
    let upload = |asset: Description, detail| {
        let remedy = "change it less often, or only the part that differs";
        Description { kind: "upload", label: format!("the upload of {}", asset.label), detail, remedy, ..asset }
    };
    match suspect {
        Object::Lamp(handle) => {
            let lamp = *scene.get(handle).expect("a trial puts the scene back");
            let kind = if lamp.kind == LightKind::Point { "point" } else { "spot" };
            let is_edited =
                rewind.is_some_and(|it| it.changes().lights.rows().any(|(slot, _)| slot == slot_of(handle)));
            let (shadows, remedy) = match (lamp.shadows.is_some(), is_edited) {
                (true, true) => (", which changed and so drew its shadow maps again", KEEP_STILL),
                (true, false) => (", with shadows", KEEP_STILL),
                (false, _) => ("", "shorten its range"),
            };
            let [x, y, z] = lamp.position.to_array();
            let detail = format!("a {kind} light at ({x:.1}, {y:.1}, {z:.1}){shadows}");
            Description { detail, remedy, ..object("light", handle, scene) }
        }
        Object::Billboards(set) => {
            let detail = count(scene.get(set).map_or(0, |set| set.quads.len()), "quad");
            Description { kind: "billboard_set", detail, remedy: FEWER_LAYERS, ..object("billboard set", set, scene) }
        }
        Object::Edit(Edit::Mesh(mesh)) => upload(
            object("mesh", mesh, scene),
            format!("{} vertices", scene.get(mesh).map_or(0, |it| it.positions.len())),
        ),
        Object::Edit(Edit::Texture(texture)) => {
            let size = scene.get(texture).map(|it| it.size).unwrap_or_default();
            upload(object("texture", texture, scene), format!("{}x{} texels, with any mipmaps", size.x, size.y))
        }
        Object::Edit(Edit::Sky) => {
            let remedy = "change the environment's map less often, or use a smaller one";
            unnamed("sky", "the new environment map", "uploaded and filtered".into(), Scope::One, remedy)
        }
        Object::Edit(Edit::Moves(number)) => {
            let remedy = "move fewer things in a frame, above all near lamps that cast shadows";
            unnamed("moves", "the frame's moves", count(number, "transform"), Scope::Many, remedy)
        }
        Object::Edit(Edit::Poses(number)) => {
            let remedy = "pose fewer figures in a frame, or give them levels of detail";
            unnamed("poses", "the frame's poses", count(number, "instance") + ", skinned again", Scope::One, remedy)
        }
    }
}

fn material(used: &Used<MaterialHandle>, scene: &Scene) -> Description {
    let mut facts = scene.get(used.handle).map_or(Vec::new(), |material| appearance(material, scene));
    facts.push(users(&used.instances, scene, |instance| format!("of {}", object("mesh", instance.mesh, scene).label)));
    let is_layered = scene.get(used.handle).is_ok_and(is_blended);
    let remedy = if is_layered {
        "make it cheaper, or have less of it overlap"
    } else {
        "make its shader or its textures cheaper"
    };
    Description { detail: facts.join(", "), remedy, ..object("material", used.handle, scene) }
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

fn mesh(used: &Used<MeshHandle>, Context { scene, renderer, .. }: Context<'_>) -> Description {
    let shape = scene.get(used.handle).map(|mesh| {
        let size = match triangles(mesh) {
            0 => format!("{} vertices", mesh.positions.len()),
            triangles => count(triangles as usize, "triangle"),
        };
        size + if mesh.joints.is_empty() { "" } else { ", skinned" }
    });
    let users = users(&used.instances, scene, |it| format!("in {}", object("material", it.material, scene).label));
    let (scope, remedy) =
        match drawn_triangles(scene, used) as f32 > SPARSE * renderer.size().as_vec2().element_product() {
            true => (Scope::One, "give it fewer triangles, levels of detail, or fewer instances"),
            false => (Scope::Pixels, FEWER_PIXELS),
        };
    Description {
        detail: format!("{}, {users}", shape.unwrap_or_default()),
        scope,
        remedy,
        ..object("mesh", used.handle, scene)
    }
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
    Description { kind, name: name.map(Into::into), index, label, detail: String::new(), scope: Scope::One, remedy: "" }
}
