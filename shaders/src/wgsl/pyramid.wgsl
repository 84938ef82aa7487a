// Builds the depth pyramid, in which a texel holds the farthest sample under it.
//
// One dispatch does it all: each thread reduces one tile, and carries the result up for as long as it is the farthest.

@group(0) @binding(2) var depth: DepthBuffer;

@compute @workgroup_size(8, 8)
fn reduce(@builtin(global_invocation_id) id: vec3u) {
    var size = first_level_size();
    var texel = id.xy;
    if any(texel >= size) {
        return;
    }
    var farthest = 1.0;
    for (var index = 0u; index < PYRAMID_TILE * PYRAMID_TILE; index++) {
        let pixel = min(texel * PYRAMID_TILE + vec2u(index % PYRAMID_TILE, index / PYRAMID_TILE), cull.size - 1u);
        for (var layer = 0; layer < sample_count(); layer++) {
            farthest = min(farthest, textureLoad(depth, cull.origin + pixel, layer).r);
        }
    }

    let value = farness(farthest);
    var first = cull.first_texel;
    while atomicMax(&tally[first + texel.y * size.x + texel.x], value) < value && any(size > vec2u(1u)) {
        first += size.x * size.y;
        size = (size + 1u) / 2u;
        texel /= 2u;
    }
}
