#version 330 core
#include "lighting.glsl"

uniform vec4 front_colour;
uniform vec4 back_colour;
out vec4 pixel;

void main() {
    // "== false", because some drivers miscompile "!gl_FrontFacing".
    vec4 colour = gl_FrontFacing == false ? back_colour : front_colour;
    pixel = vec4(lit(colour.rgb), colour.a);
}
