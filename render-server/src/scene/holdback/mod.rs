//! Keeps an object's old look until all that its new one needs is ready.
//!
//! Features only see the copy of the scene, and the changes to it. So an edit is held back by putting the old row in both,
//! until the frame in which it can be shown. What that row names stays too, even if the app has removed it. A new material
//! that is late is left out of both, and with it all that it would draw.
//!
//! ```text
//! reveal --> remember --> apply, and upload --> hold --> features prepare --> give_back
//! |<------- the scene is the app's ---------->|<-------- it is the one that is shown -------->|
//! ```

mod rows;

use framewright_protocol::{
    DenseTable, LayerMask, Material, ModelParts, ObjectType, Row, SceneChanges, Sprite, SpriteStyle, TableStorage,
    Tables, TextureHandle, custom_shading, for_each_kind, slot_of, textures_of,
};

use self::rows::{HeldRows, OldLookIsGone, Shown};
use super::{assets::Assets, mirror::SceneMirror};

#[derive(Default)]
struct Held;

impl TableStorage for Held {
    type Table<T: ObjectType> = HeldRows<T::Stored>;
}

#[derive(Default)]
pub(crate) struct Holdback {
    tables: Tables<Held>,
    /// The models that have yet to appear, which they do all at once.
    models: Vec<ModelParts>,
    /// The slots of their materials, in order.
    awaited_materials: Vec<usize>,
}

impl Holdback {
    pub fn is_holding(&self) -> bool {
        let mut is_holding = false;
        for_each_kind!(|T| is_holding |= !T::select(&self.tables).is_empty());
        is_holding
    }

    /// Makes `scene` the app's again.
    pub fn reveal(&mut self, scene: &mut SceneMirror) {
        for_each_kind!(|T| {
            let newest = &mut T::select_mut(&mut self.tables).newest;
            newest.apply(T::select_mut(&mut scene.tables));
            newest.clear();
        });
    }

    /// Gives a snapshot's `changes` their own rows back.
    pub fn give_back(&mut self, changes: &mut SceneChanges) {
        for_each_kind!(|T| if let Some(sent) = T::select_mut(&mut self.tables).sent.take() {
            *T::select_mut(changes) = sent;
        });
    }

    /// Notes the rows that `changes` are about to replace, unless nothing can be late.
    pub fn remember(&mut self, scene: &SceneMirror, changes: &SceneChanges, assets: &Assets) {
        let has_assets = !(changes.meshes.is_empty() && changes.textures.is_empty() && changes.materials.is_empty());
        if changes.is_full || !(has_assets || assets.pending() > 0 || self.is_holding()) {
            return;
        }
        let held = &mut self.tables;
        held.meshes.note(&scene.meshes, &changes.meshes, |_, _| true);
        held.textures.note(&scene.textures, &changes.textures, |_, _| true);
        held.shaders.note(&scene.shaders, &changes.shaders, |_, _| true);
        held.materials.note(&scene.materials, &changes.materials, |_, _| true);
        held.sprite_styles.note(&scene.sprite_styles, &changes.sprite_styles, |_, _| true);
        held.instances
            .note(&scene.instances, &changes.instances, |old, new| differ(old, new, |it| (it.mesh, it.material)));
        held.sprites.note(&scene.sprites, &changes.sprites, |old, new| {
            differ(old, new, |it| (it.texture, it.style, it.region))
        });
        held.decals.note(&scene.decals, &changes.decals, |old, new| differ(old, new, |it| it.texture));
        held.billboards
            .note(&scene.billboards, &changes.billboards, |old, new| differ(old, new, |it| (it.texture, it.frames)));
    }

    /// Settles what is shown of each row. `is_compiling` is asked about materials, by slot.
    pub fn choose(
        &mut self,
        scene: &SceneMirror,
        changes: &SceneChanges,
        new_models: &[ModelParts],
        assets: &Assets,
        is_compiling: impl Fn(usize) -> bool,
    ) -> Result<(), OldLookIsGone> {
        if changes.is_full {
            self.tables = Tables::default();
        }
        let is_late = |texture: TextureHandle| assets.textures.is_late(slot_of(texture));
        let is_unready = |slot, material: &Material| is_compiling(slot) || textures_of(material).any(is_late);
        self.models.extend(new_models.iter().filter(|parts| parts.pairs.len() + parts.lights.len() > 1).cloned());
        self.models.retain(|parts| {
            parts.pairs.iter().any(|&(mesh, material)| {
                let found = scene.get(&scene.meshes, mesh).and(scene.get(&scene.materials, material));
                found.is_some_and(|it| assets.meshes.is_late(slot_of(mesh)) || is_unready(slot_of(material), it))
            })
        });
        self.awaited_materials.clear();
        self.awaited_materials
            .extend(self.models.iter().flat_map(|parts| parts.pairs.iter().map(|part| slot_of(part.1))));
        self.awaited_materials.sort_unstable();

        let Tables { materials, sprite_styles, instances, sprites, billboards, decals, lights, .. } = &mut self.tables;
        let awaited_lights =
            || self.models.iter().flat_map(|parts| &parts.lights).filter(|&&it| scene.get(&scene.lights, it).is_some());
        lights.release();
        lights.leave_out(awaited_lights().map(|&light| slot_of(light)));
        materials.add(changes.materials.rows().map(|(slot, _)| (slot, &None)));
        materials.choose(&scene.materials, |slot, is_edit, new| match is_unready(slot, new) {
            true if is_edit => Shown::Old,
            false if is_edit || self.awaited_materials.binary_search(&slot).is_err() => Shown::Newest,
            _ => Shown::Nothing,
        });
        let old_if = |is_late| if is_late { Shown::Old } else { Shown::Newest };
        let is_missing = |material| materials.shown(slot_of(material)) == Shown::Nothing;
        let lacks_material = |style: &SpriteStyle| style.material.is_some_and(is_missing);
        sprite_styles.choose(&scene.sprite_styles, |_, is_edit, new| old_if(is_edit && lacks_material(new)));
        instances.choose(&scene.instances, |_, is_edit, new| {
            let is_late = assets.meshes.is_late(slot_of(new.mesh)) || is_missing(new.material);
            old_if(is_edit && new.mask != LayerMask::NONE && is_late)
        });
        // A region or a grid of frames may mean nothing in a sheet of another size.
        let is_other_sheet = |texture: TextureHandle| {
            let sizes = (assets.textures.get(slot_of(texture)), scene.get(&scene.textures, texture));
            assets.textures.is_behind(slot_of(texture))
                && sizes.0.map(|it| it.shape().size) != sizes.1.map(|it| it.size)
        };
        let lacks_style = |sprite: &Sprite| {
            let style = sprite.style.filter(|&style| sprite_styles.shown(slot_of(style)) == Shown::Newest);
            style.and_then(|style| scene.get(&scene.sprite_styles, style)).is_some_and(lacks_material)
        };
        sprites.choose(&scene.sprites, |_, is_edit, new| {
            old_if(
                is_edit && new.mask != LayerMask::NONE && (new.texture.is_some_and(is_other_sheet) || lacks_style(new)),
            )
        });
        billboards.choose(&scene.billboards, |_, is_edit, new| {
            old_if(is_edit && new.mask != LayerMask::NONE && new.texture.is_some_and(is_other_sheet))
        });
        decals.choose(&scene.decals, |_, is_edit, new| old_if(is_edit && new.texture.is_some_and(is_late)));
        self.keep_what_old_rows_name(scene)
    }

    fn keep_what_old_rows_name(&mut self, scene: &SceneMirror) -> Result<(), OldLookIsGone> {
        let Tables {
            meshes, textures, shaders, materials, sprite_styles, instances, sprites, billboards, decals, ..
        } = &mut self.tables;
        meshes.release();
        textures.release();
        shaders.release();
        for (_, instance) in instances.old_rows() {
            meshes.keep(&scene.meshes, [instance.mesh])?;
            materials.keep(&scene.materials, [instance.material])?;
        }
        for (_, sprite) in sprites.old_rows() {
            textures.keep(&scene.textures, sprite.texture)?;
            sprite_styles.keep(&scene.sprite_styles, sprite.style)?;
        }
        textures.keep(&scene.textures, billboards.old_rows().filter_map(|(_, set)| set.texture))?;
        textures.keep(&scene.textures, decals.old_rows().filter_map(|(_, decal)| decal.texture))?;
        materials.keep(&scene.materials, sprite_styles.old_rows().filter_map(|(_, style)| style.material))?;
        for (slot, material) in materials.old_rows() {
            textures.keep(&scene.textures, textures_of(material))?;
            let Some(old) = custom_shading(material) else { continue };
            shaders.keep(&scene.shaders, [old.shader])?;
            // The new source is likely to use declarations that only the new material has.
            let new = scene.row(&scene.materials, slot).and_then(|(_, new)| custom_shading(new));
            let is_edited = shaders.find(slot_of(old.shader)).is_some();
            if is_edited && new.is_some_and(|new| new.shader == old.shader && !new.has_interface_of(old)) {
                return Err(OldLookIsGone);
            }
        }
        Ok(())
    }

    /// The slots of the meshes, and of the textures, that the edits which are held back may be waiting for.
    pub fn awaited_assets(&self, scene: &SceneMirror) -> [Vec<usize>; 2] {
        fn newest<'a, T: Clone>(
            held: &'a HeldRows<T>,
            table: &'a impl DenseTable<Row<T>>,
        ) -> impl Iterator<Item = &'a T> + Clone {
            held.old_rows().filter_map(|(slot, _)| Some(&table.row(slot)?.as_ref()?.value))
        }
        let (held, instances) = (&self.tables, newest(&self.tables.instances, &scene.instances));
        let sprites = newest(&held.sprites, &scene.sprites);
        let styles = sprites.clone().filter_map(|sprite| scene.get(&scene.sprite_styles, sprite.style?));
        let styled = styles.chain(newest(&held.sprite_styles, &scene.sprite_styles)).filter_map(|style| style.material);
        let named =
            instances.clone().map(|it| it.material).chain(styled).filter_map(|it| scene.get(&scene.materials, it));
        let textures = (named.chain(newest(&held.materials, &scene.materials)).flat_map(|it| textures_of(it)))
            .chain(sprites.filter_map(|sprite| sprite.texture))
            .chain(newest(&held.decals, &scene.decals).filter_map(|decal| decal.texture))
            .chain(newest(&held.billboards, &scene.billboards).filter_map(|set| set.texture));
        [instances.map(|instance| slot_of(instance.mesh)).collect(), textures.map(slot_of).collect()]
    }

    /// Whether the instance in a slot shows an old look.
    pub fn is_instance_held(&self, slot: usize) -> bool {
        self.tables.instances.shown(slot) == Shown::Old
    }

    /// Whether anything that is placed in the `shown` scene is missing or out of date. It looks at every object.
    pub fn is_anything_placed_late(&self, shown: &SceneMirror, assets: &Assets) -> bool {
        let (held, is_behind) = (&self.tables, |texture: TextureHandle| assets.textures.is_behind(slot_of(texture)));
        let is_material_behind = |material| {
            held.materials.shown(slot_of(material)) != Shown::Newest
                || shown.get(&shown.materials, material).is_some_and(|it| textures_of(it).any(is_behind))
        };
        let mut instances = shown.instances.iter().flatten().map(|it| it.value).filter(|it| it.mask != LayerMask::NONE);
        let mut textures = (shown.sprites.iter().flatten().filter_map(|it| it.value.texture))
            .chain(shown.billboards.iter().flatten().filter_map(|it| it.value.texture))
            .chain(shown.decals.iter().flatten().filter_map(|it| it.value.texture))
            .chain(shown.cameras.iter().flatten().filter_map(|it| it.value.target));
        !(held.instances.is_empty()
            && held.sprites.is_empty()
            && held.sprite_styles.is_empty()
            && held.decals.is_empty()
            && held.billboards.is_empty())
            || assets.panorama.pending() > 0
            || instances.any(|it| assets.meshes.is_behind(slot_of(it.mesh)) || is_material_behind(it.material))
            || shown.sprite_styles.iter().flatten().filter_map(|it| it.value.material).any(is_material_behind)
            || textures.any(is_behind)
    }

    /// Chooses the newest version of every row, for a frame that waits for all that is late.
    pub fn release(&mut self) {
        self.models.clear();
        for_each_kind!(|T| T::select_mut(&mut self.tables).release());
    }

    /// Makes `scene` and `changes` what features are to see.
    pub fn hold(&mut self, scene: &mut SceneMirror, changes: &mut SceneChanges) {
        for_each_kind!(
            |T| T::select_mut(&mut self.tables).hold(T::select_mut(&mut scene.tables), T::select_mut(changes))
        );
    }
}

/// Whether a row is of the same object as before, with other `needs`.
fn differ<T, N: PartialEq>(old: &Row<T>, new: &Row<T>, needs: impl Fn(&T) -> N) -> bool {
    matches!((old, new), (Some(old), Some(new)) if old.generation == new.generation && needs(&old.value) != needs(&new.value))
}
