//! What a material does to light, taken as matt.

use std::sync::{Arc, LazyLock};

use framewright_protocol::{AlphaMode, Material, Mesh, Shading, TextureRef, UvSet};
use glam::{Vec2, Vec3, Vec4};

use super::{shape::Crossing, thumbnail::Thumbnail};

/// An asset that is made ready when it is first needed.
pub(super) type Lazy<T> = Arc<LazyLock<T, Box<dyn FnOnce() -> T + Send>>>;

struct Map(TextureRef, Lazy<Thumbnail>);

impl PartialEq for Map {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && Arc::ptr_eq(&self.1, &other.1)
    }
}

#[derive(PartialEq)]
pub(super) struct Surface {
    base_color: Vec4,
    base_color_map: Option<Map>,
    emissive: Vec3,
    emissive_map: Option<Map>,
    pub cutoff: Option<f32>,
    pub is_double_sided: bool,
    pub is_unlit: bool,
    pub is_mirror: bool,
}

impl Surface {
    /// `None` for what light passes through, and for a sky's dome.
    pub fn of(material: &Material, thumbnail: impl Fn(TextureRef) -> Option<Lazy<Thumbnail>>) -> Option<Self> {
        let is_glass = material.transmission.as_ref().is_some_and(|it| it.factor > 0.5);
        let cutoff = match material.alpha_mode {
            _ if is_glass || material.ignores_fog => return None,
            AlphaMode::Opaque => None,
            AlphaMode::Mask(cutoff) => Some(cutoff),
            _ => return None,
        };
        let map = |texture: Option<TextureRef>| Some(Map(texture?, thumbnail(texture?)?));
        let is_unlit = material.shading == Shading::Unlit;
        Some(Self {
            base_color: material.base_color.into(),
            base_color_map: map(material.base_color_texture),
            emissive: if is_unlit { Vec3::ZERO } else { material.emissive.rgb() },
            emissive_map: map(material.emissive_texture),
            cutoff,
            is_double_sided: material.double_sided,
            is_unlit,
            is_mirror: material.metallic > 0.5 && material.roughness < 0.5,
        })
    }

    pub fn color(&self, mesh: &Mesh, at: &Crossing) -> Vec4 {
        self.base_color
            * texel(&self.base_color_map, mesh, at)
            * blended(&mesh.colors, at, Vec4::from).unwrap_or(Vec4::ONE)
    }

    pub fn emission(&self, mesh: &Mesh, at: &Crossing) -> Vec3 {
        if self.emissive == Vec3::ZERO {
            Vec3::ZERO
        } else {
            self.emissive * texel(&self.emissive_map, mesh, at).truncate()
        }
    }
}

fn texel(map: &Option<Map>, mesh: &Mesh, at: &Crossing) -> Vec4 {
    let Some(Map(used, thumbnail)) = map else { return Vec4::ONE };
    let uvs = if used.uv_set == UvSet::Second { &mesh.second_uvs } else { &mesh.uvs };
    let uv = blended(uvs, at, |uv| uv.extend(0.0).extend(0.0)).unwrap_or_default();
    thumbnail.at(used.transform.transform_point2(Vec2::new(uv.x, uv.y)))
}

fn blended<T: Copy>(attribute: &[T], at: &Crossing, widen: impl Fn(T) -> Vec4) -> Option<Vec4> {
    let [a, b, c] = at.vertices.map(|vertex| attribute.get(vertex).copied().map(&widen));
    Some(a? + (b? - a?) * at.shares.x + (c? - a?) * at.shares.y)
}
