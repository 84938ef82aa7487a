//! Text

use std::collections::HashMap;

use bytemuck::{CheckedBitPattern, NoUninit};
use framewright::{
    Color, LayerMask, Scene,
    glam::Vec2,
    text::{Align, Font, FontId, Label, Text, TextStyle, Typesetter},
};

use crate::{
    boundary::{Array, Id, In, Mirror, Out, Raw, Result, Str},
    handle::{fw_font, fw_id, fw_label, fw_scene, fw_sprite_style},
    input::{Source, fw_file},
    math::{fw_color, fw_mat4, fw_vec2},
    scene::{SceneState, Table},
    status::fw_status,
};

/// The fonts and labels of one scene.
#[derive(Default)]
pub struct Labels {
    /// It is made when it is first needed.
    typesetter: Option<Typesetter>,
    fonts: Table<FontId>,
    labels: Table<Label>,
    /// The mask that each hidden label will get back.
    hidden: HashMap<Label, LayerMask>,
}

impl Labels {
    fn typesetter(&mut self) -> &mut Typesetter {
        self.typesetter.get_or_insert_with(|| Typesetter::new(Font::default()))
    }

    fn font(&mut self, font: fw_font) -> Result<Option<FontId>> {
        (!font.is_none()).then(|| self.fonts.get(font).copied()).transpose()
    }

    fn label(&mut self, label: fw_label) -> Result<(Label, &mut Typesetter)> {
        Ok((*self.labels.get(label)?, self.typesetter()))
    }

    pub fn contains(&mut self, object: fw_id) -> bool {
        self.fonts.get(object.into()).is_ok() || self.labels.get(object.into()).is_ok()
    }

    pub fn remove(&mut self, scene: &mut Scene, handle: fw_label) -> Result {
        let (label, typesetter) = self.label(handle)?;
        typesetter.remove(scene, label)?;
        self.labels.remove(handle);
        self.hidden.remove(&label);
        Ok(())
    }

    /// Edits a label's text as it is while it shows. `None` leaves it hidden or not.
    pub fn edit(
        &mut self,
        scene: &mut Scene,
        handle: fw_label,
        visible: Option<bool>,
        edit: impl FnOnce(&mut Text),
    ) -> Result {
        let label = *self.labels.get(handle)?;
        let mut own = self.hidden.get(&label).copied();
        self.typesetter().update(scene, label, |text| {
            text.mask = own.unwrap_or(text.mask);
            edit(text);
            own = (!visible.unwrap_or(own.is_none())).then(|| std::mem::replace(&mut text.mask, LayerMask::NONE));
        })?;
        self.hidden.remove(&label);
        self.hidden.extend(own.map(|own| (label, own)));
        Ok(())
    }

    fn text(&mut self, desc: In<fw_text_desc>) -> Result<Text> {
        let desc = desc.get()?;
        let mut text = desc.read()?;
        text.font = self.font(desc.font)?.unwrap_or_default();
        text.spans = desc.spans.collect("spans", desc.span_count, |span| {
            let mut style = TextStyle::default();
            style.color = span.has_color.get()?.then_some(span.color.into());
            style.font = self.font(span.font)?;
            style.size = Some(span.size).filter(|&size| size != 0.0);
            Ok((span.start..span.end, style))
        })?;
        Ok(text)
    }
}

/// Which side a text's lines keep to.
#[repr(u32)]
#[derive(Clone, Copy, CheckedBitPattern, NoUninit)]
pub enum fw_align {
    /// The left, or the right in a paragraph that is read from there.
    Start,
    /// The left.
    Left,
    /// Neither.
    Center,
    /// The right.
    Right,
}

choices!(fw_align = Align [Start, Left, Center, Right]);

/// What sets a part of a text apart. Whatever is zero is as in the rest.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_text_span {
    /// Its first byte in the string.
    pub start: usize,
    /// One past its last byte.
    pub end: usize,
    /// The font that is tried first, such as a bold one.
    pub font: fw_font,
    /// The font's em.
    pub size: f32,
    /// Whether `color` counts.
    pub has_color: Raw<bool>,
    /// Its colour.
    pub color: fw_color,
}

/// A string, and how it is set. Lengths are in the units of sprites, or in metres in the world.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_text_desc {
    pub struct_size: usize,
    /// What it says. A line feed starts a paragraph.
    pub string: Str,
    /// The font that is tried first. Zeroed, it is the built-in one.
    pub font: fw_font,
    /// The style of its sprites, to clip or shade them. Zeroed is none.
    pub style: fw_sprite_style,
    /// The parts that look different. Where they overlap, the later one counts.
    pub spans: Array<fw_text_span>,
    /// How many of those there are.
    pub span_count: usize,
    /// Only this many characters are shown, each where it will be once all are. All by default.
    pub revealed: usize,
    /// The font's em, 16 by default.
    pub size: f32,
    /// White by default.
    pub color: fw_color,
    /// Lines wrap at this width, and are aligned within it. The default, `FW_UNSET`, is that of the longest.
    pub width: f32,
    /// Which side the lines keep to.
    pub align: Raw<fw_align>,
    /// Multiplies the font's own distance between lines.
    pub line_spacing: f32,
    /// The point that sits at its position, from the default (0, 0) at its top left to (1, 1).
    pub anchor: fw_vec2,
    /// How many texels an em is kept with, up to 256, or `FW_UNSET`. More keep the corners of giant letters pointed.
    pub resolution: f32,
    /// Which cameras see it.
    pub mask: u32,
    /// The layer of its sprites.
    pub layer: f32,
    /// Whether its sprites are in the HUD.
    pub is_hud: Raw<bool>,
    /// How wide a band around its letters is, up to a quarter of an em. Zero, the default, is none.
    pub outline_width: f32,
    /// Black by default.
    pub outline_color: fw_color,
    /// How far right and down a copy behind it is. Zero, the default, is none.
    pub shadow_offset: fw_vec2,
    /// Black by default.
    pub shadow_color: fw_color,
}

mirror!(
    fw_text_desc = Text [style, revealed, size, color, width, align, line_spacing, anchor, resolution, mask, layer, is_hud],
    |_| {
        struct_size: size_of::<Self>(),
        string: Str::NULL,
        font: Id::NONE,
        spans: Array::NULL,
        span_count: 0,
        outline_width: 0.0,
        outline_color: Color::BLACK.into(),
        shadow_offset: Vec2::ZERO.into(),
        shadow_color: Color::BLACK.into(),
    },
    |desc| {
        let mut text = Text::new(desc.string.read("string")?, desc.size);
        text.outline = Some((desc.outline_color.into(), desc.outline_width)).filter(|outline| outline.1 != 0.0);
        text.shadow = Some((desc.shadow_color.into(), desc.shadow_offset.into())).filter(|shadow| shadow.1 != Vec2::ZERO);
        text
    }
);
descriptor!(fw_text_desc = Self::of(&Text::new("", 16.0)));

/// Adds a TrueType or OpenType font. A character that a text's font lacks comes from the first font that has it.
/// For a font that was designed on a grid, `pixel_grid` is the texels in its em, and gives it hard edges. Otherwise it is zero.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_font(scene: fw_scene, file: fw_file, pixel_grid: u32, font: Out<fw_font>) -> fw_status {
    scene.call(|SceneState { labels, .. }| {
        font.put(|| {
            let font = match file.source()? {
                Source::Path(path) => Font::load(path)?,
                Source::Bytes(bytes) => Font::new(bytes.to_vec())?,
            };
            let font = labels.typesetter().add_font(if pixel_grid == 0 { font } else { font.pixelated(pixel_grid) });
            Ok(labels.fonts.insert(font))
        })
    })
}

/// Adds a text as sprites, with its anchor at `position`. It is sharp at any zoom.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_label(
    scene: fw_scene,
    desc: In<fw_text_desc>,
    position: fw_vec2,
    label: Out<fw_label>,
) -> fw_status {
    scene.call(|SceneState { scene, labels, .. }| {
        label.put(|| {
            let text = labels.text(desc)?;
            let label = labels.typesetter().add(scene, text, position.into())?;
            Ok(labels.labels.insert(label))
        })
    })
}

/// Places a text in the world, where its sizes are in metres. It lies in its XY plane, faces +Z, and takes no light.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_spawn_label(
    scene: fw_scene,
    desc: In<fw_text_desc>,
    transform: fw_mat4,
    label: Out<fw_label>,
) -> fw_status {
    scene.call(|SceneState { scene, labels, .. }| {
        label.put(|| {
            let text = labels.text(desc)?;
            let label = labels.typesetter().spawn(scene, text, transform.affine()?)?;
            Ok(labels.labels.insert(label))
        })
    })
}

/// Replaces a label's text. If that is the same, the scene is left alone.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_label(scene: fw_scene, label: fw_label, desc: In<fw_text_desc>) -> fw_status {
    scene.call(|SceneState { scene, labels, .. }| {
        let new = labels.text(desc)?;
        labels.edit(scene, label, None, |text| *text = new)
    })
}

/// Replaces what a label says, and drops its spans. It can be called in every frame.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_label_string(scene: fw_scene, label: fw_label, string: Str) -> fw_status {
    scene.call(|SceneState { scene, labels, .. }| {
        let (string, (label, typesetter)) = (string.read("string")?, labels.label(label)?);
        Ok(typesetter.update(scene, label, |text| (text.string, text.spans) = (string.into(), Vec::new()))?)
    })
}

/// Moves a label that is made of sprites.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_label_position(scene: fw_scene, label: fw_label, position: fw_vec2) -> fw_status {
    scene.call(|SceneState { scene, labels, .. }| {
        let (label, typesetter) = labels.label(label)?;
        Ok(typesetter.set_position(scene, label, position.into())?)
    })
}

/// Moves a label that is in the world.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_label_transform(scene: fw_scene, label: fw_label, transform: fw_mat4) -> fw_status {
    scene.call(|SceneState { scene, labels, .. }| {
        let (label, typesetter) = labels.label(label)?;
        Ok(typesetter.set_transform(scene, label, transform.affine()?)?)
    })
}

/// Gives the width of a text's longest line, and the height of all of them.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_measure_text(scene: fw_scene, desc: In<fw_text_desc>, size: Out<fw_vec2>) -> fw_status {
    scene.call(|SceneState { labels, .. }| {
        size.put(|| labels.text(desc).and_then(|text| Ok(labels.typesetter().measure(&text)?.into())))
    })
}
