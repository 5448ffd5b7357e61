"""Stores new values for accessors: over the old ones where nothing else reads them, else after the buffer."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cullscope.errors import MeshError
from cullscope.formats.gltf.accessors import COMPONENT_TYPES, storage_of
from cullscope.formats.gltf.document import INSTANCING, Document
from cullscope.formats.gltf.entries import Entry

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

    users, extents = Counter(_references(document)), _extents(document)
    by_accessor: dict[int, list[Change]] = defaultdict(list)
    for change in changes:
        by_accessor[change.holder.integer(change.key, -1)].append(change)
    for index, group in by_accessor.items():
        distinct = _distinct(group)
        agreed = index >= 0 and len(distinct) == 1 and len(group) == users[index]
        if agreed and _fits_in_place(document, index, group[0].values, extents):
            _overwrite(document, index, group[0].values, writable(int(extents[index, 0])))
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


def _references(document: Document) -> Iterator[float]:
    """Every mention of an accessor, also by meshes that the scene does not use."""
    mentions = [skin.members.get("inverseBindMatrices") for skin in document.all("skins")]
    for mesh in document.all("meshes"):
        for primitive in mesh.children("primitives"):
            mentions.append(primitive.members.get("indices"))
            for attributes in (primitive.child("attributes"), *primitive.children("targets")):
                mentions += attributes.members.values()
    for animation in document.all("animations"):
        for sampler in animation.children("samplers"):
            mentions += [sampler.members.get("input"), sampler.members.get("output")]
    for node in document.all("nodes"):
        if instancing := node.extension(INSTANCING):
            mentions += instancing.child("attributes").members.values()
    return (mention for mention in mentions if isinstance(mention, int | float))


def _extents(document: Document) -> np.ndarray:
    """Rows of (buffer, start, end, stride, row size): one for each accessor, then the views read whole."""
    accessors = document.all("accessors")
    rows = [(-1, 0, 0, 1, 0)] * len(accessors)
    whole = list(document.all("images"))
    for index, accessor in enumerate(accessors):
        with suppress(MeshError):  # One that is broken, or has no view, reads nothing.
            whole += [accessor.child("sparse").child(part) for part in ("indices", "values")]
            storage = storage_of(document, accessor)
            buffer, base = storage.view.integer("buffer"), storage.view.integer("byteOffset", 0)
            end = min(storage.end, storage.view.integer("byteLength"))
            rows[index] = buffer, base + storage.offset, base + end, storage.stride, storage.row_bytes
    for holder in (holder for holder in whole if "bufferView" in holder):
        with suppress(MeshError):
            view = document.follow(holder, "bufferView", "bufferViews")
            start = view.integer("byteOffset", 0)
            rows.append((view.integer("buffer"), start, start + view.integer("byteLength"), 1, 1))
    return np.array(rows, np.int64)


def _fits_in_place(document: Document, index: int, values: np.ndarray, extents: np.ndarray) -> bool:
    accessor = document.all("accessors")[index]
    if "sparse" in accessor or "bufferView" not in accessor:
        return False
    storage = storage_of(document, accessor)
    # A view's extension may hold a compressed copy of it, which would go stale.
    if storage.view.child("extensions").members or (storage.count, storage.kind) != (
        len(values),
        values.dtype,
    ):
        return False
    buffer, start, end, stride, size = extents[index]
    buffers, starts, ends, strides, sizes = extents.T
    lane = (starts - start) % stride
    interleaved = (strides == stride) & (lane >= size) & (lane + sizes <= stride)
    return bool(np.count_nonzero((buffers == buffer) & (starts < end) & (ends > start) & ~interleaved) == 1)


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

    old = (
        document.follow(change.holder, change.key, "accessors").members if change.key in change.holder else {}
    )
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
