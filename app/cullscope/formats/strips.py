"""Triangle strips, in which every second triangle is stored the other way round."""

import numpy as np

from cullscope.formats.runs import Ints
from cullscope.geometry.mesh import Mask

RESTART = -1


def strip_triangles(indices: np.ndarray, opens_strip: Mask | None = None) -> Ints:
    """(m, 3) places in `indices`. A strip ends at `RESTART`, and where `opens_strip` marks the next."""
    places = np.arange(len(indices))
    restart = indices == RESTART
    openings = np.where(restart, places + 1, 0 if opens_strip is None else places * opens_strip)
    in_strip = places - np.maximum.accumulate(openings)
    third = np.flatnonzero(in_strip >= 2)
    odd = in_strip[third] & 1
    return np.stack([third - 2, third - 1 + odd, third - odd], axis=1)


def restripped(indices: Ints, reverse: Mask) -> Ints:
    """Strips of the same triangles in the same order, with restarts wherever the alternation breaks."""
    places = strip_triangles(indices)
    first, rows = places[:, 0], np.arange(len(places))
    swapped = (places[:, 1] > places[:, 2]) ^ reverse
    breaks = np.append(True, (np.diff(first) != 1) | (swapped[1:] == swapped[:-1]))
    # A strip cannot open with a swapped triangle, so that one stands alone and the next opens another.
    opens = breaks | np.isin(rows - 1, rows[breaks & swapped])
    alone = opens & swapped
    written = np.stack([first, first, first + 1 + alone, first + 2 - alone], axis=1)
    written = indices[written]
    written[:, 0] = RESTART
    return written[opens[:, None] | (np.arange(4) == 3)][1:]
