//! The solver's copy of the scene's meshes, materials and instances, by slot.

use std::sync::{Arc, LazyLock};

use framewright_protocol::{Instance, Material, Mesh, Texture, TextureRef, slot_of};
use glam::{DVec3, Mat3, Vec4};

use super::{
    shape::Shape,
    surface::{Lazy, Surface},
    thumbnail::Thumbnail,
};

/// Gives an asset with its edits in it. That can take a copy, so it is left to the solver's thread.
pub type Source<T> = Box<dyn FnOnce() -> Arc<T> + Send + Sync>;

/// An instance, and where it is in fixed coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Placed {
    pub instance: Instance,
    pub matrix: Mat3,
    pub translation: DVec3,
    pub tint: Vec4,
}

/// What each slot that has changed now holds. What light is not to meet is `None`.
#[derive(Default)]
#[allow(missing_docs)]
pub struct Edits {
    /// They replace all that came before.
    pub is_full: bool,
    pub meshes: Vec<(usize, Option<Source<Mesh>>)>,
    pub textures: Vec<(usize, Option<Source<Texture>>)>,
    pub materials: Vec<(usize, Option<Arc<Material>>)>,
    pub instances: Vec<(usize, Option<Placed>)>,
}

/// An instance with all that a ray needs of it.
#[derive(Clone)]
pub(super) struct Object {
    pub slot: usize,
    pub placed: Placed,
    pub shape: Lazy<Shape>,
    pub surface: Arc<Surface>,
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        (self.slot, self.placed) == (other.slot, other.placed)
            && Arc::ptr_eq(&self.shape, &other.shape)
            && Arc::ptr_eq(&self.surface, &other.surface)
    }
}

#[derive(Default)]
pub(crate) struct World {
    shapes: Vec<Option<Lazy<Shape>>>,
    thumbnails: Vec<Option<Lazy<Thumbnail>>>,
    materials: Vec<Option<Arc<Material>>>,
    surfaces: Vec<Option<Arc<Surface>>>,
    instances: Vec<Option<Placed>>,
    /// Rises with each edit that a ray might notice.
    pub revision: u64,
}

impl World {
    pub fn apply(&mut self, Edits { is_full, meshes, textures, materials, instances }: Edits) {
        if is_full {
            *self = Self { revision: self.revision, ..Self::default() };
        }
        let mut has_changed = is_full || !meshes.is_empty() || !instances.is_empty();
        let may_change_surfaces = !textures.is_empty() || !materials.is_empty();
        set(&mut self.shapes, meshes, |mesh| lazy(|| Shape::new(mesh())));
        set(&mut self.thumbnails, textures, |texture| lazy(|| Thumbnail::of(&texture())));
        set(&mut self.materials, materials, |material| material);
        set(&mut self.instances, instances, |placed| placed);
        self.surfaces.resize(self.materials.len(), None);
        for (known, material) in self.surfaces.iter_mut().zip(&self.materials).take_while(|_| may_change_surfaces) {
            let thumbnail = |used: TextureRef| self.thumbnails.get(slot_of(used.texture))?.clone();
            let surface = material.as_ref().and_then(|material| Surface::of(material, thumbnail));
            if known.as_deref() != surface.as_ref() {
                (*known, has_changed) = (surface.map(Arc::new), true);
            }
        }
        self.revision += u64::from(has_changed);
    }

    /// The instances that light meets, in the order of their slots, if they are `wanted`.
    pub(super) fn objects(&self, wanted: impl Fn(&Placed, &Shape) -> bool) -> impl Iterator<Item = Object> {
        self.instances.iter().enumerate().filter_map(move |(slot, placed)| {
            let placed @ Placed { instance, .. } = placed.as_ref()?;
            let shape = self.shapes.get(slot_of(instance.mesh))?.as_ref()?;
            let surface = self.surfaces.get(slot_of(instance.material))?.as_ref()?;
            // What neither takes light nor blocks it is a marker, a flame or a backdrop.
            let counts = (instance.casts_shadow || !surface.is_unlit) && wanted(placed, shape);
            counts.then(|| Object { slot, placed: *placed, shape: Arc::clone(shape), surface: Arc::clone(surface) })
        })
    }
}

fn lazy<T>(make: impl FnOnce() -> T + Send + 'static) -> Lazy<T> {
    Arc::new(LazyLock::new(Box::new(make)))
}

fn set<A, B>(table: &mut Vec<Option<B>>, rows: Vec<(usize, Option<A>)>, convert: impl Fn(A) -> B) {
    for (slot, row) in rows {
        table.resize_with(table.len().max(slot + 1), || None);
        table[slot] = row.map(&convert);
    }
}
