"""Copies of a mesh under matrices (k, 4, 4) that act on column vectors."""

import numpy as np

from cullscope.geometry.mesh import Floats, Indices, Mask
from cullscope.geometry.planes import unit_vectors


def is_mirroring(matrices: Floats) -> Mask:
    return np.linalg.slogdet(matrices[:, :3, :3]).sign < 0


def placed_points(points: Floats, matrices: Floats) -> Floats:
    """(k, n, 3)."""
    placed = points @ np.ascontiguousarray(matrices[:, :3, :3].transpose(0, 2, 1))
    placed += matrices[:, None, :3, 3]
    return placed


def placed_triangles(triangles: np.ndarray, vertex_count: int, mirrored: Mask, first_vertex: int) -> Indices:
    """(k × m, 3). A mirror turns the winding over, so those copies are turned back."""
    firsts = first_vertex + vertex_count * np.arange(len(mirrored), dtype=np.uint32)
    placed = triangles.astype(np.uint32, copy=False) + firsts[:, None, None]
    placed[mirrored] = placed[mirrored][..., [0, 2, 1]]
    return placed.reshape(-1, 3)


def placed_normals(normals: Floats, matrices: Floats) -> Floats:
    """(k, n, 3), of unit length. Cofactors stand in for the inverse transpose, which a flat scale lacks."""
    axes = matrices[:, :3, :3].transpose(0, 2, 1)
    cofactors = np.cross(axes[:, [1, 2, 0]], axes[:, [2, 0, 1]])
    cofactors[is_mirroring(matrices)] *= -1
    return unit_vectors(normals @ cofactors)
