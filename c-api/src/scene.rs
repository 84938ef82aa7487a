//! The scene

use std::collections::HashMap;

use framewright::{
    Billboards, Camera, Decal, Group, Instance, Light, Lines, Material, Mesh, Outline, Scene, Shader, Sprite,
    SpriteStyle, Texture,
};

use crate::{
    boundary::{Array, Error, Id, Kind, Object, Out, Registered, Registry, Result, Str, guard, next_serial},
    handle::{fw_id, fw_renderer, fw_scene},
    math::{fw_color, fw_vec3},
    model::Models,
    status::{call, fw_status},
    text::Labels,
};

/// A scene, with what a Rust game keeps beside it.
pub struct SceneState {
    pub scene: Scene,
    pub models: Models,
    pub labels: Labels,
}

impl Registered for SceneState {
    fn registry() -> &'static Registry<Self> {
        static ALL: Registry<SceneState> = Registry::new();
        &ALL
    }
}

impl fw_scene {
    /// Runs the body of an exported function on the scene alone.
    #[inline]
    pub fn edit<F: FnOnce(&mut Scene) -> Result>(self, work: F) -> fw_status {
        guard::<F>(|| self.with(|state| work(&mut state.scene)))
    }
}

/// The `V` for each handle to a `T`, where Rust has no handle that C could hold.
pub struct Table<T, V = T>(HashMap<fw_id, V>, std::marker::PhantomData<fn() -> T>);

impl<T, V> Default for Table<T, V> {
    fn default() -> Self {
        Self(HashMap::new(), std::marker::PhantomData)
    }
}

impl<T: Object, V> Table<T, V> {
    pub fn insert(&mut self, value: V) -> Id<T> {
        let handle = Id::new(0, next_serial());
        self.0.insert(handle.id, value);
        handle
    }

    pub fn get(&mut self, handle: Id<T>) -> Result<&mut V> {
        handle.parts()?;
        self.0.get_mut(&handle.id).ok_or_else(Id::<T>::stale)
    }

    pub fn remove(&mut self, handle: Id<T>) {
        self.0.remove(&handle.id);
    }
}

/// Evaluates `$work` with the Rust handle that `$id` holds, or `$other` with its kind if it holds none.
macro_rules! with_handle {
    ($id:expr, |$handle:ident| $work:expr, |$kind:pat_param| $other:expr) => {
        with_handle!($id, |$handle| $work, |$kind| $other,
            Mesh Texture Shader Material Instance Light Camera Sprite SpriteStyle Billboards Decal Outline Lines)
    };
    ($id:expr, |$handle:ident| $work:expr, |$kind:pat_param| $other:expr, $($type:ident)*) => {
        match Kind::of($id)? {
            $(Kind::$type => {
                let $handle = Id::<$type>::from($id).handle()?;
                $work
            })*
            $kind => $other,
        }
    };
}

fn wrong_kind(kind: Kind) -> Error {
    Error::new(fw_status::BadHandle, format_args!("this call takes no {}", kind.c_name()))
}

impl SceneState {
    /// What a handle stands for among the objects that have layers: itself, or all the parts of a model's copy.
    fn group(&mut self, object: fw_id) -> Result<Group> {
        match Kind::of(object)? {
            Kind::ModelInstance => return Ok(self.models.copy(object.into())?.0.group()),
            kind @ (Kind::Mesh | Kind::Texture | Kind::Shader | Kind::Material | Kind::Camera | Kind::SpriteStyle) => {
                return Err(wrong_kind(kind));
            }
            _ => {}
        }
        let mut group = Group::new();
        add_live(&self.scene, &mut group, object)?;
        Ok(group)
    }
}

fn add_live(scene: &Scene, group: &mut Group, object: fw_id) -> Result {
    let is_live = with_handle!(object, |handle| scene.contains(group.add(handle)), |kind| return Err(wrong_kind(kind)));
    if is_live { Ok(()) } else { Err(Kind::of(object)?.stale()) }
}

/// Makes an empty scene. An object stays in it until it is removed, and a frame costs in proportion to what changed.
/// It belongs to no renderer, and until it is first submitted it has the limits that every device meets.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_create(scene: Out<fw_scene>) -> fw_status {
    call(|| scene.put(|| Ok(register(Scene::new()))))
}

/// Makes an empty scene that can use all of a renderer's limits from the start.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_create_for(renderer: fw_renderer, scene: Out<fw_scene>) -> fw_status {
    renderer.call(|state| scene.put(|| Ok(register(Scene::with_limits(state.renderer.limits())))))
}

/// Frees a scene and all that is in it.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_destroy(scene: fw_scene) -> fw_status {
    call(|| scene.destroy())
}

fn register(scene: Scene) -> fw_scene {
    SceneState { scene, models: Models::default(), labels: Labels::default() }.register()
}

/// Removes an object of any kind but a font, unless another still uses it: `fw_scene_remove(scene, cube.id)`.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_remove(scene: fw_scene, object: fw_id) -> fw_status {
    scene.call(|SceneState { scene, models, labels }| {
        with_handle!(object, |handle| Ok(scene.remove(handle)?), |kind| match kind {
            Kind::ModelAssets => models.remove_assets(scene, object.into()),
            Kind::ModelInstance => models.despawn(scene, object.into()),
            Kind::Label => labels.remove(scene, object.into()),
            _ => Err(wrong_kind(kind)),
        })
    })
}

/// Removes all of some objects, or none. They may be of mixed kinds and use each other, but are no labels, fonts or models.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_remove_many(
    scene: fw_scene,
    count: usize,
    objects: Array<fw_id>,
    stride: usize,
) -> fw_status {
    scene.edit(|scene| {
        let mut group = Group::new();
        objects.strided("objects", count, stride)?.convert("objects", |object| add_live(scene, &mut group, object))?;
        Ok(scene.remove_group(&group)?)
    })
}

/// Says whether a handle names an object that is in this scene. It may be zeroed or stale.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_contains(scene: fw_scene, object: fw_id, contains: Out<bool>) -> fw_status {
    scene.call(|SceneState { scene, models, labels }| {
        let mut find = || -> Result<bool> {
            Ok(with_handle!(object, |handle| scene.contains(handle), |_| models.contains(object)
                || labels.contains(object)))
        };
        contains.put(|| Ok(find().unwrap_or(false)))
    })
}

/// Names an object that is no label, font or model, for reports, captures and graphics debuggers. "" removes the name.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_name(scene: fw_scene, object: fw_id, name: Str) -> fw_status {
    scene.edit(|scene| {
        let name = name.read("name")?;
        with_handle!(object, |handle| Ok(scene.set_name(handle, name)?), |kind| Err(wrong_kind(kind)))
    })
}

/// Hides or shows an instance, a model's copy, a light, a sprite, a label, billboards, a decal, an outline or lines.
/// While one is hidden its mask is zero, and afterwards it gets back what it had. Replacing its description with one
/// that has a mask shows it again, unless it is a label.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_visible(scene: fw_scene, object: fw_id, visible: bool) -> fw_status {
    scene.call(|state| match Kind::of(object)? {
        Kind::Label => state.labels.edit(&mut state.scene, object.into(), Some(visible), |_| {}),
        _ => state.group(object).and_then(|group| Ok(state.scene.set_group_visible(&group, visible)?)),
    })
}

/// Sets the layers of anything that `fw_scene_set_visible` takes. A camera sees what shares a bit with its own mask.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_mask(scene: fw_scene, object: fw_id, mask: u32) -> fw_status {
    let mask = framewright::LayerMask(mask);
    scene.call(|state| match Kind::of(object)? {
        Kind::Label => state.labels.edit(&mut state.scene, object.into(), None, |text| text.mask = mask),
        _ => state.group(object).and_then(|group| Ok(state.scene.set_group_mask(&group, mask)?)),
    })
}

/// Multiplies the base colour of an instance, or of all of a model's copy. White is no tint.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_tint(scene: fw_scene, object: fw_id, tint: fw_color) -> fw_status {
    scene.call(|state| match Kind::of(object)? {
        Kind::Instance | Kind::ModelInstance => {
            state.group(object).and_then(|group| Ok(state.scene.set_group_tint(&group, tint.into())?))
        }
        kind => Err(wrong_kind(kind)),
    })
}

/// Makes the point `to` the world's origin, so that what is near it keeps all of a float's precision. Nothing moves
/// in the picture. Every position in the world now has `to` subtracted from it, and later calls take such positions.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_shift_origin(scene: fw_scene, to: fw_vec3) -> fw_status {
    scene.edit(|scene| Ok(scene.shift_origin(to.into())?))
}
