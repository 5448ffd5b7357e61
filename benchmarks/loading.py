"""How fast files load, beside trimesh in the same run, and how time and memory grow with their size.

python benchmarks/loading.py stanford-bunny.obj [--scaling]
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from cullscope.formats import load
from cullscope.geometry.mesh import Mesh
from cullscope.geometry.shapes import subdivided

EXPORTS = {
    "OBJ": ("obj", {}),
    "OFF": ("off", {}),
    "PLY, ASCII": ("ply", {"encoding": "ascii"}),
    "PLY, binary": ("ply", {}),
    "STL, binary": ("stl", {}),
    "GLB": ("glb", {}),
}
SCALING = ("OBJ", "PLY, binary", "STL, binary", "GLB")
COPIES = 10


def export(mesh: Mesh, label: str, folder: Path) -> Path:
    import trimesh

    suffix, options = EXPORTS[label]
    path = folder / f"mesh.{suffix}"
    trimesh.Trimesh(mesh.vertices, mesh.faces, process=False).export(path, **options)
    return path


def medians(rounds: int, *jobs: Callable[[], object]) -> list[float]:
    """The jobs take turns, so that a busy moment of the machine falls on all of them."""
    seconds: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, own in zip(jobs, seconds, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in seconds]


def compare(mesh: Mesh, folder: Path, rounds: int) -> None:
    import trimesh

    print(f"{len(mesh.faces):,} triangles\n{'':12} {'MB':>6} {'cullscope':>10} {'trimesh':>8} {'ratio':>6}")
    for label in EXPORTS:
        path = export(mesh, label, folder)
        if len(load(path).faces) != len(mesh.faces):
            sys.exit(f"{label} was misread")
        # Without processing trimesh only reads, as cullscope does. By default it also merges vertices.
        ours, theirs = medians(rounds, partial(load, path), partial(trimesh.load, path, process=False))
        print(f"{label:12} {path.stat().st_size / 1e6:6.0f} {ours:9.2f}s {theirs:7.2f}s {theirs / ours:6.1f}")


def cost_of_loading(path: Path) -> tuple[float, float]:
    """Seconds, and megabytes by which the peak memory grew."""
    before = peak_megabytes()
    return medians(3, partial(load, path))[0], peak_megabytes() - before


def peak_megabytes() -> float:
    """Linux only. Unlike the figure from `getrusage`, this one is not inherited from the parent."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1000


def scale(mesh: Mesh, folder: Path) -> None:
    width, count = np.ptp(mesh.vertices[:, 0]), len(mesh.vertices)
    row = Mesh(
        np.concatenate([mesh.vertices + np.array([copy * width, 0, 0]) for copy in range(COPIES)]),
        np.concatenate([mesh.faces + copy * count for copy in range(COPIES)]),
    )
    print(f"\n{'':12} {len(mesh.faces):>16,} {len(row.faces):>16,}")
    for label in SCALING:
        cells = []
        for each in (mesh, row):
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                seconds, megabytes = fresh.submit(cost_of_loading, export(each, label, folder)).result()
            cells.append(f"{seconds:6.2f}s {megabytes:5.0f} MB")
        print(f"{label:12}", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bunny", type=Path, help="the Stanford bunny, which is subdivided twice")
    parser.add_argument("--rounds", type=int, default=5, help="the median of this many loads is reported")
    parser.add_argument("--scaling", action="store_true", help=f"also load {COPIES} times as much")
    arguments = parser.parse_args()
    mesh = subdivided(subdivided(load(arguments.bunny)))
    with tempfile.TemporaryDirectory() as folder:
        compare(mesh, Path(folder), arguments.rounds)
        if arguments.scaling:
            scale(mesh, Path(folder))
    command = [sys.executable, "-m", "cullscope", "info", "cube"]
    (seconds,) = medians(arguments.rounds, partial(subprocess.run, command, check=True, capture_output=True))
    print(f"\ncullscope info cube, from start to exit: {seconds:.2f}s")


if __name__ == "__main__":
    main()
