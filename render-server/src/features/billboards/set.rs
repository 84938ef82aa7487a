//! One set of billboards on the GPU.

use std::sync::Arc;

use framewright_protocol::{Aabb, Billboards, Blend, ObjectKind, Quad, slot_of};
use framewright_shaders::BillboardShader;
use glam::Vec3A;

use crate::{
    features::{blend::blending, feature::Prepare},
    gpu::{Gpu, GrowingBuffer},
    scene::GpuTexture,
    view::View,
};

pub(super) struct Set {
    pub source: Billboards,
    pub label: Option<Arc<str>>,
    /// Around all that its quads can cover, counted from its origin.
    bounds: Option<Aabb>,
    quads: GrowingBuffer,
    /// The last shader that it had, if that was another. It stands in for a lit one, which has no general pipeline.
    pub earlier: Option<BillboardShader>,
    /// With the texture in it. `None` while that waits for its upload.
    bound: Option<(wgpu::BindGroup, GpuTexture)>,
}

impl Set {
    pub fn new(gpu: &Gpu) -> Self {
        let quads = GrowingBuffer::new(gpu, "quads", wgpu::BufferUsages::STORAGE);
        Self { source: Billboards::new(Blend::Alpha), label: None, bounds: None, quads, earlier: None, bound: None }
    }

    /// The quads are only uploaded if they are a new list.
    pub fn update(
        &mut self,
        frame: &mut Prepare<'_>,
        slot: usize,
        source: &Billboards,
        layout: &wgpu::BindGroupLayout,
    ) {
        let before = self.bound.is_some().then(|| self.shader());
        if !Arc::ptr_eq(&self.source.quads, &source.quads) {
            self.bounds = bounds_of(&source.quads);
            if self.quads.fill(frame.gpu, frame.recorder, &source.quads) {
                self.bound = None;
            }
        }
        self.source.clone_from(source);
        self.earlier = before.filter(|&before| before != self.shader()).or(self.earlier);
        self.label = frame.scene.label(ObjectKind::Billboards, slot);
        let texture = source.texture.map_or(Some(&frame.assets.blank), |it| frame.assets.textures.get(slot_of(it)));
        if self.bound.as_ref().map(|(_, bound)| bound) != texture {
            self.bound = texture.map(|texture| {
                let [view, sampler] = texture.bindings();
                (frame.gpu.bind_group("billboards", layout, &[self.quads.binding(), view, sampler]), texture.clone())
            });
        }
    }

    pub fn bind_group(&self) -> Option<&wgpu::BindGroup> {
        self.bound.as_ref().map(|(group, _)| group)
    }

    pub fn shader(&self) -> BillboardShader {
        let Billboards { blend, texture, frames, softness, is_lit, .. } = self.source;
        BillboardShader {
            blending: blending(blend),
            has_texture: texture.is_some(),
            has_frames: texture.is_some() && frames.max_element() > 1,
            is_soft: softness > 0.0 && blend != Blend::Replace,
            is_lit,
            is_general: false,
        }
    }

    /// Its bounds in the world, if a view draws it.
    pub fn bounds_in(&self, view: &View) -> Option<Aabb> {
        let Billboards { origin, mask, texture, .. } = self.source;
        let bounds = self.bounds.map(|Aabb { min, max }| Aabb { min: min + origin, max: max + origin })?;
        let is_allowed = view.mask().intersects(mask) && !texture.is_some_and(|texture| view.draws_into(texture));
        (is_allowed && self.bound.is_some() && view.sees(bounds)).then_some(bounds)
    }
}

/// How far a quad reaches from its centre, at most.
#[inline]
pub(super) fn reach(quad: &Quad) -> Vec3A {
    Vec3A::splat(0.71 * quad.size.max_element())
}

fn bounds_of(quads: &[Quad]) -> Option<Aabb> {
    let each =
        quads.iter().map(|quad| (Vec3A::from(quad.position) - reach(quad), Vec3A::from(quad.position) + reach(quad)));
    let (min, max) = each.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))?;
    Some(Aabb { min: min.into(), max: max.into() })
}
