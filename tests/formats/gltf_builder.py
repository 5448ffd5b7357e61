"""Builds glTF files for tests."""

import base64
import json
import struct

import numpy as np

_CODES = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}


class Builder:
    def __init__(self):
        self.root = {"asset": {"version": "2.0"}}
        self.data = b""

    def add(self, collection, **members):
        self.root.setdefault(collection, []).append(members)
        return len(self.root[collection]) - 1

    def view(self, data, **members):
        offset = len(self.data)
        self.data += data + bytes(-len(data) % 4)
        return self.add("bufferViews", buffer=0, byteOffset=offset, byteLength=len(data), **members)

    def accessor(self, values, kind="f4", **members):
        array = np.array(values, "<" + kind)
        shape = "SCALAR" if array.ndim == 1 else f"VEC{array.shape[1]}"
        if "bufferView" not in members:
            members["bufferView"] = self.view(array.tobytes())
        return self.add("accessors", componentType=_CODES[kind], count=len(array), type=shape, **members)

    def primitive(self, points, faces=None, normals=None, **members):
        attributes = {"POSITION": self.accessor(points)}
        if normals is not None:
            attributes["NORMAL"] = self.accessor(normals)
        if faces is not None:
            members["indices"] = self.accessor(np.ravel(faces), "u2")
        return {"attributes": attributes, **members}

    def sparse(self, rows, values, kind="f4"):
        return {
            "count": len(rows),
            "indices": {"bufferView": self.view(bytes(rows)), "componentType": _CODES["u1"]},
            "values": {"bufferView": self.view(np.array(values, "<" + kind).tobytes())},
        }

    def mesh(self, *primitives, **members):
        return self.add("meshes", primitives=list(primitives), **members)

    def node(self, **members):
        return self.add("nodes", **members)

    def gltf(self, uri=None, indent=1):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        root = {**self.root, "buffers": [{"byteLength": len(self.data), "uri": uri}]}
        return json.dumps(root, indent=indent).encode()

    def glb(self, extra_chunk=b""):
        text = json.dumps({**self.root, "buffers": [{"byteLength": len(self.data)}]}).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text
        chunks += struct.pack("<I4s", len(self.data), b"BIN\0") + self.data + extra_chunk
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
