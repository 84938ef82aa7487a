//! The uses that a material makes of textures, gathered before any picture is decoded.

use framewright_protocol::{Material, TextureRef};
use glam::Affine2;
use gltf::json::{self, extensions::texture::TextureTransform};

use super::{Result, document::Document, error::invalid, json::pick};
use crate::images::ColorSpace;

/// Where a texture goes in a material. `None` if that lacks the layer.
pub(super) type Field = fn(&mut Material) -> Option<&mut Option<TextureRef>>;

/// One use of a texture by a material.
#[derive(Clone, Copy)]
pub(super) struct MapSlot {
    pub texture: usize,
    pub uv_set: u32,
    pub transform: Affine2,
    pub space: ColorSpace,
    pub field: Field,
}

/// What a file says of such a use.
pub(super) struct Info {
    pub index: json::Index<json::Texture>,
    pub uv_set: u32,
    pub transform: Option<TextureTransform>,
}

impl From<&json::texture::Info> for Info {
    fn from(info: &json::texture::Info) -> Self {
        let transform = info.extensions.as_ref().and_then(|extensions| extensions.texture_transform.clone());
        Self { index: info.index, uv_set: info.tex_coord, transform }
    }
}

/// The texture slots of the material at `place`.
pub(super) struct MapSlots<'a> {
    pub document: &'a Document<'a>,
    pub place: &'a str,
    pub found: Vec<MapSlot>,
}

impl MapSlots<'_> {
    /// `name` is the path from the material to `info`.
    pub fn add(&mut self, name: &str, info: Option<impl Into<Info>>, space: ColorSpace, field: Field) -> Result<()> {
        let Some(Info { index, uv_set, transform }) = info.map(Into::into) else { return Ok(()) };
        let picked = pick(&self.document.root.textures, index.value(), format_args!("{}.{name}.index", self.place));
        if self.document.tolerate(picked)?.is_some() {
            let TextureTransform { offset, rotation, scale, tex_coord, .. } = transform.unwrap_or_default();
            // The angle is counter-clockwise as the picture is seen, where V runs downwards.
            let transform = Affine2::from_scale_angle_translation(scale.0.into(), -rotation.0, offset.0.into());
            let transform = Some(transform)
                .filter(Affine2::is_finite)
                .ok_or_else(|| invalid(format_args!("{}.{name}", self.place), "its transform is not finite"));
            let transform = self.document.tolerate(transform)?.unwrap_or_default();
            self.found.push(MapSlot {
                texture: index.value(),
                uv_set: tex_coord.unwrap_or(uv_set),
                transform,
                space,
                field,
            });
        }
        Ok(())
    }
}
