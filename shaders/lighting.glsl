in vec3 position_view;

const vec3 KEY_LIGHT = vec3(-0.42, 0.64, 0.64);
const vec3 FILL_LIGHT = vec3(0.80, -0.30, 0.52);

// Lambert's law on the triangle's own plane. The derivatives give the normal of the side that is seen,
// so back faces are lit too, and stored normals play no part.
vec3 lit(vec3 colour) {
    vec3 normal = normalize(cross(dFdx(position_view), dFdy(position_view)));
    float light = 0.12 + 0.86 * max(dot(normal, KEY_LIGHT), 0.0) + 0.22 * max(dot(normal, FILL_LIGHT), 0.0);
    return colour * sqrt(light);  // The root stands in for the display's gamma.
}
