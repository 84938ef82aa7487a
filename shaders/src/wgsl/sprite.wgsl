// Sprites, pulled from storage by index: each index is a sprite's slot times four, plus a corner.
// `sprite_texel` comes from the piece that binds either one texture or an array of them.

struct Sprite {
    // Origin and size in texels. A negative size means the whole texture.
    region: vec4f,
    tint: vec4f,
    // Negative for the size of the region.
    size: vec2f,
    anchor: vec2f,
    // Cosine and sine.
    rotation: vec2f,
    mask: u32,
    // Its row in `sprite_textures`, above one bit each for flipping X and Y.
    texture_and_flips: u32,
}

struct SpriteTexture {
    size: vec2f,
    layer: u32,
    // 1 for the row that stands for no texture.
    is_blank: u32,
}

struct SpriteCorner {
    @builtin(position) clip_position: vec4f,
    // Then the layer, which is negative for no texture. Each further output is more for a rasteriser to set up.
    @location(0) uv_and_layer: vec3f,
    @location(1) @interpolate(flat, either) tint: vec4f,
}

@group(1) @binding(0) var<storage> sprites: array<Sprite>;
@group(1) @binding(1) var<storage> sprite_positions: array<vec2f>;
@group(1) @binding(2) var<storage> sprite_textures: array<SpriteTexture>;
@group(2) @binding(1) var sprite_sampler: sampler;

@vertex
fn vertex(builtins: Builtins) -> SpriteCorner {
    let slot = builtins.vertex / 4u;
    let sprite = sprites[slot];
    let picture = sprite_textures[sprite.texture_and_flips >> 2u];
    let region = select(sprite.region.zw, picture.size, sprite.region.z < 0.0);
    let size = select(sprite.size, region, sprite.size.x < 0.0);

    let local = (corner(builtins.vertex) - sprite.anchor) * size;
    let placed = sprite_positions[slot] + local.x * sprite.rotation + local.y * vec2f(-sprite.rotation.y, sprite.rotation.x);
    let clip = view.sprite_offset + placed.x * view.clip_from_sprites.xy + placed.y * view.clip_from_sprites.zw;
    let uv = (sprite.region.xy + corner(builtins.vertex ^ sprite.texture_and_flips) * region) / picture.size;
    // One order serves all cameras, so a sprite that this one does not see collapses to a point.
    let seen = select(vec2f(0.0), clip, (sprite.mask & view.mask) != 0u);
    let layer = select(f32(picture.layer), -1.0, picture.is_blank != 0u);
    return SpriteCorner(vec4f(seen, 0.0, 1.0), vec3f(uv, layer), sprite.tint);
}

fn corner(bits: u32) -> vec2f {
    return vec2f(f32(bits & 1u), f32((bits >> 1u) & 1u));
}

@fragment
fn fragment(in: SpriteCorner) -> @location(0) vec4f {
    let layer = in.uv_and_layer.z;
    return in.tint * select(sprite_texel(in.uv_and_layer.xy, i32(layer + 0.5)), vec4f(1.0), layer < -0.5);
}
