//! What marks the things in a scene: decals, outlines and lines.

use std::sync::Arc;

use framewright_protocol::{
    Color, Decal, DecalHandle, Handle, Limits, Line, Lines, LinesHandle, Outline, OutlineHandle, Texture,
};
use glam::Vec3;

use super::{
    Scene, SceneError, check,
    object::{MaskOf, Object, ShiftPositions},
    uses::UseVisitor,
};

impl Scene {
    /// Adds a decal.
    pub fn add_decal(&mut self, decal: Decal) -> Result<DecalHandle, SceneError> {
        self.add(decal)
    }

    /// Adds an outline.
    pub fn add_outline(&mut self, outline: Outline) -> Result<OutlineHandle, SceneError> {
        self.add(outline)
    }

    /// Adds lines that stay until they are removed, and are only uploaded when they change.
    pub fn add_lines(&mut self, lines: Lines) -> Result<LinesHandle, SceneError> {
        self.add(lines)
    }

    /// Draws lines in the next frame only.
    pub fn draw_lines(&mut self, lines: &Lines) -> Result<(), SceneError> {
        lines.check(self, None)?;
        check::line_count(self.lines.len() + lines.segments.len(), &self.limits)?;
        self.lines.extend(lines.placed());
        Ok(())
    }

    /// Draws a line a pixel wide in the next frame only. Meshes in front hide it.
    pub fn draw_line(&mut self, from: Vec3, to: Vec3, color: Color) -> Result<(), SceneError> {
        let line = Line::new(from, to, color);
        check::line(&line, self.lines.len(), &self.limits)?;
        self.lines.push(line);
        Ok(())
    }
}

impl Object for Decal {
    const SHIFT: Option<ShiftPositions<Self::Stored>> =
        Some(|decal, shift| decal.world_from_decal.translation = shift(decal.world_from_decal.translation));
    const MASK: Option<MaskOf<Self>> = Some(|it| &mut it.mask);

    fn check(&self, scene: &Scene, _: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::decal(self)?;
        self.texture.map_or(Ok(()), |texture| check_decal_texture(scene.tables.textures.get(texture)?))
    }

    fn check_slots(slots: usize, _: &Limits) -> Result<(), SceneError> {
        check::limit("the number of decals", slots as u64, "`Decal::MAX`", Self::MAX)
    }

    fn visit_uses(&self, visitor: &mut impl UseVisitor) {
        visitor.visit(self.texture);
    }
}

pub(super) fn check_decal_texture(texture: &Texture) -> Result<(), SceneError> {
    check::that(texture.texels.bytes().is_some(), "a decal's texture", "one that no camera draws")
}

impl Object for Outline {
    const SHIFT: Option<ShiftPositions<Self::Stored>> = None;
    const MASK: Option<MaskOf<Self>> = Some(|it| &mut it.mask);

    fn check(&self, scene: &Scene, _: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::color(self.color, "the outline's colour")?;
        check::that((0.0..=Self::MAX_WIDTH).contains(&self.width), "the outline's width", "from 0 to 250 pixels")?;
        self.instances.iter().try_for_each(|&instance| scene.is_still_here(instance).map(drop))
    }

    fn check_slots(slots: usize, _: &Limits) -> Result<(), SceneError> {
        check::limit("the number of outlines", slots as u64, "`Outline::MAX`", Self::MAX)
    }
}

impl Object for Lines {
    const SHIFT: Option<ShiftPositions<Self::Stored>> =
        Some(|lines, shift| lines.world_from_local.translation = shift(lines.world_from_local.translation));
    const MASK: Option<MaskOf<Self>> = Some(|it| &mut it.mask);

    fn check(&self, scene: &Scene, replacing: Option<Handle<Self>>) -> Result<(), SceneError> {
        check::line_width(self.width)?;
        check::transform(self.world_from_local)?;
        self.check_size(&scene.limits)?;
        let old = replacing.and_then(|handle| scene.tables.line_sets.get(handle).ok());
        if old.is_some_and(|old| {
            Arc::ptr_eq(&old.segments, &self.segments) && old.world_from_local == self.world_from_local
        }) {
            return Ok(());
        }
        self.placed().try_for_each(|line| check::line(&line, 0, &scene.limits))
    }

    fn check_size(&self, limits: &Limits) -> Result<(), SceneError> {
        check::line_count(self.segments.len(), limits)
    }

    fn check_slots(slots: usize, _: &Limits) -> Result<(), SceneError> {
        check::limit("the number of sets of lines", slots as u64, "`Lines::MAX_SETS`", Self::MAX_SETS)
    }
}
