"""Where the nodes of the scene put each mesh."""

from collections import defaultdict
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np

from cullscope.errors import MeshError
from cullscope.formats.gltf.accessors import real_values
from cullscope.formats.gltf.document import INSTANCING, Document
from cullscope.formats.gltf.entries import Entry
from cullscope.formats.limits import MAX_NODE_DEPTH, check_placements
from cullscope.formats.runs import Ints, run_items, run_starts
from cullscope.geometry.mesh import Floats
from cullscope.geometry.planes import unit_vectors

_IDENTITY = tuple(np.eye(4).ravel().tolist())
_AT_REST = {"translation": (0.0, 0.0, 0.0), "rotation": (0.0, 0.0, 0.0, 1.0), "scale": (1.0, 1.0, 1.0)}


@dataclass(frozen=True)
class Placements:
    """Every use of one mesh."""

    names: list[str]
    """Of the nodes."""
    world_from_mesh: Floats
    """(k, 4, 4)."""


def placements(document: Document) -> dict[int, Placements]:
    """By mesh, in the file's order of meshes, for the default scene."""
    nodes = document.all("nodes")
    if not nodes:
        return {mesh: Placements([""], np.eye(4)[None]) for mesh in range(len(document.all("meshes")))}
    children = [[document.checked(node, child, "nodes") for child in node.integers("children")] for node in nodes]
    _refuse_cycles(children)
    visited, world_from_node = _visit(nodes, children, _roots(document, children))
    names: dict[int, list[str]] = defaultdict(list)
    matrices: dict[int, list[Floats]] = defaultdict(list)
    total, order = 0, np.argsort(visited, kind="stable")
    numbers, firsts, counts = np.unique(visited[order], return_index=True, return_counts=True)
    for number, first, count in zip(numbers.tolist(), firsts.tolist(), counts.tolist(), strict=True):
        node = nodes[number]
        if "mesh" in node:
            mesh, node_from_mesh = document.index(node, "mesh", "meshes"), _instances(document, node)
            total += count * len(node_from_mesh)
            check_placements(total)
            placed = (world_from_node[order[first : first + count], None] @ node_from_mesh).reshape(-1, 4, 4)
            names[mesh] += [node.name()] * len(placed)
            matrices[mesh].append(placed)
    return {mesh: Placements(names[mesh], np.concatenate(matrices[mesh])) for mesh in sorted(names) if names[mesh]}


def _refuse_cycles(children: list[list[int]]) -> None:
    try:
        TopologicalSorter({node: own for node, own in enumerate(children) if own}).prepare()
    except CycleError as error:
        raise MeshError(f"nodes[{error.args[1][0]}]: it is its own ancestor: the nodes form a cycle") from None


def _roots(document: Document, children: list[list[int]]) -> list[int]:
    scenes = document.all("scenes")
    if not scenes:
        return sorted(set(range(len(children))).difference(*children))
    scene = document.follow(document.root, "scene", "scenes") if "scene" in document.root else scenes[0]
    return [document.checked(scene, node, "nodes") for node in scene.integers("nodes")]


def _visit(nodes: list[Entry], children: list[list[int]], roots: list[int]) -> tuple[Ints, Floats]:
    """Each arrival at a node, with its world matrix, a level of the hierarchy at a time."""
    parent_from_node = _local_matrices(nodes)
    counts = np.array([len(own) for own in children])
    firsts, flat = run_starts(counts), np.array([child for own in children for child in own], np.int64)
    levels = [np.array(roots, np.int64)]
    matrices, total = [parent_from_node[levels[0]]], len(roots)
    while (spread := counts[levels[-1]]).any():
        if len(levels) == MAX_NODE_DEPTH:
            raise MeshError(f"nodes: they are nested deeper than the limit of {MAX_NODE_DEPTH:,}")
        total += int(spread.sum())
        check_placements(total)
        levels.append(flat[run_items(firsts[levels[-1]], spread)])
        matrices.append(np.repeat(matrices[-1], spread, axis=0) @ parent_from_node[levels[-1]])
    return np.concatenate(levels), np.concatenate(matrices)


def _local_matrices(nodes: list[Entry]) -> Floats:
    matrices = _composed(*(np.array([node.numbers(*item) for node in nodes]) for item in _AT_REST.items()))
    for number, node in enumerate(nodes):
        # Some exporters write an identity matrix beside the translation, rotation and scale that they mean.
        if (columns := node.numbers("matrix", _IDENTITY)) != _IDENTITY:
            matrices[number, :3] = np.reshape(columns, (4, 4)).T[:3]
    return matrices


def _instances(document: Document, node: Entry) -> Floats:
    extension = node.extension(INSTANCING)
    if extension is None:
        return np.eye(4)[None]
    attributes, given = extension.child("attributes"), {}
    for name, rest in _AT_REST.items():
        if name.upper() in attributes:
            accessor = document.follow(attributes, name.upper(), "accessors")
            check_placements(accessor.integer("count"))
            given[name] = real_values(document, accessor, f"VEC{len(rest)}")
    count, *others = {len(values) for values in given.values()} or {1}
    if others:
        raise attributes.error("their accessors differ in count")
    return _composed(*(given.get(name, np.tile(rest, (count, 1))) for name, rest in _AT_REST.items()))


def _composed(translations: Floats, rotations: Floats, scales: Floats) -> Floats:
    """(k, 4, 4): scale, then rotate by the quaternion (x, y, z, w), then translate."""
    quaternions = unit_vectors(rotations)
    axis, w = quaternions[:, None, :3], quaternions[:, None, 3:]
    twice = 2 * np.cross(axis, np.eye(3))
    turned_axes = np.eye(3) + w * twice + np.cross(axis, twice)
    matrices = np.tile(np.eye(4), (len(scales), 1, 1))
    matrices[:, :3, :3] = turned_axes.transpose(0, 2, 1) * scales[:, None, :]
    matrices[:, :3, 3] = translations
    return matrices
