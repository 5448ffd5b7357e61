"""Who else uses an accessor, or the bytes behind it."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from cullscope.errors import MeshError
from cullscope.formats.gltf.accessors import storage_of
from cullscope.formats.gltf.document import INSTANCING, Document
from cullscope.formats.gltf.entries import Entry
from cullscope.formats.limits import MAX_FILE_BYTES


class Extents:
    """The bytes that each accessor reads, with all buffers laid end to end."""

    def __init__(self, document: Document) -> None:
        self._rows = _extents(document)
        self._sorted = self._rows[np.argsort(self._rows[:, 0])].T.copy()
        self._furthest_end = np.maximum.accumulate(self._sorted[1])

    def is_exclusive(self, accessor: int) -> bool:
        start, end, stride, size = self._rows[accessor]
        near = slice(np.searchsorted(self._furthest_end, start, "right"), np.searchsorted(self._sorted[0], end))
        starts, ends, strides, sizes = self._sorted[:, near]
        lane = (starts - start) % stride
        interleaved = (strides == stride) & (lane >= size) & (lane + sizes <= stride)
        return bool(np.count_nonzero((ends > start) & ~interleaved) == 1)


def references(document: Document) -> Iterator[float]:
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
    """Rows of (start, end, stride, row size): one for each accessor, then the views that are read whole."""
    accessors = document.all("accessors")
    rows = [(0, 0, 1, 0)] * len(accessors)
    whole = list(document.all("images"))
    for index, accessor in enumerate(accessors):
        with suppress(MeshError):  # One that is broken, or has no view, reads nothing.
            if "sparse" in accessor:
                whole += [accessor.child("sparse").child(part) for part in ("indices", "values")]
            storage = storage_of(document, accessor)
            start, end = _view_extent(document, storage.view)
            rows[index] = (start + storage.offset, min(start + storage.end, end), storage.stride, storage.row_bytes)
    for holder in whole:
        with suppress(MeshError):
            rows.append((*_view_extent(document, document.follow(holder, "bufferView", "bufferViews")), 1, 1))
    return np.array(rows, np.int64)


def _view_extent(document: Document, view: Entry) -> tuple[int, int]:
    start = document.index(view, "buffer", "buffers") * MAX_FILE_BYTES + view.integer("byteOffset", 0)
    return start, start + view.integer("byteLength")
