#version 330 core
#include "lighting.glsl"

uniform vec4 colour;
out vec4 pixel;

void main() {
    pixel = vec4(lit(colour.rgb), colour.a);
}
