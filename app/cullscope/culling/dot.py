"""The dot product test: a triangle faces the eye when the eye is above its plane."""

from cullscope.culling.model import Model
from cullscope.geometry.mesh import Mask
from cullscope.geometry.view import View


def keep(model: Model, view: View) -> Mask:
    normals, offsets = model.planes  # n and n · v0, worked out once
    eye = view.eye_object.astype("f4")  # Its w is 1 for a point, and 0 for an orthographic direction.
    height = normals @ eye[:3] - eye[3] * offsets  # n · (eye − v0)
    return view.object_sign * height > 0
