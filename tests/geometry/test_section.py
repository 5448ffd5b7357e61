import numpy as np
import pytest

import cullscope
from cullscope.geometry.section import Plane, outline

ROOT_HALF = 0.5**0.5


def length(mesh, plane):
    segments = outline(mesh.vertices, mesh.faces, plane)
    assert segments @ np.array(plane.normal) == pytest.approx(np.full((len(segments), 2), plane.offset), abs=1e-9)
    return np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum()


@pytest.mark.parametrize("welded", [True, False])
@pytest.mark.parametrize(
    ("plane", "expected"),
    [
        pytest.param(Plane((0, 0, 1), 0.3), 8, id="parallel to eight edges"),
        pytest.param(Plane((0, 0, 1), 1), 8, id="holding a face: its rim, without its diagonal"),
        pytest.param(Plane((ROOT_HALF, ROOT_HALF, 0)), 4 + 4 * 2**0.5, id="holding two edges"),
        pytest.param(Plane((ROOT_HALF, -ROOT_HALF, 0)), 4 + 4 * 2**0.5, id="holding edges and diagonals"),
        pytest.param(Plane((ROOT_HALF, ROOT_HALF, 0), 2**0.5), 2, id="touching one edge"),
        pytest.param(Plane((3**-0.5,) * 3, 3**0.5), 0, id="touching one corner"),
        pytest.param(Plane((3**-0.5,) * 3), 6 * 2**0.5, id="a hexagon"),
        pytest.param(Plane((0, 1, 0), 2), 0, id="missing"),
    ],
)
def test_outline_of_a_cube(plane, expected, welded):
    cube = cullscope.load("cube")
    if not welded:
        cube = cullscope.Mesh(cube.vertices[cube.faces].reshape(-1, 3), np.arange(36).reshape(-1, 3))
    assert length(cube, plane) == pytest.approx(expected)


def test_a_lone_triangle_in_the_plane_gives_its_rim():
    mesh = cullscope.Mesh([(0, 0, 0), (3, 0, 0), (0, 4, 0)], [(0, 1, 2)])
    assert length(mesh, Plane((0, 0, 1))) == pytest.approx(12)
