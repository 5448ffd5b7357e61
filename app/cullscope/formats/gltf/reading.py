"""Puts every use of every primitive into one mesh."""

import numpy as np

from cullscope.formats.assembly import Assembly
from cullscope.formats.gltf.document import Document
from cullscope.formats.gltf.entries import Entry
from cullscope.formats.gltf.primitives import Primitive, scene_primitives
from cullscope.formats.polygons import Normals
from cullscope.formats.source import Source
from cullscope.geometry.mesh import Mesh
from cullscope.progress import Progress


def read(source: Source, normals: bool, progress: Progress) -> Mesh:
    document, assembly = Document(source), Assembly(normals)
    primitives = scene_primitives(document, progress)
    for done, primitive in enumerate(primitives):
        progress(0.5 + 0.4 * done / len(primitives))
        entry = primitive.entry
        material = document.follow(entry, "material", "materials") if "material" in entry else Entry({})
        rows, triangles = _used_rows(primitive.triangles)
        has_normals = normals and "NORMAL" in entry.child("attributes")
        assembly.add(
            entry.place,
            primitive.attribute(document, "POSITION", rows),
            triangles,
            np.arange(len(triangles), dtype=np.uint32) + primitive.first_face,
            primitive.placed.world_from_mesh,
            names=_names(document, primitive, material),
            double_sided=material.flag("doubleSided"),
            normals=Normals(primitive.attribute(document, "NORMAL", rows), triangles) if has_normals else None,
        )
    return assembly.mesh()


def _used_rows(triangles: np.ndarray) -> tuple[np.ndarray | slice, np.ndarray]:
    """The vertices that are needed, and the triangles renumbered. Many primitives may share one long list."""
    low, high = int(triangles.min()), int(triangles.max())
    if high - low >= triangles.size:
        rows, renumbered = np.unique(triangles, return_inverse=True)
        return rows, renumbered.reshape(-1, 3)
    return slice(low, high + 1), triangles - low if low else triangles


def _names(document: Document, primitive: Primitive, material: Entry) -> list[str]:
    """The node's name, or "node/material" where the mesh has several primitives."""
    mesh = document.all("meshes")[primitive.mesh]
    fallback, suffix = mesh.name() or f"mesh {primitive.mesh}", ""
    if len(mesh.members["primitives"]) > 1:
        suffix = "/" + (material.name() or f"primitive {primitive.number}")
    return [(name or fallback) + suffix for name in primitive.placed.names]
