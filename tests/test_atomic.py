import json

import pytest

import cullscope
from cullscope.atomic import write_atomically


def test_a_repaired_gltf_brings_a_buffer_from_a_subfolder(cli, tmp_path):
    cube = cullscope.load("cube")
    corners = cube.vertices[cube.faces[:, ::-1]].astype("<f4")
    model = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 36, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": corners.nbytes}],
        "buffers": [{"uri": "data/deep/cube.bin", "byteLength": corners.nbytes}],
    }
    for folder in ("data/deep", "out"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "data/deep/cube.bin").write_bytes(corners.tobytes())
    (tmp_path / "cube.gltf").write_text(json.dumps(model))
    assert cli("fix", tmp_path / "cube.gltf", "-o", tmp_path / "out/cube.gltf").status == 0
    assert not cullscope.front_facing(cullscope.load(tmp_path / "out/cube.gltf"), (0, 0, 0)).any()


def test_a_failure_takes_the_new_folders_away_again(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(cullscope.CullscopeError, match="it is a directory"):
        write_atomically({tmp_path / "a/b/c.bin": b"1", tmp_path / "taken": b"2"})
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


def test_the_outputs_own_folder_is_never_made(tmp_path):
    with pytest.raises(cullscope.CullscopeError, match="cannot write"):
        write_atomically({tmp_path / "typo/a/c.bin": b"1", tmp_path / "typo/model": b"2"})
    assert not list(tmp_path.iterdir())


def test_a_link_and_the_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically({link: b"new"})
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o640)
