// The shadows of point and spot lights.
//
// Each map has a row of `lights`. Its place and colour are the map's right and up, with the texel at its centre in their
// W. Its cone is its layer, the texels in a tangent of 1, how far from the centre it can be read, and the shadows' strength.

const FW_SHADOWED = 3.0;
const FW_SHADOW_NEAR = 0.05;

// The normal of the point being lit, before any normal map.
var<private> fw_face_normal: vec3f;

// From 0, in the light's full shadow, to 1. `offset` leads from the point to the light.
fn fw_lamp_lit(kind: f32, offset: vec3f, inverse_range_squared: f32) -> f32 {
    let code = u32(kind - FW_SHADOWED);
    var row = code >> 1u;
    if (code & 1u) == 1u {
        // The six look along +X, -X, +Y, -Y, +Z and -Z.
        let sides = abs(offset);
        let axis = select(select(2u, 1u, sides.y >= sides.z), 0u, sides.x >= max(sides.y, sides.z));
        row += 2u * axis + u32(offset[axis] > 0.0);
    }
    let map = lights[row];
    let forward = cross(map.color.xyz, map.place.xyz);

    // Looking up a point just off the surface keeps it from shadowing itself, as far as the filter reaches up a slope.
    let slant = abs(dot(fw_face_normal, map.place.xyz)) + abs(dot(fw_face_normal, map.color.xyz));
    let ray = fw_face_normal * ((0.3 + 2.0 * slant) * -dot(offset, forward) / map.cone.y) - offset;
    let ahead = max(dot(ray, forward), FW_SHADOW_NEAR);
    let near_over_far = FW_SHADOW_NEAR * sqrt(inverse_range_squared);
    let depth = (FW_SHADOW_NEAR / ahead - near_over_far) / (1.0 - near_over_far);
    let seen = vec2f(dot(ray, map.place.xyz), -dot(ray, map.color.xyz)) * (map.cone.y / ahead);
    let texel = clamp(seen, vec2f(-map.cone.z), vec2f(map.cone.z)) - 0.5;

    // A tent over 4x4 texels. Its offsets are rounded first, so that where a map lies in the atlas changes nothing.
    let t = fract(texel);
    let weights = vec4f(3.0 - 2.0 * t, 1.0 + 2.0 * t);
    let offsets = round((vec4f(2.0 - t, t) / weights + vec4f(-1.0, -1.0, 1.0, 1.0)) * 256.0) / 256.0;
    let uv = ((floor(texel) + 0.5 + vec2f(map.place.w, map.color.w)).xyxy + offsets) * view.shadow_uv_per_texel;
    let layer = u32(map.cone.x);
    let lit = vec4f(
        textureSampleCompareLevel(shadow_maps, shadow_sampler, uv.xy, layer, depth),
        textureSampleCompareLevel(shadow_maps, shadow_sampler, uv.zy, layer, depth),
        textureSampleCompareLevel(shadow_maps, shadow_sampler, uv.xw, layer, depth),
        textureSampleCompareLevel(shadow_maps, shadow_sampler, uv.zw, layer, depth),
    );
    return 1.0 - map.cone.w * dot(1.0 - lit, weights.xzxz * weights.yyww) / 16.0;
}
