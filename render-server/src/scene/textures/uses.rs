//! What the scene's materials and billboards take each texture's alpha to mean.

use std::collections::BTreeMap;

use framewright_protocol::{
    AlphaMode, Billboards, Blend, Material, SceneChanges, custom_shading, slot_of, textures_of,
};

use crate::scene::mirror::{SceneMirror, changed_slots, grown_to};

/// Of a whole alpha.
const STEPS: f32 = 200.0;

/// What one material does with a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum AlphaRole {
    /// It may read any channel of any texel.
    Data,
    /// It shows every colour, and ignores the alpha.
    Opaque,
    Blended,
    /// With its cut-off, in [`STEPS`].
    Masked(u8),
}

/// What all of them ask of one texture. With no material, that is what suits sprites.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct AlphaUse {
    /// Something shows the colours of transparent texels, so they count like any other.
    pub shows_every_color: bool,
    /// A material filters it in hardware, and then cuts or blends by its alpha.
    pub is_see_through: bool,
    /// Nothing reads the alpha but to compare it with about this.
    pub cutoff: Option<f32>,
}

#[derive(Default)]
pub(crate) struct TextureUses {
    /// By the slot of each material, and of each set of billboards.
    roles: [Vec<Vec<(usize, AlphaRole)>>; 2],
    /// By the texture's slot, and then the role.
    counts: BTreeMap<(usize, AlphaRole), u32>,
}

impl TextureUses {
    /// Takes note of the changes, and lists the textures for which they can make a difference.
    pub fn follow(&mut self, scene: &SceneMirror, changes: &SceneChanges, concerned: &mut Vec<usize>) {
        for slot in changed_slots(changes, &changes.materials, self.roles[0].len()) {
            let material = scene.row(&scene.materials, slot);
            self.set((0, slot), || material.into_iter().flat_map(|(_, material)| roles(material)), concerned);
        }
        for slot in changed_slots(changes, &changes.billboards, self.roles[1].len()) {
            self.set(
                (1, slot),
                || scene.row(&scene.billboards, slot).and_then(|(_, set)| role_in(set)).into_iter(),
                concerned,
            );
        }
    }

    fn set<I: Iterator<Item = (usize, AlphaRole)>>(
        &mut self,
        (table, slot): (usize, usize),
        new: impl Fn() -> I,
        concerned: &mut Vec<usize>,
    ) {
        let known = grown_to(&mut self.roles[table], slot);
        if known.iter().copied().eq(new()) {
            return;
        }
        for key in known.drain(..) {
            match self.counts.get_mut(&key) {
                Some(count @ 2..) => *count -= 1,
                _ => concerned.extend(self.counts.remove(&key).map(|_| key.0)),
            }
        }
        known.extend(new());
        for &key in &*known {
            let count = self.counts.entry(key).or_default();
            concerned.extend((*count == 0).then_some(key.0));
            *count += 1;
        }
    }

    pub fn of(&self, texture: usize) -> AlphaUse {
        let roles =
            self.counts.range((texture, AlphaRole::Data)..(texture + 1, AlphaRole::Data)).map(|(&(_, role), _)| role);
        let has = |wanted| roles.clone().any(|role| role == wanted);
        let cutoffs =
            roles.clone().filter_map(|role| if let AlphaRole::Masked(steps) = role { Some(steps) } else { None });
        let middle =
            cutoffs.clone().min().zip(cutoffs.max()).map(|(low, high)| f32::midpoint(low.into(), high.into()) / STEPS);
        AlphaUse {
            shows_every_color: has(AlphaRole::Data) || has(AlphaRole::Opaque),
            is_see_through: has(AlphaRole::Blended) || middle.is_some(),
            cutoff: middle.filter(|_| !has(AlphaRole::Data) && !has(AlphaRole::Blended)),
        }
    }
}

/// Where the base colour's texture has other jobs in the same material, its holes hide those too.
fn roles(material: &Material) -> impl Iterator<Item = (usize, AlphaRole)> {
    let custom = custom_shading(material);
    let has_own_blend = custom.and_then(|custom| custom.blend).is_some_and(|blend| blend != Blend::Alpha);
    let of_base_color = match material.alpha_mode {
        _ if has_own_blend => AlphaRole::Data,
        AlphaMode::Blend => AlphaRole::Blended,
        AlphaMode::Mask(cutoff) if cutoff > 0.0 => AlphaRole::Masked(rounded(cutoff / material.base_color.a)),
        _ if custom.is_some() => AlphaRole::Data,
        _ => AlphaRole::Opaque,
    };
    let base_color = material.base_color_texture.map(|used| used.texture);
    textures_of(material).enumerate().map(move |(place, texture)| {
        let is_base_color = Some(texture) == base_color && (place == 0 || of_base_color != AlphaRole::Opaque);
        (slot_of(texture), if is_base_color { of_base_color } else { AlphaRole::Data })
    })
}

fn role_in(set: &Billboards) -> Option<(usize, AlphaRole)> {
    let role = match set.blend {
        Blend::Replace => AlphaRole::Masked(rounded(0.5)),
        Blend::Premultiplied => AlphaRole::Data,
        _ => AlphaRole::Blended,
    };
    Some((slot_of(set.texture?), role))
}

/// It is coarse away from the ends, so that a cut-off which is animated seldom has the mipmaps made again.
fn rounded(cutoff: f32) -> u8 {
    let stride = if (0.1..=0.9).contains(&cutoff) { 5.0 } else { 1.0 };
    ((STEPS * cutoff / stride).round() * stride).clamp(1.0, STEPS - 1.0) as u8
}
