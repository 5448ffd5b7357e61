"""Shells inside shells: a cavity, a solid hidden in an assembly, or furniture in a room."""

import numpy as np

from cullscope.analysis.winding.evidence import Evidence
from cullscope.analysis.winding.grouping import any_of, totals
from cullscope.analysis.winding.patches import Patches
from cullscope.analysis.winding.surface import Surface
from cullscope.geometry.mesh import Floats, Mask

# How much of a shell must be inside another to be nested. Rays leak through the gaps of an open one.
_NESTED_IN_CLOSED, _NESTED_IN_OPEN = 0.98, 0.85
# Furniture is partly in the floor, which is neither inside nor outside: up to half of it, for a rug.
_STANDS_INSIDE = 0.5
# How near to the floor it must reach, as a share of the room's size.
_RESTING_GAP = 1e-3


def find_rooms(surface: Surface, patches: Patches, evidence: Evidence, inward: Mask) -> Mask:
    """Inward shells that are meant so: an outward thing stands inside, on the floor or against a wall."""
    inner, outer = evidence.inner, evidence.outer
    holds = inward[outer] & ~inward[inner] & (evidence.enclosure[inner] > 0.5)
    holds &= evidence.inside >= _STANDS_INSIDE
    if not holds.any():
        return np.zeros(patches.count, bool)
    reach = _reach(surface, patches, evidence)
    content, room = reach[evidence.solid[inner[holds]]], reach[outer[holds]]
    size = (room[:, :3] + room[:, 3:]).max(axis=1)
    resting = np.abs((room - content).min(axis=1)) <= _RESTING_GAP * size
    return any_of(outer[holds][resting], patches.count)[evidence.solid]


def settle_nested(
    surface: Surface, patches: Patches, evidence: Evidence, shell: Mask, inward: Mask, reverse: Mask
) -> Mask:
    """`reverse`, corrected for the shells that lie wholly in another solid's material.

    Such a shell is a cavity if it faces in and a hidden solid if it faces out. Shape cannot tell which was
    meant, so it stays as written unless the author's word is split, or was wrong about the solid around it.
    """
    count, part = patches.count, surface.mesh.part_index[patches.first]
    needed = np.where(patches.closed[evidence.outer], _NESTED_IN_CLOSED, _NESTED_IN_OPEN)
    nested = (evidence.inside >= needed) & shell[evidence.inner]
    inner, outer = evidence.inner[nested], evidence.outer[nested]
    depth = np.bincount(inner, minlength=count)
    # The deepest of the solids around a shell is the nearest; the last assignment wins.
    by_depth = np.argsort(depth[outer], kind="stable")
    nearest = np.arange(count)
    nearest[inner[by_depth]] = outer[by_depth]
    same_part = part[nearest] == part

    parts = len(surface.mesh.parts)
    outermost = shell & (depth == 0) & (evidence.solid == np.arange(count))
    alone = (totals(part, outermost, parts) <= 1)[part]
    part_reversed = ~any_of(part[outermost & ~reverse], parts)[part]

    reverse = reverse.copy()
    for level in np.unique(depth[depth > 0]):
        in_material = totals(inner, np.where(inward ^ reverse, -1, 1)[outer], count) > 0
        turned_out = reverse[nearest] & (patches.unanimous | (patches.majority >= 2))[nearest]
        split = ~patches.unanimous & (patches.majority < 1)
        cavity = np.select(
            [split, ~turned_out, ~same_part, alone, part_reversed],
            [same_part, inward, False, True, ~inward],
            default=inward,
        )
        here = (depth == level) & in_material
        reverse[here] = (cavity != inward)[here]
    return reverse


def _reach(surface: Surface, patches: Patches, evidence: Evidence) -> Floats:
    """(patches, 6): how far each solid reaches along x, y, z, −x, −y and −z."""
    reach = np.full((6, patches.count), -np.inf)
    solid = np.repeat(evidence.solid[patches.patch], 3)
    for axis in range(3):
        values = surface.points[surface.welded.ravel(), axis]
        np.maximum.at(reach[axis], solid, values)
        np.maximum.at(reach[axis + 3], solid, -values)
    return reach.T
