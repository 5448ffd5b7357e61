"""The rasteriser's own test: do the projected corners run counterclockwise?"""

from collections.abc import Callable

import numpy as np

from cullscope.culling.model import Model
from cullscope.geometry.mesh import Floats, Mask, blocks
from cullscope.geometry.view import View


def keep(model: Model, view: View, snap: Callable[[Floats], Floats] = np.asarray) -> Mask:
    clip = view.to_clip(model.vertices)
    x, y = snap(view.to_pixels(clip)).T.copy()
    behind_eye = clip[:, 3] <= 1e-6
    kept = np.empty(len(model.faces), bool)
    for block in blocks(len(kept)):
        a, b, c = corners = model.faces[block].T.astype(np.intp)
        with np.errstate(invalid="ignore"):
            turn = (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a])
        # Dividing by a negative w turns a corner around. The determinant of the rows (x, y, w) has the
        # sign of `turn` in front of the eye and needs no division (Olano and Greer, 1997).
        undivided = behind_eye[a] | behind_eye[b] | behind_eye[c]
        turn[undivided] = np.linalg.det(clip[corners.T[undivided]][..., [0, 1, 3]])
        kept[block] = view.screen_sign * turn > 0
    return kept
