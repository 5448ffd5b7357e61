"""Which triangles to reverse. The author's winding stands unless the evidence against it is strong."""

from dataclasses import dataclass

import numpy as np

from cullscope.analysis.winding.adjacency import Adjacency, find_adjacency
from cullscope.analysis.winding.evidence import Evidence, examine, plainly_front, signed_volumes
from cullscope.analysis.winding.grouping import any_of, share_of, totals
from cullscope.analysis.winding.nesting import find_rooms, settle_nested
from cullscope.analysis.winding.patches import Patches, find_patches
from cullscope.analysis.winding.surface import Surface, prepare
from cullscope.geometry.mesh import Floats, Mask, Mesh
from cullscope.progress import Progress

# How many times more often its back must be seen than its front, to reverse an open patch...
_ON_SIGHT_ALONE = 8.0  # ...whatever its shape. Lower, and the ground under a building would turn over.
_WHEN_CURVED = 1.4  # ...if it also curves round its front, as an inverted bowl does.
_WHEN_CARELESS = 2.0  # ...if the author's winding is known to be unreliable there.
_SIGMAS = 2.5
# `Evidence.enclosure` of a hemisphere is 0.5.
_CURVED, _NEARLY_CLOSED = 0.3, 0.85
# A patch seen along fewer of its lines is hidden: they only found a crack.
_GLIMPSE = 0.02
# A closed patch that is thinner, in radii of the mesh, has no inside.
_THINNEST = 1e-7
# With this share of its links opposed, a body was wound without care.
_CARELESS = 0.02


@dataclass(frozen=True)
class Verdict:
    surface: Surface
    adjacency: Adjacency
    patches: Patches
    flipped: Mask
    """The triangles to reverse: whole faces of the file, in every instance."""

    @property
    def flipped_faces(self) -> int:
        return int(np.count_nonzero(any_of(self.surface.face[self.flipped], len(self.flipped))))


def judge(mesh: Mesh, progress: Progress) -> Verdict:
    surface = prepare(mesh)
    progress(0.35)
    adjacency = find_adjacency(surface)
    patches = find_patches(surface, adjacency)
    progress(0.7)
    # Stored twice, and partly both ways: two-sided on purpose, whatever has befallen it since.
    two_sided = (patches.share(surface, surface.stacked()) > 0.9) & (
        share_of(surface.twinned(), surface.body, surface.areas, len(surface.points))[
            surface.body[patches.first]
        ]
        > 0.25
    )
    single_sided = ~two_sided & (patches.share(surface, ~surface.double_sided) > 0)
    reverse = _patches_to_reverse(surface, adjacency, patches, single_sided) & single_sided
    flipped = _spare_two_sided(surface, patches, patches.turned ^ reverse[patches.patch], two_sided)
    progress(0.85)
    return Verdict(surface, adjacency, patches, flipped)


def _patches_to_reverse(surface: Surface, adjacency: Adjacency, patches: Patches, among: Mask) -> Mask:
    volume = signed_volumes(surface, patches)
    solid = patches.closed & (np.abs(volume) > _THINNEST * patches.area)
    front = plainly_front(surface, patches, among & ~patches.closed)
    if not (among & ~front & ~(solid & (volume > 0) & patches.unanimous)).any():
        return np.zeros(patches.count, bool)

    seen = examine(surface, patches, among & ~front)
    shows_front = front | _outweighs(seen, seen.front, seen.back, _WHEN_CARELESS)
    shell = solid | (~patches.closed & (np.abs(seen.enclosure) >= _NEARLY_CLOSED))
    inward = np.where(solid, volume < 0, seen.enclosure < 0)
    reverse = (shell & inward & ~shows_front) | (
        ~solid & _seen_from_behind(surface, adjacency, patches, seen)
    )
    reverse &= ~seen.lined & ~find_rooms(surface, patches, seen, reverse & inward)
    reverse = settle_nested(surface, patches, seen, shell & ~seen.lined, inward, reverse)
    sure = among & (reverse | shows_front | shell | seen.lined)
    return reverse | (~sure & _swept_along(surface, patches, sure, reverse))


def _seen_from_behind(surface: Surface, adjacency: Adjacency, patches: Patches, seen: Evidence) -> Mask:
    def back_wins(ratio: float) -> Mask:
        return _outweighs(seen, seen.back, seen.front, ratio)

    bodies, body = len(surface.points), surface.body[patches.first]
    firm = adjacency.firm
    careless = share_of(firm.opposed, surface.body[firm.a], np.ones(len(firm.a)), bodies)[body] > _CARELESS
    curved = seen.enclosure <= -_CURVED
    # A scrap wedged between three-way edges is part of some inner structure, whichever side shows.
    edge, triangle = adjacency.crowded.T
    wedged = any_of(patches.patch[triangle[np.bincount(edge)[edge] % 2 == 1]], patches.count)
    scrap = wedged & (patches.area < 0.01 * totals(surface.body, surface.areas, bodies)[body])

    on_sight = back_wins(_ON_SIGHT_ALONE) & ~scrap
    on_shape = back_wins(_WHEN_CURVED) & curved & (seen.furnished < 0.005) & ~scrap
    on_balance = back_wins(_WHEN_CARELESS) | (curved & (seen.back >= seen.front))
    return patches.orientable & (on_sight | on_shape | (on_balance & careless & (patches.majority < 3)))


def _outweighs(seen: Evidence, more: Floats, fewer: Floats, ratio: float) -> Mask:
    significant = more - fewer > _SIGMAS * np.sqrt(more + fewer)
    return significant & (more >= ratio * fewer) & (more > _GLIMPSE * seen.lines)


def _swept_along(surface: Surface, patches: Patches, sure: Mask, reverse: Mask) -> Mask:
    """Patches of a body that is plainly inside out as a whole, and small ones of such a part."""
    swept = np.zeros(patches.count, bool)
    for owners, largest in ((surface.body, 0.5), (surface.mesh.part_index, 0.1)):
        owner = owners[patches.first]
        count = int(owner.max()) + 1
        inverted = share_of(reverse, owner, patches.area * sure, count) > 0.9
        inverted &= share_of(reverse, owner, patches.area, count) > 0.5
        swept |= inverted[owner] & (patches.area < largest * totals(owner, patches.area, count)[owner])
    return swept


def _spare_two_sided(surface: Surface, patches: Patches, flipped: Mask, two_sided: Mask) -> Mask:
    """Drop the flips that would change nothing on screen, and keep twins facing opposite ways."""
    twinned = surface.twinned()
    flipped = flipped & ~surface.whole_faces(surface.double_sided)
    matters = any_of(patches.patch[flipped & ~twinned & (surface.areas > 0)], patches.count)
    flipped &= matters[patches.patch]
    flipped &= ~surface.whole_faces(twinned & ~surface.twinned(flipped))
    alike = two_sided[patches.patch] & surface.stacked() & ~surface.twinned(flipped) & ~surface.double_sided
    return flipped ^ surface.whole_faces(alike & (surface.stack == surface.polygon))
