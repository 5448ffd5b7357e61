"""Deliberately wrong: asks whether the normal points along the view axis, not whether it points at the eye.

The two are the same only on the axis, or when all lines of sight are parallel.
"""

from cullscope.culling.model import Model
from cullscope.geometry.mesh import Mask
from cullscope.geometry.view import View


def keep(model: Model, view: View) -> Mask:
    normals, _ = model.planes
    z_view = normals @ view.view_from_object[2, :3].astype("f4")
    return view.object_sign * z_view > 0
