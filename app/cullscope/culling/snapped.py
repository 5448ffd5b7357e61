"""Deliberately wrong: the screen-space test on whole pixels, as engines of the 1990s made it.

A triangle a pixel or two across rounds to a line, or turns over, and leaves a hole.
"""

import numpy as np

from cullscope.culling import screen
from cullscope.culling.model import Model
from cullscope.geometry.mesh import Mask
from cullscope.geometry.view import View


def keep(model: Model, view: View) -> Mask:
    return screen.keep(model, view, snap=np.round)
