#version 330 core
#include "placing.glsl"

in vec3 position;

void main() {
    place(position);
}
