"""Reverses faces of an OBJ file by moving their "v/vt/vn" words."""

from pathlib import Path

import numpy as np

from cullscope.formats.edits import Edits, negated
from cullscope.formats.obj.reading import Layout, Reader
from cullscope.formats.opposing import opposing_corners
from cullscope.formats.polygons import Normals, Polygons, chosen_faces
from cullscope.formats.runs import Ints, reversed_order
from cullscope.formats.scanning.encoding import LINE_END, Text, decode
from cullscope.formats.source import Source
from cullscope.geometry.mesh import Mask
from cullscope.progress import ignore_progress


def reverse(source: Source, faces: Ints, output: Path) -> dict[Path, bytes]:
    text = decode(source.data)
    reader = Reader(text, ignore_progress, normals=True, layout=True)
    polygons, layout = reader.polygons(), reader.layout()
    chosen = chosen_faces(faces, len(polygons.sizes))
    edits = Edits(text.data)
    new_index = np.zeros(len(polygons.corners), np.int64)
    if polygons.normals:
        new_index = _turn_normals(text, edits, polygons, polygons.normals, layout, chosen)

    origin = np.arange(len(new_index))
    moving = np.flatnonzero(np.repeat(chosen, polygons.sizes))
    origin[moving] = moving[reversed_order(polygons.sizes[chosen])]
    changed = np.flatnonzero((origin != np.arange(len(origin))) | (new_index[origin] != 0))
    words = edits.read(*layout.corner_spans[origin[changed]].T)
    indices = new_index[origin[changed]]
    for at in np.flatnonzero(indices).tolist():
        words[at] = b"/".join([*words[at].split(b"/")[:2], b"%d" % indices[at]])
    starts, ends = layout.corner_spans[changed].T
    edits.replace(starts, ends, words)
    return {output: text.encode(edits.result())}


def _turn_normals(text: Text, edits: Edits, polygons: Polygons, normals: Normals, layout: Layout, chosen: Mask) -> Ints:
    """For each corner, the normal index to write in place of its own, or zero.

    A normal is negated where it stands if all its users want that. Else those that do get a negated copy.
    """
    opposing = opposing_corners(polygons, normals, chosen)
    old = normals.of_corner
    shared = opposing & np.isin(old, old[~opposing])
    alone = np.unique(old[opposing & ~shared])
    edits.negate_words(*layout.normal_spans[alone, 1:].reshape(-1, 2).T)
    if not shared.any():
        return np.zeros_like(old)

    # Many readers need a normal before its first use. As late as that allows, the fewest others move up.
    defined = np.repeat(layout.normals_before_face, polygons.sizes)
    copied, first_use, copy_of_corner = np.unique(old[shared], return_index=True, return_inverse=True)
    slots = np.maximum(defined[shared][first_use], copied + 1)
    order = np.argsort(slots, kind="stable")
    _insert_negated(text, edits, layout, copied[order], slots[order])
    new = old + np.searchsorted(slots[order], old, side="right")
    new[shared] = (slots + np.argsort(order))[copy_of_corner]
    now_defined = defined + np.searchsorted(slots[order], defined, side="right")
    before = np.where(layout.relative_normal, old - defined, old + 1)
    after = np.where(layout.relative_normal, new - now_defined, new + 1)
    return np.where((after != before) & (old >= 0), after, 0)


def _insert_negated(text: Text, edits: Edits, layout: Layout, copied: Ints, slots: Ints) -> None:
    """Each copy gets a line of its own after that of normal `slot − 1`."""
    found = LINE_END.search(text.data)
    line_end = found[0] if found else b"\n"
    lines = []
    for spans in layout.normal_spans[copied]:
        keyword, *numbers = edits.read(*spans.T)
        lines.append(line_end + b" ".join([keyword, *map(negated, numbers)]))
    places = np.array([text.line_end(end) for end in layout.normal_spans[slots - 1, -1, 1].tolist()])
    edits.replace(places, places, lines)
