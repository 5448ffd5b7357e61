import json

import numpy as np
import pytest

from cullscope import MeshError
from cullscope.formats import load, reverse_faces
from formats.samples import reversed_copy


@pytest.fixture(scope="module")
def expected(corpus):
    entries = json.loads((corpus / "expected.json").read_text())
    assert entries
    return {corpus / name: entry for name, entry in entries.items()}


def test_info_reports_the_expected_figures(expected, cli):
    for path, entry in expected.items():
        status, out, err = cli("info", "--json", path)
        if "error" in entry:
            assert (status, out) == (2, "") and entry["error"] in err, path
            continue
        record = json.loads(out)
        assert record["triangles"] == entry.get("triangles", record["triangles"]), path
        for key in entry.keys() & {"area", "signed_volume"}:
            assert record[key] == pytest.approx(entry[key], rel=0.01), (path, key)


def test_no_faces_gives_the_same_bytes(expected, tmp_path):
    for path in (path for path, entry in expected.items() if "error" not in entry):
        files = reverse_faces(path, np.array([], int), tmp_path / path.name)
        assert files == {target: (path.parent / target.name).read_bytes() for target in files}, path


def test_any_faces_of_any_file_can_be_reversed(expected, tmp_path):
    random = np.random.default_rng(0)
    for number, path in enumerate(path for path, entry in expected.items() if "error" not in entry):
        faces = np.unique(load(path).source_face)
        chosen = random.choice(faces, max(len(faces) * 3 // 10, 1), replace=False)
        output = tmp_path / str(number) / path.name
        if "draco" in path.parts:
            with pytest.raises(MeshError, match="Draco"):
                reverse_faces(path, chosen, output)
        else:
            reversed_copy(path, chosen, output)
