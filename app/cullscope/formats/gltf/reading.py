"""Puts every use of every primitive into one mesh in world space."""

import numpy as np

from cullscope.formats.columns import Columns
from cullscope.formats.gltf.document import Document
from cullscope.formats.gltf.primitives import Primitive, scene_primitives
from cullscope.formats.placing import is_mirroring, placed_normals, placed_points, placed_triangles
from cullscope.formats.polygons import Normals, check_coordinates, mean_normals
from cullscope.formats.source import Source
from cullscope.geometry.mesh import Mask, Mesh, Part
from cullscope.progress import Progress


def read(source: Source, normals: bool, progress: Progress) -> Mesh:
    document = Document(source)
    primitives = scene_primitives(document, progress)
    columns, vertex_count = Columns(), 0
    parts: list[Part] = []
    for done, primitive in enumerate(primitives):
        progress(0.5 + 0.4 * done / len(primitives))
        matrices = primitive.placed.world_from_mesh
        rows, triangles = _used_rows(primitive.triangles)
        vertices = placed_points(primitive.attribute(document, "POSITION", rows), matrices)
        check_coordinates(vertices, primitive.entry.place)
        mirrored = is_mirroring(matrices)
        columns.add(
            vertices=vertices.reshape(-1, 3),
            faces=placed_triangles(triangles, vertices.shape[1], mirrored, vertex_count),
            part_index=np.repeat(np.arange(len(matrices), dtype=np.uint32) + len(parts), len(triangles)),
            source_face=np.tile(
                np.arange(len(triangles), dtype=np.uint32) + primitive.first_face, len(matrices)
            ),
        )
        if normals:
            stored = np.zeros(vertices.shape[1:])
            if "NORMAL" in primitive.entry.child("attributes"):
                stored = primitive.attribute(document, "NORMAL", rows)
            columns.add(normals=placed_normals(stored, matrices).reshape(-1, 3))
        parts += _parts(document, primitive, mirrored)
        vertex_count += vertices.size // 3
    faces = columns.take("faces")
    return Mesh(
        columns.take("vertices"),
        faces,
        parts=parts,
        part_index=columns.take("part_index"),
        source_face=columns.take("source_face"),
        stored_normals=mean_normals(Normals(columns.take("normals"), faces).usable(), faces)
        if normals
        else None,
    )


def _used_rows(triangles: np.ndarray) -> tuple[np.ndarray | slice, np.ndarray]:
    """The vertices that are used, and the triangles renumbered. Many primitives may share one long list."""
    low, high = int(triangles.min()), int(triangles.max())
    if high - low >= triangles.size:
        rows, renumbered = np.unique(triangles, return_inverse=True)
        return rows, renumbered.reshape(-1, 3)
    return slice(low, high + 1), triangles - low if low else triangles


def _parts(document: Document, primitive: Primitive, mirrored: Mask) -> list[Part]:
    """Named "node", or "node/material" where the mesh has several primitives."""
    entry, mesh = primitive.entry, document.all("meshes")[primitive.mesh]
    material = document.follow(entry, "material", "materials") if "material" in entry else None
    double_sided = material is not None and material.flag("doubleSided")
    fallback, suffix = mesh.name() or f"mesh {primitive.mesh}", ""
    if len(mesh.members["primitives"]) > 1:
        suffix = "/" + ((material and material.name()) or f"primitive {primitive.number}")
    uses = list(zip(primitive.placed.names, mirrored.tolist(), strict=True))
    distinct = {use: Part((use[0] or fallback) + suffix, double_sided, use[1]) for use in set(uses)}
    return [distinct[use] for use in uses]
