"""The sizes beyond which a file is refused, before memory or time is spent on it."""

from cullscope.errors import MeshError

MAX_TRIANGLES = 100_000_000
MAX_FILE_BYTES = 32_000_000_000
# Ear clipping can take quadratic time.
MAX_CONCAVE_CORNERS = 100_000
MAX_NODE_DEPTH = 10_000
MAX_PLACEMENTS = 2_000_000
# Products of three coordinates, as in a volume, must stay finite when they are summed.
MAX_COORDINATE = 1e75


def check_triangle_count(count: int, cause: str = "the file has") -> None:
    if count > MAX_TRIANGLES:
        raise MeshError(f"{cause} {count:,} triangles; the limit is {MAX_TRIANGLES:,}")


def check_placements(count: int) -> None:
    if count > MAX_PLACEMENTS:
        raise MeshError(f"nodes: instancing multiplies them past the limit of {MAX_PLACEMENTS:,} placements")
