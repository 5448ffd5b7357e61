// Shared by every pass that draws the mesh, so that all of them put a vertex on the same pixel.
uniform mat4 clip_from_object;
uniform mat4 view_from_object;
uniform vec4 section;  // What lies below this plane, in object space, is cut away.

invariant gl_Position;
out vec3 position_view;

void place(vec3 position_object) {
    vec4 point = vec4(position_object, 1.0);
    gl_Position = clip_from_object * point;
    gl_ClipDistance[0] = dot(section, point);
    position_view = (view_from_object * point).xyz;
}
