"""Sizes of a mesh, and the frame in which every mesh is the same size."""

from dataclasses import dataclass

import numpy as np

from cullscope.geometry.mesh import Floats, Mesh, blocks
from cullscope.geometry.planes import triangle_normals


@dataclass(frozen=True)
class UnitFrame:
    """Object space: the file's coordinates, recentred and rescaled so that the mesh fills the unit ball.

    Going there in float64, before any float32, makes a part 1e7 from the origin behave like any other.
    """

    centre: Floats
    radius: float

    def to_object(self, points_file: Floats) -> Floats:
        return (points_file - self.centre) / self.radius

    def to_file(self, points_object: Floats) -> Floats:
        return points_object * self.radius + self.centre


def used_vertices(mesh: Mesh) -> Floats:
    used = np.zeros(len(mesh.vertices), bool)
    used[mesh.faces] = True
    return mesh.vertices if used.all() else mesh.vertices[used]


def bounds(points: Floats) -> Floats:
    """(2, 3): the lowest and the highest corner. Column by column, which NumPy does far faster."""
    return np.array([[column.min() for column in points.T], [column.max() for column in points.T]])


def unit_frame(mesh: Mesh) -> UnitFrame:
    points = used_vertices(mesh)
    low, high = bounds(points)
    centre = low / 2 + high / 2
    # Dividing first keeps the squares of very large and very small meshes in range.
    extent = float((high / 2 - low / 2).max()) or 1.0
    offsets = (points - centre) / extent
    return UnitFrame(centre, extent * (float(np.sqrt(np.einsum("ij,ij->i", offsets, offsets).max())) or 1.0))


def triangle_areas(vertices: Floats, faces: np.ndarray) -> Floats:
    areas = np.empty(len(faces))
    for block in blocks(len(faces)):
        areas[block] = np.linalg.norm(triangle_normals(vertices[faces[block]]), axis=1) / 2
    return areas


def signed_volume(mesh: Mesh) -> float:
    """The sum of v0 · (v1 × v2) / 6 in the file's coordinates: positive for a closed mesh that faces out."""
    total = 0.0
    for block in blocks(len(mesh.faces)):
        corners = mesh.vertices[mesh.faces[block]]
        # v0 · n is the same number, without the cancellation that v1 × v2 suffers far from the origin.
        total += float(np.einsum("ij,ij->", corners[:, 0], triangle_normals(corners)))
    return total / 6
