// Moves packed rows to their places in a table, so that many small changes cost one copy.

struct Packed {
    rows: u32,
    words_per_row: u32,
    // For each row: its number, then its words.
    words: array<u32>,
}

@group(0) @binding(0) var<storage> source: Packed;
@group(0) @binding(1) var<storage, read_write> table: array<u32>;

@compute @workgroup_size(64)
fn scatter(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let width = source.words_per_row;
    for (var row = id.x; row < source.rows; row += 64u * groups.x) {
        let start = row * (width + 1u);
        let destination = source.words[start] * width;
        for (var word = 0u; word < width; word++) {
            table[destination + word] = source.words[start + 1u + word];
        }
    }
}
