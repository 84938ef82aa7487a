// Sprites, pulled from storage through a view's list of slots.
//
// Textures of any size and sampler share an atlas, so the filter is written out here. It works in each texture's own
// texels and only then adds the whole-numbered origin, so a pixel does not depend on where, or whether, it is shared.
//
// `ANY_SMOOTH` and `ANY_MINIFIED` leave out what no sprite of a draw needs, since a software device runs every branch.

struct Sprite {
    // Left, top, right and bottom, so that a corner reads only its own two. These are in texels, and flipped already.
    region: vec4f,
    // These are from the anchor, before it is turned.
    edges: vec4f,
    tint: vec4f,
    // Cosine and sine.
    rotation: vec2f,
    // Its row in `sprite_textures`, above one bit each for `edges` and `region` being fractions of that texture's size.
    texture: u32,
}

struct SpriteTexture {
    // Y above X, in 16 bits each.
    size: u32,
    // The same, of its block in an atlas.
    origin: u32,
    // The flags below, and above them its last level.
    sampling: u32,
}

const IS_BLANK = 1u;
const IS_SHARED = 2u;
const SMOOTH_MAGNIFY = 4u;
const SMOOTH_MINIFY = 8u;
const SMOOTH_MIPMAPS = 16u;
const REPEATS = vec2u(32u, 64u);
const MIRRORS = vec2u(128u, 256u);
const LEVEL_SHIFT = 9u;

// The places of `sprite_order` that one draw covers.
struct SpriteRun {
    first: u32,
    end: u32,
    per_instance: u32,
}

const NO_SPRITE = 0xffffffffu;

// Each further output is more for a rasteriser to set up.
struct SpriteCorner {
    @builtin(position) clip_position: vec4f,
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat, either) tint: vec4f,
    // The origins of the finer and the coarser level, the size of the finer, and the flags. In those, `SMOOTH_MAGNIFY`
    // stands for whichever filter applies, the level is the finer, and the top byte is the weight of the coarser.
    @location(2) @interpolate(flat, either) source: vec4u,
}

@group(1) @binding(0) var<storage> sprites: array<Sprite>;
@group(1) @binding(1) var<storage> sprite_positions: array<vec2f>;
@group(1) @binding(2) var<storage> sprite_textures: array<SpriteTexture>;
@group(1) @binding(3) var<storage> sprite_order: array<u32>;
@group(2) @binding(0) var sprite_page: texture_2d<f32>;

@vertex
fn vertex(builtins: Builtins) -> SpriteCorner {
    let place = immediates.first + builtins.instance * immediates.per_instance + builtins.vertex / 4u;
    let listed = sprite_order[min(place, immediates.end - 1u)];
    let is_there = place < immediates.end && listed != NO_SPRITE;
    let slot = select(0u, listed, is_there);
    let texture = sprites[slot].texture;
    let picture = sprite_textures[texture >> 2u];
    let size = vec2f(halves(picture.size));
    let edge_unit = select(vec2f(1.0), size, (texture & 2u) != 0u);
    let region_unit = select(vec2f(1.0), size, (texture & 1u) != 0u);

    let x = (builtins.vertex & 1u) * 2u;
    let y = (builtins.vertex & 2u) + 1u;
    let local = vec2f(sprites[slot].edges[x], sprites[slot].edges[y]) * edge_unit;
    let along = sprites[slot].rotation;
    let across = vec2f(-along.y, along.x);
    let placed = sprite_positions[slot] + local.x * along + local.y * across;
    let clip = view.sprite_offset + placed.x * view.clip_from_sprites.xy + placed.y * view.clip_from_sprites.zw;
    let uv = vec2f(sprites[slot].region[x], sprites[slot].region[y]) * region_unit / size;

    var lod = 0u;
    if ANY_MINIFIED {
        let sides = extent(sprites[slot].edges) * edge_unit;
        let texels = extent(sprites[slot].region) * region_unit;
        lod = level_of_detail(in_pixels(along * sides.x), in_pixels(across * sides.y), texels);
    }
    // A gap collapses to a point.
    let position = vec4f(select(vec2f(0.0), clip, is_there), 0.0, 1.0);
    return SpriteCorner(position, uv, sprites[slot].tint, source(picture, lod));
}

fn extent(edges: vec4f) -> vec2f {
    return edges.zw - edges.xy;
}

fn in_pixels(edge: vec2f) -> vec2f {
    return (edge.x * view.clip_from_sprites.xy + edge.y * view.clip_from_sprites.zw) * view.viewport_size * 0.5;
}

// In 256ths of a level, for a quad with these edges. It is the same all over a sprite.
fn level_of_detail(top: vec2f, side: vec2f, texels: vec2f) -> u32 {
    let per_area = texels / (top.x * side.y - top.y * side.x);
    let per_x = vec2f(side.y, top.y) * per_area;
    let per_y = vec2f(side.x, top.x) * per_area;
    return u32(128.0 * log2(clamp(max(dot(per_x, per_x), dot(per_y, per_y)), 1.0, 1e12)) + 0.5);
}

fn source(picture: SpriteTexture, wanted_lod: u32) -> vec4u {
    let flags = picture.sampling;
    let is_smooth = (flags & select(SMOOTH_MAGNIFY, SMOOTH_MINIFY, wanted_lod > 0u)) != 0u;
    let rounded = select((wanted_lod + 127u) & ~255u, wanted_lod, (flags & SMOOTH_MIPMAPS) != 0u);
    let lod = min(rounded, flags >> LEVEL_SHIFT << 8u);
    let level = lod >> 8u;
    let size = max(vec2u(halves(picture.size)) >> vec2u(level), vec2u(1u));
    let kept = flags & ((1u << LEVEL_SHIFT) - 1u) & ~SMOOTH_MAGNIFY;
    let sampling = kept | select(0u, SMOOTH_MAGNIFY, is_smooth) | (level << LEVEL_SHIFT) | (lod << 24u);
    return vec4u(level_origin(picture, level), level_origin(picture, level + 1u), size.x | (size.y << 16u), sampling);
}

// In an atlas, the mipmaps are in a column to the right of the picture.
fn level_origin(picture: SpriteTexture, level: u32) -> u32 {
    let size = vec2u(halves(picture.size));
    let above = max(level, 1u) - 1u;
    let offset = size.x | ((size.y - (size.y >> above) + above) << 16u);
    return picture.origin + select(0u, offset, level > 0u && (picture.sampling & IS_SHARED) != 0u);
}

fn halves(bits: u32) -> vec2i {
    return vec2i(vec2u(bits & 0xffffu, bits >> 16u));
}

@fragment
fn fragment(in: SpriteCorner) -> @location(0) vec4f {
    let flags = in.source.w;
    let repeats = (vec2u(flags) & REPEATS) != vec2u(0u);
    let mirrored = 1.0 - abs(2.0 * fract(0.5 * in.uv) - 1.0);
    let uv = select(select(saturate(in.uv), mirrored, (vec2u(flags) & MIRRORS) != vec2u(0u)), fract(in.uv), repeats);
    let is_smooth = ANY_SMOOTH && (flags & SMOOTH_MAGNIFY) != 0u;
    let size = halves(in.source.z);

    var color = vec4f(0.0);
    if ANY_MINIFIED {
        let coarser = f32(flags >> 24u) / 256.0;
        var step = 0u;
        loop {
            let level = select(i32(((flags >> LEVEL_SHIFT) & 31u) + step), 0, (flags & IS_SHARED) != 0u);
            let origin = halves(select(in.source.x, in.source.y, step == 1u));
            let texel = filtered(uv, origin, max(size >> vec2u(step), vec2i(1)), level, repeats, is_smooth);
            color += texel * select(1.0 - coarser, coarser, step == 1u);
            continuing {
                step++;
                break if step == 2u || coarser == 0.0;
            }
        }
    } else {
        color = filtered(uv, halves(in.source.x), size, 0, repeats, is_smooth);
    }
    return in.tint * select(color, vec4f(1.0), (flags & IS_BLANK) != 0u);
}

// One level, at a `uv` from 0 to 1.
fn filtered(uv: vec2f, origin: vec2i, size: vec2i, level: i32, repeats: vec2<bool>, is_smooth: bool) -> vec4f {
    let at = uv * vec2f(size) - select(0.0, 0.5, is_smooth);
    let before = vec2i(floor(at));
    let last = size - 1;
    let low = origin + select(min(before, last), select(vec2i(0), last, repeats), before < vec2i(0));
    var color = textureLoad(sprite_page, low, level);
    if ANY_SMOOTH && is_smooth {
        let high = origin + select(before + 1, select(last, vec2i(0), repeats), before >= last);
        let weight = at - floor(at);
        let above = mix(color, textureLoad(sprite_page, vec2i(high.x, low.y), level), weight.x);
        let below_left = textureLoad(sprite_page, vec2i(low.x, high.y), level);
        color = mix(above, mix(below_left, textureLoad(sprite_page, high, level), weight.x), weight.y);
    }
    return color;
}
