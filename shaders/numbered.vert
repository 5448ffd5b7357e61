#version 330 core
#include "placing.glsl"

// No vertex is shared here, so the vertex's number gives the triangle's: some drivers get gl_PrimitiveID wrong.
in vec3 position;
flat out uint triangle;

void main() {
    place(position);
    triangle = uint(gl_VertexID) / 3u;
}
