"""3MF and COLLADA, which trimesh reads. It is an optional dependency."""

import io
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from cullscope.errors import MeshError
from cullscope.formats.columns import Columns
from cullscope.formats.limits import check_triangle_count
from cullscope.formats.placing import is_mirroring, placed_points, placed_triangles
from cullscope.formats.polygons import check_coordinates, no_triangles, out_of_range
from cullscope.formats.runs import Ints
from cullscope.formats.source import Source
from cullscope.geometry.mesh import Floats, Mesh, Part
from cullscope.progress import Progress

_NEEDS = {".3mf": ("trimesh", "lxml", "networkx"), ".dae": ("trimesh", "lxml", "collada")}


def read(source: Source, normals: bool, progress: Progress) -> Mesh:
    uses = _uses(source)
    if not uses:
        raise no_triangles(0)
    check_triangle_count(sum(len(geometry.faces) for _, geometry, _ in uses))
    columns, vertex_count, face_count = Columns(), 0, 0
    parts: list[Part] = []
    first_face: dict[str, int] = {}
    for name, geometry, matrix in uses:
        points, triangles = np.asarray(geometry.vertices), np.asarray(geometry.faces)
        for extreme in (triangles.min(), triangles.max()):
            if not 0 <= extreme < len(points):
                raise MeshError(f"{name}: {out_of_range(extreme, len(points))}")
        if name not in first_face:
            first_face[name], face_count = face_count, face_count + len(triangles)
        vertices, mirrored = placed_points(points, matrix[None])[0], is_mirroring(matrix[None])
        check_coordinates(vertices, name)
        columns.add(
            vertices=vertices,
            faces=placed_triangles(triangles, len(points), mirrored, vertex_count),
            part_index=np.full(len(triangles), len(parts)),
            source_face=first_face[name] + np.arange(len(triangles)),
        )
        parts.append(Part(name, mirrored=bool(mirrored[0])))
        vertex_count += len(points)
    return Mesh(
        columns.take("vertices"),
        columns.take("faces"),
        parts=parts,
        part_index=columns.take("part_index"),
        source_face=columns.take("source_face"),
    )


def reverse(source: Source, faces: Ints, output: Path) -> dict[Path, bytes]:
    raise MeshError(
        f"{source.path.suffix.lower()} files cannot be rewritten without losing data; "
        "export it as glTF, OBJ or STL and repair that"
    )


def _uses(source: Source) -> list[tuple[str, Any, Floats]]:
    """The name, triangle mesh and world matrix of each node that has one."""
    suffix = source.path.suffix.lower()
    if not all(map(find_spec, _NEEDS[suffix])):
        raise MeshError(f"reading {suffix} files needs an extra: pip install 'cullscope[formats]'")
    import trimesh

    try:
        # From memory, so that it has no folder in which to open the files that the model names.
        scene = trimesh.load_scene(io.BytesIO(source.data), file_type=suffix[1:], process=False)
        nodes = [scene.graph[node] for node in scene.graph.nodes_geometry]
        uses = [(str(name), scene.geometry[name], np.array(matrix)) for matrix, name in nodes]
    except MemoryError:
        raise
    except Exception as error:  # trimesh passes on whatever its parsers raise.
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise MeshError(f"it is not a readable {suffix} file: {detail}") from error
    return [use for use in uses if isinstance(use[1], trimesh.Trimesh) and len(use[1].faces)]
