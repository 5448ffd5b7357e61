"""Generated surfaces, all counterclockwise from outside."""

import numpy as np

from cullscope.geometry.mesh import Floats, Mesh


def grid_faces(rows: int, columns: int, *, wrap_rows: bool = True) -> np.ndarray:
    """Two triangles for each cell of a grid whose columns wrap around; the normal is d/row × d/column."""
    row, column = np.meshgrid(np.arange(rows if wrap_rows else rows - 1), np.arange(columns), indexing="ij")
    below, right = (row + 1) % rows, (column + 1) % columns
    a, b, c, d = (
        row * columns + column,
        below * columns + column,
        below * columns + right,
        row * columns + right,
    )
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def tube(path: Floats, outward: Floats, radius: float, sides: int) -> Mesh:
    """A closed tube around a closed path. `outward` points away from the path and sets the seam."""
    tangent = _unit(np.roll(path, -1, axis=0) - np.roll(path, 1, axis=0))
    across = _unit(np.cross(outward, tangent))
    normal = np.cross(tangent, across)
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)[None, :, None]
    rings = path[:, None] + radius * (np.cos(angle) * normal[:, None] + np.sin(angle) * across[:, None])
    return Mesh(rings.reshape(-1, 3), grid_faces(len(path), sides))


def knot(triangles: int) -> Mesh:
    """A trefoil knot of about that many triangles."""
    sides = max(3, round((triangles / 20) ** 0.5))
    turn = np.linspace(0, 2 * np.pi, max(12, round(triangles / (2 * sides))), endpoint=False)
    radial = np.stack([-np.sin(2 * turn), np.cos(2 * turn), np.zeros_like(turn)], axis=1)
    outward = np.cos(3 * turn)[:, None] * radial + np.sin(3 * turn)[:, None] * [0, 0, 1]
    return tube(2 * radial + 0.95 * outward, outward, 0.56, sides)


def subdivided(mesh: Mesh) -> Mesh:
    """Each triangle split into four at its edges' midpoints."""
    faces = mesh.faces.astype(np.int64)
    following = np.roll(faces, -1, axis=1)
    count = len(mesh.vertices)
    edges, edge_index = np.unique(
        np.minimum(faces, following) * count + np.maximum(faces, following), return_inverse=True
    )
    midpoints = (mesh.vertices[edges // count] + mesh.vertices[edges % count]) / 2
    (a, b, c), (ab, bc, ca) = faces.T, (edge_index.reshape(-1, 3) + count).T
    quarters = np.stack([a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca], axis=1)
    return Mesh(np.concatenate([mesh.vertices, midpoints]), quarters.reshape(-1, 3))


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
