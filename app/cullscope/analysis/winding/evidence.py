"""What rays say about each patch. Front and back are the patch's: see `Patches`."""

from dataclasses import dataclass

import numpy as np

from cullscope.analysis.winding.grouping import Ints, any_of, first_equal, totals
from cullscope.analysis.winding.patches import Patches
from cullscope.analysis.winding.sight import Lines, coincident, escapes, line_counts, pierced, spread_lines
from cullscope.analysis.winding.surface import Surface, dots
from cullscope.geometry.mesh import Floats, Mask

_GLANCE_LINES = 16
# A patch is lined when this much of it lies on faces that look the other way.
_LINED = 0.9


@dataclass(frozen=True)
class Evidence:
    """One row for each patch; zero for those that were not examined."""

    lines: Floats
    front: Floats
    """Along how many lines the front is seen from outside."""
    back: Floats
    enclosure: Floats
    """From 1, when its solid's inside is behind it, through 0 for a sheet, to −1, when that is in front."""
    furnished: Floats
    """The share of lines along which the front looks at a smaller, separate body."""
    lined: Mask
    """It lies back to back with patches that are lined too: two-sided, though triangulated differently."""
    solid: Ints
    """The patch that stands for its solid: itself if closed, else the first open patch of its body."""
    inner: Ints
    """This and the next two have a row for each patch and each other solid that holds some of it."""
    outer: Ints
    inside: Floats
    """The share of `inner` that is inside `outer`."""


def signed_volumes(surface: Surface, patches: Patches) -> Floats:
    """Positive for a closed patch that faces out."""
    heights = dots(surface.points[surface.welded[:, 0]], surface.normals)
    return totals(
        patches.patch, np.where(patches.turned, -heights, heights) * surface.areas / 3, patches.count
    )


def plainly_front(surface: Surface, patches: Patches, among: Mask) -> Mask:
    """Which of these patches show their front, and never their back, to a few rays."""
    seen = np.zeros((2, patches.count))
    for lines in spread_lines(surface, patches.patch, among * _GLANCE_LINES):
        seen += _by_side(patches, lines, *escapes(surface, lines))
    return (seen[0] >= _GLANCE_LINES / 4) & (seen[1] == 0)


def examine(surface: Surface, patches: Patches, among: Mask) -> Evidence:
    count = patches.count
    counts = line_counts(patches.area * among, by_area=4_000, evenly=60_000, least=24, most=512)
    solid = first_equal(np.where(patches.closed, -1 - np.arange(count), surface.body[patches.first]))
    body_area = np.bincount(surface.body, surface.areas)[surface.body]
    seen, inside, looking = np.zeros((3, 2, count))
    holders, linings = [np.zeros((2, 0), np.int64)], [np.zeros((2, 0), np.int64)]
    for lines in spread_lines(surface, patches.patch, counts):
        size = len(lines.group)
        blocked, odd_own, smaller, odd_other = [], [], [], []
        for side in (1, -1):
            line, met = pierced(surface, lines, side)
            start, patch = lines.triangle[line], lines.group[line]
            same_body = surface.body[met] == surface.body[start]
            own = np.where(patches.closed[patch], patches.patch[met] == patch, same_body)
            blocked.append(any_of(line, size))
            odd_own.append(np.bincount(line[own], minlength=size) % 2 == 1)
            smaller.append(any_of(line[~same_body & (body_area[met] < body_area[start])], size))
            keys, times = np.unique(line[~own] * count + solid[patches.patch[met[~own]]], return_counts=True)
            odd_other.append(keys[times % 2 == 1])
        seen += _by_side(patches, lines, ~blocked[0], ~blocked[1])
        inside += _by_side(patches, lines, *odd_own)
        looking += _by_side(patches, lines, *smaller)
        # A point is inside a solid if the line leaves that solid on both sides.
        line, outer = np.divmod(np.intersect1d(odd_other[0], odd_other[1], assume_unique=True), count)
        holders.append(np.stack([lines.group[line], outer]))
        linings.append(_linings(surface, patches, lines))

    total = np.maximum(counts, 1).astype(float)
    (inner, outer), held = _tally(holders, count)
    (patch, lining), covered = _tally(linings, count)
    lined = totals(patch, covered, count) >= _LINED * total
    return Evidence(
        lines=total,
        front=seen[0],
        back=seen[1],
        enclosure=(inside[1] - inside[0]) / total,
        furnished=looking[0] / total,
        lined=totals(patch, covered * lined[lining], count) >= _LINED * total,
        solid=solid,
        inner=inner,
        outer=outer,
        inside=held / total[inner],
    )


def _by_side(patches: Patches, lines: Lines, ahead: Mask, behind: Mask) -> Floats:
    """(2, patches): count what holds ahead of and behind each triangle by the side of its patch."""
    turned = patches.turned[lines.triangle]
    sides = np.where(turned, behind, ahead), np.where(turned, ahead, behind)
    return np.stack([totals(lines.group, side, patches.count) for side in sides])


def _linings(surface: Surface, patches: Patches, lines: Lines) -> Ints:
    """(2, k): for each line that has one, its patch and a patch that lies back to back with it there."""
    line, other, opposite = coincident(surface, lines)
    opposite ^= patches.turned[lines.triangle[line]] ^ patches.turned[other]
    line, at = np.unique(line[opposite], return_index=True)
    return np.stack([lines.group[line], patches.patch[other[opposite][at]]])


def _tally(batches: list[Ints], count: int) -> tuple[tuple[Ints, Ints], Ints]:
    """The different pairs of patches, and how often each occurs."""
    left, right = np.concatenate(batches, axis=1)
    keys, times = np.unique(left * count + right, return_counts=True)
    return np.divmod(keys, count), times
