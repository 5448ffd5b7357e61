"""Stores new values for accessors: over the old ones where nothing else reads them, else after the buffer."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cullscope.formats.gltf.accessors import COMPONENT_TYPES, storage_of
from cullscope.formats.gltf.document import Document
from cullscope.formats.gltf.entries import Entry
from cullscope.formats.gltf.sharing import Extents, references

_VERTEX_DATA, _INDEX_DATA = 34962, 34963
_ALIGNMENT = 4


@dataclass(frozen=True)
class Change:
    """`holder[key]` is to name an accessor of these values."""

    holder: Entry
    key: str
    values: np.ndarray
    """(count, width), in the type to store."""
    buffer: int
    """Where the values go if they need a place of their own."""


def apply(document: Document, changes: Sequence[Change]) -> dict[int, bytearray]:
    """Updates the document's JSON, and returns the buffers that changed."""
    buffers: dict[int, bytearray] = {}

    def writable(index: int) -> bytearray:
        if index not in buffers:
            buffers[index] = bytearray(document.buffer(index))
        return buffers[index]

    users, extents = Counter(references(document)), Extents(document)
    by_accessor: dict[int, list[Change]] = defaultdict(list)
    for change in changes:
        by_accessor[change.holder.integer(change.key, -1)].append(change)
    for index, group in by_accessor.items():
        distinct = _distinct(group)
        agreed = index >= 0 and len(distinct) == 1 and len(group) == users[index]
        if agreed and _fits_in_place(document, index, group[0].values, extents):
            view = document.follow(document.all("accessors")[index], "bufferView", "bufferViews")
            _overwrite(document, index, group[0].values, writable(view.integer("buffer")))
            continue
        for alike in distinct:
            added = _append(document, alike[0], writable(alike[0].buffer))
            for change in alike:
                change.holder.members[change.key] = added
    return buffers


def _distinct(changes: list[Change]) -> list[list[Change]]:
    groups: dict[tuple[str, bytes], list[Change]] = defaultdict(list)
    for change in changes:
        groups[change.values.dtype.str, change.values.tobytes()].append(change)
    return list(groups.values())


def _fits_in_place(document: Document, index: int, values: np.ndarray, extents: Extents) -> bool:
    accessor = document.all("accessors")[index]
    if "sparse" in accessor or "bufferView" not in accessor:
        return False
    storage = storage_of(document, accessor)
    # A view's extension may hold a compressed copy of it, which would go stale.
    if storage.view.child("extensions").members or (storage.count, storage.kind) != (len(values), values.dtype):
        return False
    return extents.is_exclusive(index)


def _overwrite(document: Document, index: int, values: np.ndarray, buffer: bytearray) -> None:
    accessor = document.all("accessors")[index]
    storage = storage_of(document, accessor)
    with memoryview(buffer) as memory:
        storage.rows(memory[storage.view.integer("byteOffset", 0) :])[:] = values
    if values.shape[1] > 1:  # Indices only change places.
        _update_bounds(accessor.members, values)


def _append(document: Document, change: Change, buffer: bytearray) -> int:
    count, width = change.values.shape
    rows = np.ascontiguousarray(change.values).view(np.uint8)
    buffer += bytes(-len(buffer) % _ALIGNMENT)
    view = {"buffer": change.buffer, "byteOffset": len(buffer), "target": _INDEX_DATA}
    if width > 1:
        rows = np.pad(rows, [(0, 0), (0, -rows.shape[1] % _ALIGNMENT)])
        view |= {"byteStride": rows.shape[1], "target": _VERTEX_DATA}
    view["byteLength"] = rows.size
    buffer += rows.tobytes()
    document.all("buffers")[change.buffer].members["byteLength"] = len(buffer)

    old = document.follow(change.holder, change.key, "accessors").members if change.key in change.holder else {}
    accessor = {key: value for key, value in old.items() if key not in ("sparse", "byteOffset")}
    code = next(code for code, kind in COMPONENT_TYPES.items() if kind == change.values.dtype)
    views, accessors = document.root.members["bufferViews"], document.root.members["accessors"]
    accessor |= {"bufferView": len(views), "componentType": code, "count": count}
    accessor.setdefault("type", "SCALAR")
    _update_bounds(accessor, change.values)
    views.append(view)
    accessors.append(accessor)
    return len(accessors) - 1


def _update_bounds(accessor: dict, values: np.ndarray) -> None:
    finite = np.nan_to_num(values)
    for key, extreme in (("min", finite.min), ("max", finite.max)):
        if key in accessor:
            accessor[key] = extreme(axis=0).tolist()
