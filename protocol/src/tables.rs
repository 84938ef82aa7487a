//! The one list of a scene's tables. The scene, snapshots, the render side's copy and captures all follow from it.

use std::{borrow::Borrow, num::NonZeroU32, sync::Arc};

use crate::{describe, paged::Paged, patch::DenseTable};

/// An occupied row of a table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry<T> {
    /// The generation of the handle that names it.
    pub generation: NonZeroU32,
    /// The object.
    pub value: T,
}

/// A row of a table: `None` while nothing holds the slot.
pub type Row<T> = Option<Entry<T>>;

/// A description that has a table in every scene.
pub trait ObjectType: Clone + 'static {
    /// Assets are shared with snapshots by `Arc`, and other objects are copied.
    type Stored: Clone + From<Self> + Borrow<Self>;
    /// How the render side keeps the rows.
    type Dense: DenseTable<Row<Self::Stored>>;
    /// What errors call it.
    const NOUN: &'static str;
    /// What snapshots call it.
    const KIND: ObjectKind;

    /// Its table.
    fn select<S: TableStorage>(tables: &Tables<S>) -> &S::Table<Self>;
    /// Its table, to be changed.
    fn select_mut<S: TableStorage>(tables: &mut Tables<S>) -> &mut S::Table<Self>;
}

/// Says what one holder of [`Tables`] keeps for each kind of object.
pub trait TableStorage {
    /// The table for objects of type `T`.
    type Table<T: ObjectType>;
}

macro_rules! tables {
    ($($table:ident: $dense:ident<$kind:ident as $stored:ty>, $noun:literal;)*) => {
        /// The table of a scene that an object is in.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[allow(missing_docs)]
        pub enum ObjectKind {
            $($kind,)*
        }

        /// A table for each kind of object.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[allow(missing_docs)]
        pub struct Tables<S: TableStorage> {
            $(pub $table: S::Table<describe::$kind>,)*
        }

        $(impl ObjectType for describe::$kind {
            type Stored = $stored;
            type Dense = $dense<Row<$stored>>;
            const NOUN: &'static str = $noun;
            const KIND: ObjectKind = ObjectKind::$kind;

            #[inline(always)]
            fn select<S: TableStorage>(tables: &Tables<S>) -> &S::Table<Self> {
                &tables.$table
            }

            #[inline(always)]
            fn select_mut<S: TableStorage>(tables: &mut Tables<S>) -> &mut S::Table<Self> {
                &mut tables.$table
            }
        })*

        /// Repeats a statement for each kind of object, with `T` as its type. `|T, variant in Enum|` also names
        /// the variant of `Enum` that is called after the kind.
        #[macro_export]
        macro_rules! for_each_kind {
            (|$T:ident| $body:expr) => {{
                $({ type $T = $crate::$kind; $body; })*
            }};
            (|$T:ident, $variant:ident in $Enum:ident| $body:expr) => {{
                $({ type $T = $crate::$kind; let $variant = $Enum::$kind; $body; })*
            }};
        }
    };
}

// `Paged` is for plain data of which there is much. Captures order names by this list, so a new kind goes last.
tables! {
    meshes: Vec<Mesh as Arc<Self>>, "mesh";
    textures: Vec<Texture as Arc<Self>>, "texture";
    shaders: Vec<Shader as Arc<Self>>, "shader";
    materials: Vec<Material as Arc<Self>>, "material";
    instances: Paged<Instance as Self>, "instance";
    lights: Vec<Light as Self>, "light";
    cameras: Vec<Camera as Self>, "camera";
    sprites: Paged<Sprite as Self>, "sprite";
    sprite_styles: Vec<SpriteStyle as Self>, "sprite style";
    billboards: Vec<Billboards as Self>, "set of billboards";
    decals: Vec<Decal as Self>, "decal";
    outlines: Vec<Outline as Self>, "outline";
    line_sets: Vec<Lines as Self>, "set of lines";
}
