"""Where a plane cuts a mesh."""

from dataclasses import dataclass

import numpy as np

from cullscope.geometry.camera import Vector
from cullscope.geometry.mesh import Floats

# Vertices in the unit ball come from float32, so nearer than this is in the plane.
_IN_PLANE = 2e-7


@dataclass(frozen=True)
class Plane:
    """The points with normal · p = offset. A section cuts away the side that the unit normal points to."""

    normal: Vector
    offset: float = 0.0


def outline(vertices: np.ndarray, faces: np.ndarray, plane: Plane) -> Floats:
    """(k, 2, 3): the segments in which the plane meets the surface, each once."""
    heights = vertices @ np.array(plane.normal) - plane.offset
    heights[np.abs(heights) <= _IN_PLANE] = 0
    sides = np.sign(heights).astype(np.int8)[faces]
    # An edge parallel to the plane has both ends on one side, so it is never intersected. A triangle
    # wholly in the plane is bordered by the edges of its neighbours, or by its own at an open rim.
    touched = np.abs(sides[:, 0] + sides[:, 1] + sides[:, 2]) < 2
    faces, sides = faces[touched], sides[touched]
    crossed = (sides.min(axis=1) < 0) & (sides.max(axis=1) > 0)
    return np.concatenate(
        [
            _crossings(vertices[faces[crossed]].astype(np.float64), heights[faces[crossed]]),
            _edges_in_plane(vertices[faces[~crossed]].astype(np.float64), sides[~crossed]),
        ]
    )


def _crossings(corners: Floats, heights: Floats) -> Floats:
    """Of a triangle with corners on both sides, exactly two edges start in the plane or pass through it."""
    next_corners, next_heights = np.roll(corners, -1, axis=1), np.roll(heights, -1, axis=1)
    meets = (heights == 0) | (np.sign(heights) * np.sign(next_heights) < 0)
    share = heights[meets] / (heights[meets] - next_heights[meets])
    return (corners[meets] + share[:, None] * (next_corners[meets] - corners[meets])).reshape(-1, 2, 3)


def _edges_in_plane(corners: Floats, sides: np.ndarray) -> Floats:
    in_plane = (sides == 0) & (np.roll(sides, -1, axis=1) == 0)
    ends = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2)[in_plane]
    # By position, so that a triangle soup gives the same outline as the welded mesh.
    points, numbers = np.unique(ends.reshape(-1, 3), axis=0, return_inverse=True)
    edges, edge_of, uses = np.unique(
        np.sort(numbers.reshape(-1, 2), axis=1), axis=0, return_inverse=True, return_counts=True
    )
    flat = np.broadcast_to(~sides.any(axis=1, keepdims=True), sides.shape)[in_plane]
    inner = (np.bincount(edge_of.ravel(), flat, len(edges)) == uses) & (uses > 1)
    return points[edges[~inner]]
