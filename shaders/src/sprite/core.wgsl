// Sprites, pulled from storage through a view's list of slots.
//
// Textures of any size and sampler share an atlas, so the filter is written out here. It works in each texture's own
// texels and only then adds the whole-numbered origin, so a pixel does not depend on where, or whether, it is shared.
// The vertex stage cuts each level down to the texels that are wholly the sprite's, and the filter sees only those.
//
// The `FW_ANY_` constants leave out what no sprite of a draw needs, since a software device runs every branch.
// The entry points are in the files beside this one. A user's WGSL can be joined to it, hence the prefixes.

struct Fw_Sprite {
    // Left, top, right and bottom, so that a corner reads only its own two. These are in texels, and flipped already.
    region: vec4f,
    // These are from the anchor, before it is turned.
    edges: vec4f,
    tint: vec4f,
    // Cosine and sine.
    rotation: vec2f,
    // Its row in `fw_sprite_rows`, above one bit each for `edges` and `region` being fractions of that texture's size.
    texture: u32,
    // The row of its style, above the two flags that follow.
    style: u32,
}

const FW_ADDS = 1u;
const FW_HAS_PREMULTIPLIED_TEXTURE = 2u;

struct Fw_SpriteTexture {
    // Y above X, in 16 bits each.
    size: u32,
    // The corner of its block in an atlas: Y above X, in 16 bits each.
    origin: u32,
    // The flags below, and above them its last level or `FW_DISTANCE_FIELD`.
    sampling: u32,
}

struct Fw_SpriteStyle {
    // Left, top, right and bottom.
    clip: vec4f,
    borders: vec4f,
    // Zero unless it has borders or tiles.
    texel_size: f32,
    is_tiled: u32,
    is_clipped: u32,
}

// The two have nothing to do with each other. They share a table, since a vertex stage cannot have a fifth.
struct Fw_SpriteRow {
    picture: Fw_SpriteTexture,
    style: Fw_SpriteStyle,
}

const FW_IS_BLANK = 1u;
const FW_IS_SHARED = 2u;
const FW_SMOOTH_MAGNIFY = 4u;
const FW_SMOOTH_MINIFY = 8u;
const FW_SMOOTH_MIPMAPS = 16u;
const FW_REPEATS = vec2u(32u, 64u);
const FW_MIRRORS = vec2u(128u, 256u);
const FW_IS_GREY = 512u;
const FW_LEVEL_SHIFT = 10u;
const FW_IS_PREMULTIPLIED = 32768u;
const FW_SHORTFALL_SHIFTS = vec2u(16u, 20u);
// In place of a level.
const FW_DISTANCE_FIELD = 31u;
// The texels of distance from an alpha of 0 to one of 1: twice `Sampler::DISTANCE_SPREAD`.
const FW_DISTANCE_RANGE = 8.0;

// The places of `fw_sprite_order` that one draw covers.
struct Fw_SpriteRun {
    first: u32,
    end: u32,
    per_instance: u32,
}

const FW_NO_SPRITE = 0xffffffffu;
// In texels. It is more than arithmetic adds to a region's edge.
const FW_ROUNDING = 1.0 / 256.0;
// In texels. It decides for a pixel that is just between two of them, as every one is at half size.
const FW_TIE_BREAK = 0.0003;

// Each further output is more for a rasteriser to set up.
struct Fw_SpriteCorner {
    @builtin(position) clip_position: vec4f,
    // In the cuts of the finer and the coarser level, each from 0 to 1. A distance field has no coarser level, and
    // there gives the texels in half a pixel.
    @location(0) uvs: vec4f,
    // Premultiplied.
    @location(1) @interpolate(flat, either) tint: vec4f,
    // The origins of those cuts, the size of the finer, and the flags. In those, `FW_SMOOTH_MAGNIFY` stands for whichever
    // filter applies, and the level is the finer. Above it are four bits each way for how far the coarser cut falls
    // short of half the size, and a byte for its weight. A distance field has the steepness of its edge for a second
    // origin, and the lightness of its ink for a weight.
    @location(2) @interpolate(flat, either) source: vec4u,
}

// A corner, and what a style needs to know besides.
struct Fw_Placed {
    corner: Fw_SpriteCorner,
    slot: u32,
    // How much `uvs` change from one side to the other.
    span: vec4f,
    // From 0 to 1 across the sprite, and in the plane.
    uv: vec2f,
    position: vec2f,
    size: vec2f,
    // The texels across its region. They are negative where it is flipped.
    texels: vec2f,
}

// Some of the texels of one level.
struct Fw_Cut {
    level: u32,
    level_size: vec2u,
    start: vec2u,
    end: vec2u,
}

@group(1) @binding(0) var<storage> fw_sprites: array<Fw_Sprite>;
@group(1) @binding(1) var<storage> fw_sprite_positions: array<vec2f>;
@group(1) @binding(2) var<storage> fw_sprite_rows: array<Fw_SpriteRow>;
@group(1) @binding(3) var<storage> fw_sprite_order: array<u32>;
@group(2) @binding(0) var fw_sprite_page: texture_2d<f32>;

fn fw_place_corner(builtins: Builtins) -> Fw_Placed {
    let place = immediates.first + builtins.instance * immediates.per_instance + builtins.vertex / 4u;
    let listed = fw_sprite_order[min(place, immediates.end - 1u)];
    let is_there = place < immediates.end && listed != FW_NO_SPRITE;
    let slot = select(0u, listed, is_there);
    let texture = fw_sprites[slot].texture;
    let picture = fw_sprite_rows[texture >> 2u].picture;
    let size = vec2f(fw_halves(picture.size));
    let edge_unit = select(vec2f(1.0), size, (texture & 2u) != 0u);
    let region_unit = select(vec2f(1.0), size, (texture & 1u) != 0u);

    let x = (builtins.vertex & 1u) * 2u;
    let y = (builtins.vertex & 2u) + 1u;
    let local = vec2f(fw_sprites[slot].edges[x], fw_sprites[slot].edges[y]) * edge_unit;
    let along = fw_sprites[slot].rotation;
    let across = vec2f(-along.y, along.x);
    let placed = fw_sprite_positions[slot] + local.x * along + local.y * across;
    var clip = fw_in_clip_space(placed);
    let region = fw_sprites[slot].region * region_unit.xyxy;

    // Along an axis where the region reaches outside the texture, all of that is shown, and it wraps.
    let start = floor(min(region.xy, region.zw) + FW_ROUNDING);
    let end = max(ceil(max(region.xy, region.zw) - FW_ROUNDING), start + 1.0);
    let is_within = min(start, size - end) >= vec2f(0.0);
    let wraps = select(vec2u(0u), FW_REPEATS | FW_MIRRORS, is_within);
    var flags = picture.sampling & ((1u << FW_LEVEL_SHIFT) - 1u) & ~(wraps.x | wraps.y);
    var finer = Fw_Cut(0u, vec2u(size), vec2u(select(vec2f(0.0), start, is_within)), vec2u(select(size, end, is_within)));
    var coarser = finer;

    let sides = fw_extent(fw_sprites[slot].edges) * edge_unit;
    let is_field = FW_ANY_FIELD && (picture.sampling >> FW_LEVEL_SHIFT) == FW_DISTANCE_FIELD;
    if FW_ANY_MINIFIED && !is_field {
        var shown = fw_extent(region);
        if FW_IS_STYLED {
            let texel_size = fw_sprite_rows[fw_sprites[slot].style >> 2u].style.texel_size;
            shown = select(shown, sides / texel_size, texel_size > 0.0);
        }
        let wanted = fw_level_of_detail(fw_in_pixels(along * sides.x), fw_in_pixels(across * sides.y), shown);
        let rounded = select((wanted + 127u) & ~255u, wanted, (flags & FW_SMOOTH_MIPMAPS) != 0u);
        let lod = min(rounded, (picture.sampling >> FW_LEVEL_SHIFT) << 8u);
        // It stops at the last level that has a texel of the sprite's alone.
        var next = fw_halved(finer);
        while (lod >> 8u) > finer.level && all(next.start < next.end) {
            finer = next;
            next = fw_halved(finer);
        }
        coarser = finer;
        if all(next.start < next.end) {
            coarser = next;
            let half = max((finer.end - finer.start) / 2u, vec2u(1u));
            let shortfall = (half - (next.end - next.start)) << FW_SHORTFALL_SHIFTS;
            flags |= shortfall.x | shortfall.y | (lod << 24u);
        }
        let is_smooth = (flags & select(FW_SMOOTH_MAGNIFY, FW_SMOOTH_MINIFY, wanted > 0u)) != 0u;
        flags = (flags & ~FW_SMOOTH_MAGNIFY) | select(0u, FW_SMOOTH_MAGNIFY, is_smooth) | (finer.level << FW_LEVEL_SHIFT);
    }
    let is_far = vec2(x == 2u, y == 3u);
    let corner = select(region.xy, region.zw, is_far);
    let bias = select(FW_TIE_BREAK, 0.0, (flags & FW_SMOOTH_MAGNIFY) != 0u);
    var uvs = vec4f(fw_uv_in(finer, corner, size, bias), 0.0, 0.0);
    var source = vec4u(fw_origin_of(picture, finer), 0u, fw_joined(finer.end - finer.start), flags);
    if FW_ANY_MINIFIED {
        uvs = vec4f(uvs.xy, fw_uv_in(coarser, corner, size, bias));
        source.y = fw_origin_of(picture, coarser);
    }
    let tint = fw_sprites[slot].tint;
    // With no alpha, a premultiplied colour is added. So that needs no draw of its own.
    let cover = select(tint.a, 0.0, (fw_sprites[slot].style & FW_ADDS) != 0u);
    var span = vec4f(fw_span_of(finer), fw_span_of(coarser)) * (fw_extent(region) / size).xyxy;
    if is_field {
        let texels = abs(fw_extent(region));
        let pixels = vec2f(length(fw_in_pixels(along * sides.x)), length(fw_in_pixels(across * sides.y)));
        let half_pixel = 0.5 * texels / max(pixels, vec2f(FW_ROUNDING));
        uvs = vec4f(uvs.xy, half_pixel);
        // The edge is as wide as the samples are apart, as long as that leaves the rim of the field clear.
        let edge_width = clamp(0.5 * (half_pixel.x + half_pixel.y), 1e-6, FW_DISTANCE_RANGE - 1.0);
        source.y = bitcast<u32>(FW_DISTANCE_RANGE / edge_width);
        let lightness = sqrt(saturate(dot(tint.rgb, vec3f(0.2126, 0.7152, 0.0722))));
        source.w |= (FW_DISTANCE_FIELD << FW_LEVEL_SHIFT) | (u32(255.0 * lightness + 0.5) << 24u);
        // Its texels have no size that a shader could know, so `sprite_color` steps by the units of the plane.
        span = vec4f(span.xy * texels / max(sides, vec2f(1e-30)), 0.0, 0.0);
        if along.y == 0.0 && view.clip_from_sprites.y == 0.0 {
            clip.y += fw_to_nearest_row(fw_in_clip_space(fw_sprite_positions[slot]).y);
        }
    }
    // A gap collapses to a point.
    let position = vec4f(select(vec2f(0.0), fw_snapped(clip, (flags & FW_SMOOTH_MAGNIFY) != 0u), is_there), 0.0, 1.0);
    let out = Fw_SpriteCorner(position, uvs, vec4f(tint.rgb * tint.a, cover), source);
    return Fw_Placed(out, slot, span, vec2f(is_far), placed, sides, fw_extent(region));
}

fn fw_in_clip_space(point: vec2f) -> vec2f {
    return view.sprite_offset + point.x * view.clip_from_sprites.xy + point.y * view.clip_from_sprites.zw;
}

// The step in clip space that takes a baseline to the nearest edge between two rows of pixels.
fn fw_to_nearest_row(clip_y: f32) -> f32 {
    let row = (0.5 - 0.5 * clip_y) * view.viewport_size.y;
    // Off the half, where scales such as 1.5 put many baselines.
    return (row - floor(row + 0.49)) * 2.0 / view.viewport_size.y;
}

// How many times a cut goes into its level.
fn fw_span_of(cut: Fw_Cut) -> vec2f {
    return vec2f(cut.level_size) / vec2f(cut.end - cut.start);
}

// To 128ths of a pixel, but never onto a pixel's centre. At a whole-numbered zoom the edges of all texels would be
// on centres then, and rounding would give some of them a pixel more than others. Some rasterisers only keep sixteenths,
// so a sprite with hard texels stays that far away.
fn fw_snapped(clip: vec2f, is_smooth: bool) -> vec2f {
    let half_size = vec2f(0.5, -0.5) * view.viewport_size;
    // No round number lies where two corners of one sprite could go different ways.
    let pixels = floor((clip * half_size + abs(half_size)) * 128.0 + 0.47) / 128.0;
    let off_center = fract(pixels) - 0.5;
    let least = vec2f(select(1.0 / 16.0, 1.0 / 256.0, is_smooth));
    let kept_off = select(min(off_center, -least), max(off_center, least), off_center > vec2f(0.0));
    return (floor(pixels) + 0.5 + kept_off - abs(half_size)) / half_size;
}

fn fw_extent(edges: vec4f) -> vec2f {
    return edges.zw - edges.xy;
}

fn fw_in_pixels(edge: vec2f) -> vec2f {
    return (edge.x * view.clip_from_sprites.xy + edge.y * view.clip_from_sprites.zw) * view.viewport_size * 0.5;
}

// In 256ths of a level, for a quad with these edges. It is the same all over a sprite.
fn fw_level_of_detail(top: vec2f, side: vec2f, texels: vec2f) -> u32 {
    let per_area = texels / (top.x * side.y - top.y * side.x);
    let per_x = vec2f(side.y, top.y) * per_area;
    let per_y = vec2f(side.x, top.x) * per_area;
    return u32(128.0 * log2(clamp(max(dot(per_x, per_x), dot(per_y, per_y)), 1.0, 1e12)) + 0.5);
}

// The texels of the next level that are made from these alone.
fn fw_halved(cut: Fw_Cut) -> Fw_Cut {
    let size = max(cut.level_size / 2u, vec2u(1u));
    return Fw_Cut(cut.level + 1u, size, (cut.start * size + cut.level_size - 1u) / cut.level_size, cut.end * size / cut.level_size);
}

// Of a `place` in the first level, which has this `size`.
fn fw_uv_in(cut: Fw_Cut, place: vec2f, size: vec2f, bias: f32) -> vec2f {
    return (select(place * vec2f(cut.level_size) / size, place, cut.level == 0u) - vec2f(cut.start) + bias) / vec2f(cut.end - cut.start);
}

// In an atlas, the mipmaps are in a column to the right of the picture.
fn fw_origin_of(picture: Fw_SpriteTexture, cut: Fw_Cut) -> u32 {
    let size = vec2u(fw_halves(picture.size));
    let above = max(cut.level, 1u) - 1u;
    let offset = fw_joined(vec2u(size.x, size.y - (size.y >> above) + above));
    return picture.origin + select(0u, offset, cut.level > 0u && (picture.sampling & FW_IS_SHARED) != 0u) + fw_joined(cut.start);
}

fn fw_joined(pair: vec2u) -> u32 {
    return pair.x | (pair.y << 16u);
}

fn fw_halves(bits: u32) -> vec2i {
    return vec2i(vec2u(bits & 0xffffu, bits >> 16u));
}

// The picture's colour, premultiplied.
fn fw_sampled(uvs: vec4f, source: vec4u) -> vec4f {
    let flags = source.w;
    let size = fw_halves(source.z);

    var color = vec4f(0.0);
    if !FW_ANY_PICTURE || (FW_ANY_FIELD && ((flags >> FW_LEVEL_SHIFT) & 31u) == FW_DISTANCE_FIELD) {
        color = vec4f(fw_ink_alpha(fw_coverage(uvs, source), f32(flags >> 24u) / 255.0));
    } else if FW_ANY_MINIFIED {
        let coarser = f32(flags >> 24u) / 256.0;
        let coarser_size = max(size / 2, vec2i(1)) - vec2i((vec2u(flags) >> FW_SHORTFALL_SHIFTS) & vec2u(15u));
        var step = 0u;
        loop {
            let level = select(i32(((flags >> FW_LEVEL_SHIFT) & 31u) + step), 0, (flags & FW_IS_SHARED) != 0u);
            let origin = fw_halves(select(source.x, source.y, step == 1u));
            let uv = select(uvs.xy, uvs.zw, step == 1u);
            let texel = fw_filtered(uv, origin, select(size, coarser_size, step == 1u), level, flags);
            color += texel * select(1.0 - coarser, coarser, step == 1u);
            continuing {
                step++;
                break if step == 2u || coarser == 0.0;
            }
        }
    } else {
        color = fw_filtered(uvs.xy, fw_halves(source.x), size, 0, flags);
    }
    color = select(color, color.rrra, (flags & FW_IS_GREY) != 0u);
    return select(color, vec4f(1.0), (flags & FW_IS_BLANK) != 0u);
}

// How much of a pixel a distance field covers. It is sampled in each quarter of the pixel, which gives thin strokes their
// true width. All four samples are interpolated from the same four texels, which are about as far apart as they are.
fn fw_coverage(uvs: vec4f, source: vec4u) -> f32 {
    let size = vec2f(fw_halves(source.z));
    let at = fw_wrapped(uvs.xy, source.w) * size - 0.5;
    let stride = max(floor(uvs.zw + 0.49), vec2f(1.0));
    let before = floor(at - 0.5 * (stride - 1.0));
    let places = fw_halves(source.x).xyxy + vec4i(clamp(vec4f(before, before + stride), vec4f(0.0), size.xyxy - 1.0));
    let across = (at.x - before.x + vec4f(-0.5, 0.5, -0.5, 0.5) * uvs.z) / stride.x;
    let down = (at.y - before.y + vec4f(-0.5, -0.5, 0.5, 0.5) * uvs.w) / stride.y;
    let above = mix(fw_distance_at(places.xy), fw_distance_at(places.zy), across);
    let below = mix(fw_distance_at(places.xw), fw_distance_at(places.zw), across);
    return dot(saturate(0.5 + (mix(above, below, down) - 0.5) * bitcast<f32>(source.y)), vec4f(0.25));
}

fn fw_distance_at(place: vec2i) -> vec4f {
    return textureLoad(fw_sprite_page, place, 0).aaaa;
}

// Blended in linear light, a half-covered pixel looks three quarters inked in white on black, and one quarter in black on
// white. With a gamma of 2, this alpha gives ink of any lightness the look of white, on paper of the opposite lightness.
fn fw_ink_alpha(coverage: f32, lightness: f32) -> f32 {
    return mix(2.0 * sqrt(coverage) - coverage, coverage, lightness);
}

// One cut, premultiplied, so that a transparent texel adds no colour.
fn fw_filtered(unwrapped: vec2f, origin: vec2i, size: vec2i, level: i32, flags: u32) -> vec4f {
    let is_smooth = FW_ANY_SMOOTH && (flags & FW_SMOOTH_MAGNIFY) != 0u;
    let repeats = (vec2u(flags) & FW_REPEATS) != vec2u(0u);
    let at = fw_wrapped(unwrapped, flags) * vec2f(size) + select(0.0, -0.5, is_smooth);
    let before = vec2i(floor(at));
    let last = size - 1;
    let low = origin + select(min(before, last), select(vec2i(0), last, repeats), before < vec2i(0));
    var color = fw_texel_at(low, level, flags);
    if FW_ANY_SMOOTH && is_smooth {
        let high = origin + select(before + 1, select(last, vec2i(0), repeats), before >= last);
        let weight = at - floor(at);
        let above = mix(color, fw_texel_at(vec2i(high.x, low.y), level, flags), weight.x);
        color = mix(above, mix(fw_texel_at(vec2i(low.x, high.y), level, flags), fw_texel_at(high, level, flags), weight.x), weight.y);
    }
    return color;
}

fn fw_wrapped(uv: vec2f, flags: u32) -> vec2f {
    let mirrored = 1.0 - abs(2.0 * fract(0.5 * uv) - 1.0);
    let mirrors = (vec2u(flags) & FW_MIRRORS) != vec2u(0u);
    return select(select(saturate(uv), mirrored, mirrors), fract(uv), (vec2u(flags) & FW_REPEATS) != vec2u(0u));
}

fn fw_texel_at(place: vec2i, level: i32, flags: u32) -> vec4f {
    let texel = textureLoad(fw_sprite_page, place, level);
    return vec4f(texel.rgb * select(texel.a, 1.0, FW_IS_STYLED && (flags & FW_IS_PREMULTIPLIED) != 0u), texel.a);
}
