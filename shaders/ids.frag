#version 330 core

uniform bool discard_front;
uniform bool discard_back;
flat in uint triangle;
out vec4 id;

void main() {
    if (gl_FrontFacing == false ? discard_back : discard_front) discard;
    // A byte a channel, and 0 for the background: glClear is undefined on integer targets.
    id = vec4((uvec4(triangle + 1u) >> uvec4(0u, 8u, 16u, 24u)) & 255u) / 255.0;
}
