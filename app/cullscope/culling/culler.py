"""The tuned cull, with the memory that it reuses from frame to frame."""

import math
import os
import weakref
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cullscope.culling.clusters import CLUSTER_SIZE, Clusters
from cullscope.geometry.measures import unit_frame
from cullscope.geometry.mesh import Floats, Floats32, Indices, Mesh
from cullscope.geometry.planes import homogeneous_eye

# Triangles. Below this, waking a second thread costs more than it saves.
_TWO_CORES_FROM = 800_000
_HELPER = ThreadPoolExecutor(1, "cullscope-cull")  # It starts its thread on first use.


def shrunk_eye(eye_object: Floats) -> Floats32:
    """Scaling a homogeneous eye changes no sign. By a power of two it is exact, and float32 cannot overflow."""
    return np.ldexp(eye_object, -math.frexp(math.hypot(*eye_object))[1]).astype(np.float32)


class ClusterCull:
    """Culls in object space. Making one compiles the kernels, or loads them from Numba's cache."""

    def __init__(self, clusters: Clusters) -> None:
        from cullscope.culling import kernels

        self._kernels: Any = kernels
        self._clusters = clusters
        self._verdicts = np.empty(len(clusters.planes), np.uint8)
        count = len(self._verdicts)
        two_cores = count * CLUSTER_SIZE >= _TWO_CORES_FROM and (os.cpu_count() or 1) > 1
        middle = count // 2 if two_cores else 0
        self._seam = middle * CLUSTER_SIZE
        self._head, self._tail = self._span(0, middle), self._span(middle, count)
        self._buffers: list[tuple[Indices, weakref.ref[Indices]]] = []
        self.cull(np.array([0.0, 0.0, 1.0, 0.0]))

    def verdicts(self, eye_object: Floats) -> np.ndarray:
        """DROPPED, KEPT or TESTED, for each cluster."""
        verdicts = np.empty_like(self._verdicts)
        self._kernels.judge_clusters(self._clusters.cones, shrunk_eye(eye_object), verdicts)
        return verdicts

    def cull(self, eye_object: Floats) -> Indices:
        """The triangles with n · (eye − v0) > 0, in cluster order. A negated eye gives the others."""
        eye, seam = shrunk_eye(eye_object), self._seam
        storage, lease = self._free_buffer()
        self._kernels.judge_clusters(self._clusters.cones, eye, self._verdicts)
        # The two halves grow away from the seam, so neither waits to hear how long the other is.
        head = partial(self._kernels.cull_span, *self._head, eye, storage, seam, True)
        helping = _HELPER.submit(head) if seam else None
        after = self._kernels.cull_span(*self._tail, eye, storage, seam, False)
        before = 0 if helping is None else head() if helping.cancel() else helping.result()
        return lease[seam - before : seam + after]

    def _span(self, start: int, stop: int) -> tuple[np.ndarray, ...]:
        faces = self._clusters.faces[start * CLUSTER_SIZE : stop * CLUSTER_SIZE]
        masks, queue = np.empty(stop - start, np.int64), np.empty(stop - start, np.uint32)
        return faces, self._clusters.planes[start:stop], self._verdicts[start:stop], masks, queue

    def _free_buffer(self) -> tuple[Indices, Indices]:
        """Reuses a buffer only once the caller has let go of the result that was in it."""
        free = next((index for index, (_, lease) in enumerate(self._buffers) if lease() is None), None)
        storage = np.empty_like(self._clusters.faces) if free is None else self._buffers.pop(free)[0]
        # Through a memoryview, so that every slice of the result keeps `lease` alive, not just `storage`.
        lease = np.asarray(storage.data)
        # Two suffice for `visible = culler.cull(eye)` in a loop.
        self._buffers = [(storage, weakref.ref(lease)), *self._buffers[:1]]
        return storage, lease


class Culler:
    """Back-face culling on the CPU: prepare once for a mesh, then cull for each frame. Use one a thread."""

    def __init__(self, mesh: Mesh) -> None:
        from cullscope.culling.preparation import build_clusters

        self._frame = unit_frame(mesh)
        self._cull = ClusterCull(build_clusters(mesh, self._frame))

    def cull(self, eye: ArrayLike) -> Indices:
        """The triangles that face `eye`: uint32 (k, 3) into `mesh.vertices`, in no particular order.

        `eye` is in the mesh's own coordinates: a point (x, y, z), or (x, y, z, 0) for the direction towards
        an orthographic viewer. The result stays valid for as long as you hold it.
        """
        eye_object = homogeneous_eye(eye).copy()
        if eye_object[3]:
            eye_object[:3] = self._frame.to_object(eye_object[:3])
        return self._cull.cull(eye_object)
