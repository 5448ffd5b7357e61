#version 330 core

// One instance a segment, widened to a quad on the screen: core profiles have only 1-pixel lines.
uniform mat4 clip_from_object;
uniform vec2 width_ndc;
in vec3 start;
in vec3 end;

// Slides an end that is in front of the near plane along the segment, up to that plane.
vec4 clipped(vec4 point, vec4 other) {
    float depth = point.z + point.w, other_depth = other.z + other.w;
    return depth < 0.0 && other_depth > 0.0 ? mix(point, other, depth / (depth - other_depth)) : point;
}

void main() {
    vec4 first = clip_from_object * vec4(start, 1.0), second = clip_from_object * vec4(end, 1.0);
    vec4 a = clipped(first, second), b = clipped(second, first);
    vec2 along = (b.xy / b.w - a.xy / a.w) / width_ndc;
    along /= max(length(along), 1e-9);
    bool at_end = gl_VertexID >= 2;
    float side = (gl_VertexID & 1) == 0 ? -0.5 : 0.5;
    vec2 offset = side * vec2(-along.y, along.x) + (at_end ? 0.3 : -0.3) * along;
    gl_Position = at_end ? b : a;
    gl_Position.xy += offset * width_ndc * gl_Position.w;
}
