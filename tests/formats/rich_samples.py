"""For each format, a small file that uses as much of it as possible."""

import struct

import DracoPy
import numpy as np

from formats.gltf_builder import Builder
from formats.samples import (
    PRISM_FACES,
    PRISM_POINTS,
    SQUARE,
    TETRAHEDRON_FACES,
    TETRAHEDRON_POINTS,
    face_element,
    ply_binary,
    ply_header,
    stl_binary,
    stl_text,
)

UP = [(0, 0, 1)] * 4


def rich_gltf():
    builder = Builder()
    builder.add("materials", name="paint", doubleSided=True)
    listed = builder.primitive(SQUARE, [(0, 1, 2), (0, 2, 3)], UP, material=0)
    listed["attributes"]["TANGENT"] = builder.accessor([(1, 0, 0, 1)] * 4)
    listed["targets"] = [{"NORMAL": builder.accessor(UP)}]
    builder.root["accessors"][0]["sparse"] = builder.sparse([2], [(2, 2, 0)])
    mesh = builder.mesh(listed, builder.primitive(SQUARE, mode=6), name="panel")
    instancing = {"attributes": {"TRANSLATION": builder.accessor([(0, 0, 1), (0, 0, 2)])}}
    leaf = builder.node(mesh=mesh, scale=[-1, 1, 1], extensions={"EXT_mesh_gpu_instancing": instancing})
    top = builder.node(mesh=mesh, children=[leaf], rotation=[0, 1, 0, 0], name="top")
    builder.root |= {"scene": 0, "scenes": [{"nodes": [top]}], "images": [{"uri": "missing.png"}]}
    return builder


def draco_gltf():
    builder = Builder()
    points, faces = np.array(TETRAHEDRON_POINTS, np.float32), np.array(TETRAHEDRON_FACES, np.uint32)
    view = builder.view(DracoPy.encode(points, faces, quantization_bits=16))
    position = builder.add("accessors", componentType=5126, count=4, type="VEC3")
    extensions = {"KHR_draco_mesh_compression": {"bufferView": view, "attributes": {"POSITION": 0}}}
    builder.node(mesh=builder.mesh({"attributes": {"POSITION": position}, "extensions": extensions}))
    builder.root["extensionsRequired"] = list(extensions)
    return builder


_OBJ = """# panel
mtllib a.mtl
o panel
v 0 0 0
v 2.5e0 0 0 1 0 0
v 2.5 1 0
v 1 0.25 0
v 0 1 \\
 0
vt 0 0
vn 0 0 1
g front
f 1/1/1 2/1/1 3/1/1 4/1/1 5/1/1
f -1//-1 -2//-1 -3//-1 # notch
l 1 2
"""

RICH = {
    "a.obj": _OBJ.encode(),
    "wide.obj": _OBJ.encode("utf-16"),
    "a.off": b"NOFF\n4 2 0\n0 0 0 0 0 1\n1.5 0 0 0 0 1\n1 1 0 0 0 1\n0 1 0 0 0 1\n3 0 1 2 9 9 9\n4 0 1 2 3\n",
    "text.ply": ply_header(
        "ascii", 3, face_element(2), "property list uchar float texcoord", vertex_properties="x y z nx ny nz"
    )
    + b"0 0 0 0 0 1\n1.5 0 0 0 0 1\n0 1 0 0 0 1\n3 0 1 2 6 0 0 1 0 0 1\n3 0 1 2 0\n",
    "big.ply": ply_binary(PRISM_POINTS[:6] * 2, PRISM_FACES[:3], ">"),
    "strips.ply": ply_header("binary_little_endian", 4, "element tristrips 1\nproperty list int int vertex_indices")
    + np.array(SQUARE, "<f4").tobytes()
    + struct.pack("<9i", 8, 0, 1, 3, 2, -1, 0, 1, 2),
    "text.stl": stl_text(SQUARE, [(0, 1, 2), (0, 2, 3)], normal=(0, 0, 1)),
    "binary.stl": stl_binary(SQUARE, [(0, 1, 2), (0, 2, 3)], normal=(0, 0, 1)),
    "a.gltf": rich_gltf().gltf(indent=None),
    "a.glb": rich_gltf().glb(),
    "draco.glb": draco_gltf().glb(),
}
