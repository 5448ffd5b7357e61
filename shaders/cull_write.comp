#version 430 core
// Step 3, a thread a cluster: copy the kept triangles' indices to their places.
layout(local_size_x = 64) in;
#include "cull_buffers.glsl"

void main() {
    uint cluster = gl_GlobalInvocationID.x;
    if (cluster >= cluster_count) return;
    uvec2 mask = masks[cluster];
    uint to = 3u * starts[cluster];
    for (uint word = 0u; word < 2u; word++) {
        for (uint bits = mask[word]; bits != 0u; bits &= bits - 1u) {
            uint from = 3u * (cluster * 64u + word * 32u + uint(findLSB(bits)));
            kept[to] = faces[from];
            kept[to + 1u] = faces[from + 1u];
            kept[to + 2u] = faces[from + 2u];
            to += 3u;
        }
    }
}
