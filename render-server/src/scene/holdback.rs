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

use framewright_protocol::{
    Address, DenseTable, Handle, LayerMask, Material, ModelParts, ObjectType, Patch, Row, SceneChanges, Sprite,
    SpriteStyle, TableStorage, Tables, TextureHandle, custom_shading, for_each_kind, slot_of, textures_of,
};

use super::{assets::Assets, mirror::SceneMirror};

/// What features see of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shown {
    Newest,
    Old,
    Nothing,
}

struct Candidate<T> {
    slot: u32,
    /// What features last saw.
    old: Row<T>,
    shown: Shown,
    was_shown: Shown,
}

/// The rows of one table that are held, or may have to be in this frame.
struct HeldRows<T> {
    /// By slot.
    rows: Vec<Candidate<T>>,
    /// The app's version of those that are held.
    newest: Patch<Row<T>>,
    /// The snapshot's own patch, while another is in its place.
    sent: Option<Patch<Row<T>>>,
}

impl<T> Default for HeldRows<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), newest: Patch::default(), sent: None }
    }
}

#[derive(Default)]
struct Held;

impl TableStorage for Held {
    type Table<T: ObjectType> = HeldRows<T::Stored>;
}

/// An old look cannot be kept, since the slot of something that it needs has gone to another, or its shader has changed.
pub(crate) struct OldLookIsGone;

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
        for_each_kind!(|T| is_holding |= !T::select(&self.tables).rows.is_empty());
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
        held.sprites.note(&scene.sprites, &changes.sprites, |old, new| differ(old, new, |it| (it.texture, it.style)));
        held.billboards.note(&scene.billboards, &changes.billboards, |old, new| differ(old, new, |it| it.texture));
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
        self.models.extend(new_models.iter().filter(|parts| parts.len() > 1).cloned());
        self.models.retain(|parts| {
            parts.iter().any(|&(mesh, material)| {
                let found = scene.get(&scene.meshes, mesh).and(scene.get(&scene.materials, material));
                found.is_some_and(|it| assets.meshes.is_late(slot_of(mesh)) || is_unready(slot_of(material), it))
            })
        });
        self.awaited_materials.clear();
        self.awaited_materials.extend(self.models.iter().flat_map(|parts| parts.iter().map(|part| slot_of(part.1))));
        self.awaited_materials.sort_unstable();

        let Tables { materials, sprite_styles, instances, sprites, billboards, .. } = &mut self.tables;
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
        let lacks_style = |sprite: &Sprite| {
            let style = sprite.style.filter(|&style| sprite_styles.shown(slot_of(style)) == Shown::Newest);
            style.and_then(|style| scene.get(&scene.sprite_styles, style)).is_some_and(lacks_material)
        };
        sprites.choose(&scene.sprites, |_, is_edit, new| {
            old_if(is_edit && new.mask != LayerMask::NONE && (new.texture.is_some_and(is_late) || lacks_style(new)))
        });
        billboards.choose(&scene.billboards, |_, is_edit, new| {
            old_if(is_edit && new.mask != LayerMask::NONE && new.texture.is_some_and(is_late))
        });
        self.keep_what_old_rows_name(scene)
    }

    fn keep_what_old_rows_name(&mut self, scene: &SceneMirror) -> Result<(), OldLookIsGone> {
        let Tables { meshes, textures, shaders, materials, sprite_styles, instances, sprites, billboards, .. } =
            &mut self.tables;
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

impl<T: Clone> HeldRows<T> {
    fn find(&self, slot: usize) -> Option<usize> {
        self.rows.binary_search_by_key(&slot, |row| row.slot as usize).ok()
    }

    fn shown(&self, slot: usize) -> Shown {
        self.find(slot).map_or(Shown::Newest, |index| self.rows[index].shown)
    }

    fn old_rows(&self) -> impl Iterator<Item = (usize, &T)> {
        let held = self.rows.iter().filter(|row| row.shown == Shown::Old);
        held.filter_map(|row| Some((row.slot as usize, &row.old.as_ref()?.value)))
    }

    /// Adds the rows of `table` that `patch` replaces with something that `matters`.
    fn note(
        &mut self,
        table: &impl DenseTable<Row<T>>,
        patch: &Patch<Row<T>>,
        matters: impl Fn(&Row<T>, &Row<T>) -> bool,
    ) {
        self.add(patch.rows().filter_map(|(slot, new)| Some((slot, table.row(slot).filter(|old| matters(old, new))?))));
    }

    /// Adds those of some slots, each with its old row, that are not known yet.
    fn add<'a>(&mut self, rows: impl Iterator<Item = (usize, &'a Row<T>)>)
    where
        T: 'a,
    {
        let known = self.rows.len();
        for (slot, old) in rows {
            if self.rows[..known].binary_search_by_key(&slot, |row| row.slot as usize).is_err() {
                self.rows.push(Candidate {
                    slot: slot as u32,
                    old: old.clone(),
                    shown: Shown::Newest,
                    was_shown: Shown::Newest,
                });
            }
        }
        self.rows.sort_unstable_by_key(|row| row.slot);
    }

    /// `choice` gets the slot and the newest version of each object, and whether features know an older one.
    fn choose(&mut self, table: &impl DenseTable<Row<T>>, choice: impl Fn(usize, bool, &T) -> Shown) {
        for Candidate { slot, old, shown, .. } in &mut self.rows {
            *shown = table.row(*slot as usize).and_then(Option::as_ref).map_or(Shown::Newest, |new| {
                choice(*slot as usize, old.as_ref().is_some_and(|old| old.generation == new.generation), &new.value)
            });
        }
    }

    /// Keeps showing those of some objects that the app has removed.
    fn keep<K>(&mut self, table: &[Row<T>], handles: impl IntoIterator<Item = Handle<K>>) -> Result<(), OldLookIsGone> {
        for Address { slot, generation, .. } in handles.into_iter().map(Address::of) {
            let is_named = |row: &Row<T>| row.as_ref().is_some_and(|entry| entry.generation == generation);
            let Some(index) = self.find(slot as usize).filter(|&index| is_named(&self.rows[index].old)) else {
                continue;
            };
            match table.get(slot as usize).unwrap_or(&None) {
                None => self.rows[index].shown = Shown::Old,
                newest if is_named(newest) => {}
                Some(_) => return Err(OldLookIsGone),
            }
        }
        Ok(())
    }

    fn release(&mut self) {
        self.rows.iter_mut().for_each(|row| row.shown = Shown::Newest);
    }

    fn hold(&mut self, table: &mut impl DenseTable<Row<T>>, changes: &mut Patch<Row<T>>) {
        self.rows.retain(|row| (row.shown, row.was_shown) != (Shown::Newest, Shown::Newest));
        if self.rows.is_empty() {
            return;
        }
        let row_of = |table: &_, slot| DenseTable::row(table, slot as usize).cloned().flatten();
        let (mut shown, mut changed) = (Patch::default(), Vec::from_iter(changes.ranges().iter().cloned().flatten()));
        for row in &mut self.rows {
            changed.extend((std::mem::replace(&mut row.was_shown, row.shown) != row.shown).then_some(row.slot));
            row.old.take_if(|_| row.shown == Shown::Nothing);
            if row.shown != Shown::Newest {
                self.newest.push(row.slot, &[row_of(&*table, row.slot)]);
                shown.push(row.slot, std::slice::from_ref(&row.old));
            }
        }
        self.rows.retain(|row| row.shown != Shown::Newest);
        shown.apply(table);

        changed.sort_unstable();
        changed.dedup();
        self.sent = Some(std::mem::take(changes));
        changed.into_iter().for_each(|slot| changes.push(slot, &[row_of(&*table, slot)]));
    }
}
