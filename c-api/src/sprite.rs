//! Sprites

use framewright::{Scene, Sprite, SpriteStyle, glam::Vec2};

use crate::{
    boundary::{Array, ArrayOut, Id, In, Mirror, Out, Raw, of_no_scene, set_all},
    handle::{fw_material, fw_scene, fw_sprite, fw_sprite_style, fw_texture},
    math::{fw_color, fw_rect, fw_vec2},
    shader::fw_blend,
    status::fw_status,
};

/// A blended rectangle over the 3D scene. Sprites live in a plane of pixels, with the origin at the viewport's top left
/// and +Y down, unless the camera says otherwise. The position is kept apart, since that changes far more often.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_sprite_desc {
    pub struct_size: usize,
    /// What it shows. Zeroed, it is plain white.
    pub texture: fw_texture,
    /// Slices, tiles, clips or shades it. Zeroed is none.
    pub style: fw_sprite_style,
    /// The part of the texture to show, in texels. With the default width, `FW_UNSET`, it is all of it.
    pub region: fw_rect,
    /// Its width and height. With the default width, `FW_UNSET`, it has one unit to a texel.
    pub size: fw_vec2,
    /// Multiplies the texture.
    pub tint: fw_color,
    /// The point that sits at its position, from (0, 0) at its top left to (1, 1). Its centre by default.
    pub anchor: fw_vec2,
    /// Clockwise about its anchor, in radians.
    pub rotation: f32,
    /// Higher layers cover lower ones.
    pub layer: f32,
    /// Which cameras see it.
    pub mask: u32,
    /// How it meets what is under it. By its alpha at first.
    pub blend: Raw<fw_blend>,
    /// Mirrors the picture left to right.
    pub flip_x: Raw<bool>,
    /// Mirrors the picture top to bottom.
    pub flip_y: Raw<bool>,
    /// Whether it is drawn over all other sprites, where it does not scroll and no effect changes its colours.
    pub is_hud: Raw<bool>,
}

mirror!(
    fw_sprite_desc = Sprite [texture, style, region, size, tint, anchor, rotation, layer, mask, blend, flip_x, flip_y, is_hud],
    |_| { struct_size: size_of::<Self>() },
    |_| Sprite::new(of_no_scene())
);
descriptor!(fw_sprite_desc = Self { texture: Id::NONE, ..Self::of(&Sprite::new(of_no_scene())) });

/// What only some sprites need. Any number can share one, and all follow when it is changed. The default changes nothing.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fw_sprite_style_desc {
    pub struct_size: usize,
    /// A custom material, whose shader defines `fn shade(sprite: SpritePixel) -> vec4f`. Zeroed is none.
    pub material: fw_material,
    /// How many texels at the picture's left, top, right and bottom keep their size, while its middle fills the rest.
    pub borders: [f32; 4],
    /// Nothing is drawn outside this rectangle of the sprites' plane, unless its width is `FW_UNSET`.
    pub clip: fw_rect,
    /// How large a texel of the borders and the tiles is drawn.
    pub texel_size: f32,
    /// Whether the middle is repeated, and not stretched.
    pub is_tiled: Raw<bool>,
}

mirror!(
    fw_sprite_style_desc = SpriteStyle [material, borders, clip, texel_size, is_tiled],
    |_| { struct_size: size_of::<Self>() },
    |_| SpriteStyle::default()
);
descriptor!(fw_sprite_style_desc = Self::of(&SpriteStyle::default()));

/// Adds a sprite with its anchor at `position`.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_sprite(
    scene: fw_scene,
    desc: In<fw_sprite_desc>,
    position: fw_vec2,
    sprite: Out<fw_sprite>,
) -> fw_status {
    scene.edit(|scene| sprite.put_from(|| Ok(scene.add_sprite(desc.read()?, position.into())?)))
}

/// Adds `count` sprites of one description, or none.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_sprites(
    scene: fw_scene,
    desc: In<fw_sprite_desc>,
    count: usize,
    positions: Array<fw_vec2>,
    position_stride: usize,
    sprites: ArrayOut<fw_sprite>,
    sprite_stride: usize,
) -> fw_status {
    scene.edit(|scene| {
        sprites.put("sprites", count, sprite_stride, || {
            let (sprite, positions): (Sprite, _) =
                (desc.read()?, positions.strided("positions", count, position_stride)?);
            let added = scene.add_sprites(positions.map(|position| (sprite, position.into())))?;
            Ok(added.into_iter().map(|sprite| Mirror::of(&sprite)))
        })
    })
}

/// Replaces a sprite's description.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_sprite(scene: fw_scene, sprite: fw_sprite, desc: In<fw_sprite_desc>) -> fw_status {
    scene.edit(|scene| Ok(scene.set(sprite.read()?, desc.read::<Sprite>()?)?))
}

/// Describes a sprite.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_sprite(scene: fw_scene, sprite: fw_sprite, desc: Out<fw_sprite_desc>) -> fw_status {
    scene.edit(|scene| desc.fill(|| Ok(Mirror::of(scene.get(sprite.handle()?)?))))
}

/// Moves a sprite's anchor.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_sprite_position(scene: fw_scene, sprite: fw_sprite, position: fw_vec2) -> fw_status {
    scene.edit(|scene| Ok(scene.set_sprite_position(sprite.handle()?, position.into())?))
}

/// Moves all of `count` sprites, or none.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_sprite_positions(
    scene: fw_scene,
    count: usize,
    sprites: Array<fw_sprite>,
    sprite_stride: usize,
    positions: Array<fw_vec2>,
    position_stride: usize,
) -> fw_status {
    scene.edit(|scene| {
        let positions = positions.strided("positions", count, position_stride)?.map(Vec2::from);
        let fault = |position: Vec2| (!position.is_finite()).then_some("the position is not finite");
        set_all(scene, sprites.strided("sprites", count, sprite_stride)?, positions, fault, Scene::set_sprite_position)
    })
}

/// Adds a style for sprites to use.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_add_sprite_style(
    scene: fw_scene,
    desc: In<fw_sprite_style_desc>,
    sprite_style: Out<fw_sprite_style>,
) -> fw_status {
    scene.edit(|scene| sprite_style.put_from(|| Ok(scene.add_sprite_style(desc.read()?)?)))
}

/// Replaces a sprite style's description.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_set_sprite_style(
    scene: fw_scene,
    sprite_style: fw_sprite_style,
    desc: In<fw_sprite_style_desc>,
) -> fw_status {
    scene.edit(|scene| Ok(scene.set(sprite_style.read()?, desc.read::<SpriteStyle>()?)?))
}

/// Describes a sprite style.
#[unsafe(no_mangle)]
pub extern "C" fn fw_scene_get_sprite_style(
    scene: fw_scene,
    sprite_style: fw_sprite_style,
    desc: Out<fw_sprite_style_desc>,
) -> fw_status {
    scene.edit(|scene| desc.fill(|| Ok(Mirror::of(scene.get(sprite_style.handle()?)?))))
}
