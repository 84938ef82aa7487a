// Sprites, pulled from storage through a view's list of slots.
//
// Textures of any size and sampler share an atlas, so the filter is written out here. It works in each texture's own
// texels and only then adds the whole-numbered origin, so a pixel does not depend on where, or whether, it is shared.
// The vertex stage cuts each level down to the texels that are wholly the sprite's, and the filter sees only those.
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
const IS_GREY = 512u;
const LEVEL_SHIFT = 10u;
const SHORTFALL_SHIFTS = vec2u(16u, 20u);

// The places of `sprite_order` that one draw covers.
struct SpriteRun {
    first: u32,
    end: u32,
    per_instance: u32,
}

const NO_SPRITE = 0xffffffffu;
// In texels. It is more than arithmetic adds to a region's edge.
const ROUNDING = 1.0 / 256.0;
// In texels. It decides for a pixel that is just between two of them, as every one is at half size.
const TIE_BREAK = 0.0003;

// Each further output is more for a rasteriser to set up.
struct SpriteCorner {
    @builtin(position) clip_position: vec4f,
    // In the cuts of the finer and the coarser level, each from 0 to 1.
    @location(0) uvs: vec4f,
    // Premultiplied.
    @location(1) @interpolate(flat, either) tint: vec4f,
    // The origins of those cuts, the size of the finer, and the flags. In those, `SMOOTH_MAGNIFY` stands for whichever
    // filter applies, and the level is the finer. Above it are four bits each way for how far the coarser cut falls
    // short of half the size, and a byte for its weight.
    @location(2) @interpolate(flat, either) source: vec4u,
}

// Some of the texels of one level.
struct Cut {
    level: u32,
    level_size: vec2u,
    start: vec2u,
    end: vec2u,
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
    let region = sprites[slot].region * region_unit.xyxy;

    // Along an axis where the region reaches outside the texture, all of that is shown, and it wraps.
    let start = floor(min(region.xy, region.zw) + ROUNDING);
    let end = max(ceil(max(region.xy, region.zw) - ROUNDING), start + 1.0);
    let is_within = min(start, size - end) >= vec2f(0.0);
    let wraps = select(vec2u(0u), REPEATS | MIRRORS, is_within);
    var flags = picture.sampling & ((1u << LEVEL_SHIFT) - 1u) & ~(wraps.x | wraps.y);
    var finer = Cut(0u, vec2u(size), vec2u(select(vec2f(0.0), start, is_within)), vec2u(select(size, end, is_within)));
    var coarser = finer;

    if ANY_MINIFIED {
        let sides = extent(sprites[slot].edges) * edge_unit;
        let wanted = level_of_detail(in_pixels(along * sides.x), in_pixels(across * sides.y), extent(region));
        let rounded = select((wanted + 127u) & ~255u, wanted, (flags & SMOOTH_MIPMAPS) != 0u);
        let lod = min(rounded, picture.sampling >> LEVEL_SHIFT << 8u);
        // It stops at the last level that has a texel of the sprite's alone.
        var next = halved(finer);
        while (lod >> 8u) > finer.level && all(next.start < next.end) {
            finer = next;
            next = halved(finer);
        }
        coarser = finer;
        if all(next.start < next.end) {
            coarser = next;
            let half = max((finer.end - finer.start) / 2u, vec2u(1u));
            let shortfall = (half - (next.end - next.start)) << SHORTFALL_SHIFTS;
            flags |= shortfall.x | shortfall.y | (lod << 24u);
        }
        let is_smooth = (flags & select(SMOOTH_MAGNIFY, SMOOTH_MINIFY, wanted > 0u)) != 0u;
        flags = (flags & ~SMOOTH_MAGNIFY) | select(0u, SMOOTH_MAGNIFY, is_smooth) | (finer.level << LEVEL_SHIFT);
    }
    let corner = select(region.xy, region.zw, vec2(x == 2u, y == 3u));
    let bias = select(TIE_BREAK, 0.0, (flags & SMOOTH_MAGNIFY) != 0u);
    var uvs = vec4f(uv_in(finer, corner, size, bias), 0.0, 0.0);
    var source = vec4u(origin_of(picture, finer), 0u, joined(finer.end - finer.start), flags);
    if ANY_MINIFIED {
        uvs = vec4f(uvs.xy, uv_in(coarser, corner, size, bias));
        source.y = origin_of(picture, coarser);
    }
    let tint = sprites[slot].tint;
    // A gap collapses to a point.
    let position = vec4f(select(vec2f(0.0), snapped(clip), is_there), 0.0, 1.0);
    return SpriteCorner(position, uvs, vec4f(tint.rgb * tint.a, tint.a), source);
}

// To 128ths of a pixel, but never onto a pixel's centre. At a whole-numbered zoom the edges of all texels would be
// on centres then, and rounding would give some of them a pixel more than others.
fn snapped(clip: vec2f) -> vec2f {
    let half_size = vec2f(0.5, -0.5) * view.viewport_size;
    // No round number lies where two corners of one sprite could go different ways.
    let pixels = floor((clip * half_size + abs(half_size)) * 128.0 + 0.47) / 128.0;
    return (pixels - select(vec2f(0.0), vec2f(1.0 / 256.0), fract(pixels) == vec2f(0.5)) - abs(half_size)) / half_size;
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

// The texels of the next level that are made from these alone.
fn halved(cut: Cut) -> Cut {
    let size = max(cut.level_size / 2u, vec2u(1u));
    return Cut(cut.level + 1u, size, (cut.start * size + cut.level_size - 1u) / cut.level_size, cut.end * size / cut.level_size);
}

// Of a `place` in the first level, which has this `size`.
fn uv_in(cut: Cut, place: vec2f, size: vec2f, bias: f32) -> vec2f {
    return (select(place * vec2f(cut.level_size) / size, place, cut.level == 0u) - vec2f(cut.start) + bias) / vec2f(cut.end - cut.start);
}

// In an atlas, the mipmaps are in a column to the right of the picture.
fn origin_of(picture: SpriteTexture, cut: Cut) -> u32 {
    let size = vec2u(halves(picture.size));
    let above = max(cut.level, 1u) - 1u;
    let offset = joined(vec2u(size.x, size.y - (size.y >> above) + above));
    return picture.origin + select(0u, offset, cut.level > 0u && (picture.sampling & IS_SHARED) != 0u) + joined(cut.start);
}

fn joined(pair: vec2u) -> u32 {
    return pair.x | (pair.y << 16u);
}

fn halves(bits: u32) -> vec2i {
    return vec2i(vec2u(bits & 0xffffu, bits >> 16u));
}

@fragment
fn fragment(in: SpriteCorner) -> @location(0) vec4f {
    let flags = in.source.w;
    let size = halves(in.source.z);

    var color = vec4f(0.0);
    if ANY_MINIFIED {
        let coarser = f32(flags >> 24u) / 256.0;
        let coarser_size = max(size / 2, vec2i(1)) - vec2i((vec2u(flags) >> SHORTFALL_SHIFTS) & vec2u(15u));
        var step = 0u;
        loop {
            let level = select(i32(((flags >> LEVEL_SHIFT) & 31u) + step), 0, (flags & IS_SHARED) != 0u);
            let origin = halves(select(in.source.x, in.source.y, step == 1u));
            let uv = select(in.uvs.xy, in.uvs.zw, step == 1u);
            let texel = filtered(uv, origin, select(size, coarser_size, step == 1u), level, flags);
            color += texel * select(1.0 - coarser, coarser, step == 1u);
            continuing {
                step++;
                break if step == 2u || coarser == 0.0;
            }
        }
    } else {
        color = filtered(in.uvs.xy, halves(in.source.x), size, 0, flags);
    }
    color = select(color, color.rrra, (flags & IS_GREY) != 0u);
    return in.tint * select(color, vec4f(1.0), (flags & IS_BLANK) != 0u);
}

// One cut, premultiplied, so that a transparent texel adds no colour.
fn filtered(unwrapped: vec2f, origin: vec2i, size: vec2i, level: i32, flags: u32) -> vec4f {
    let is_smooth = ANY_SMOOTH && (flags & SMOOTH_MAGNIFY) != 0u;
    let repeats = (vec2u(flags) & REPEATS) != vec2u(0u);
    let mirrored = 1.0 - abs(2.0 * fract(0.5 * unwrapped) - 1.0);
    let mirrors = (vec2u(flags) & MIRRORS) != vec2u(0u);
    let uv = select(select(saturate(unwrapped), mirrored, mirrors), fract(unwrapped), repeats);

    let at = uv * vec2f(size) + select(0.0, -0.5, is_smooth);
    let before = vec2i(floor(at));
    let last = size - 1;
    let low = origin + select(min(before, last), select(vec2i(0), last, repeats), before < vec2i(0));
    var color = texel_at(low, level);
    if ANY_SMOOTH && is_smooth {
        let high = origin + select(before + 1, select(last, vec2i(0), repeats), before >= last);
        let weight = at - floor(at);
        let above = mix(color, texel_at(vec2i(high.x, low.y), level), weight.x);
        color = mix(above, mix(texel_at(vec2i(low.x, high.y), level), texel_at(high, level), weight.x), weight.y);
    }
    return color;
}

fn texel_at(place: vec2i, level: i32) -> vec4f {
    let texel = textureLoad(sprite_page, place, level);
    return vec4f(texel.rgb * texel.a, texel.a);
}
