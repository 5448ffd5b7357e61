"""Text as editors, Windows and other locales save it."""

import re

import numpy as np
import pytest

from formats.samples import TEXT_FILES, corners, reversed_copy, sample, saved


def _decimal_commas(text):
    return text.replace(".", ",").replace("ascii 1,0", "ascii 1.0")


FORMS = {
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "cr cr lf": lambda text: text.replace("\n", "\r\r\n").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "no-break spaces in a code page": lambda text: text.replace(" ", "\xa0").encode("cp1252"),
    "padded lines": lambda text: text.replace("\n", " \t\n  ").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "end-of-file mark": lambda text: (text + "\x1a").encode(),
    "zero padding": lambda text: (text + "\0" * 9).encode(),
    "upper case": lambda text: text.upper().encode(),
    "comments in a code page": lambda text: text.replace("\n", " # größe\n").encode("cp1252"),
    "decimal commas": lambda text: _decimal_commas(text).encode(),
    "exponents": lambda text: re.sub(r"(\d\.\d+)", r"\1E+000", text).encode(),
}


@pytest.mark.parametrize("name", TEXT_FILES)
@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_the_same_and_survives_a_repair(name, form, read, tmp_path):
    clean = saved(tmp_path, name, sample(name))
    path = saved(tmp_path, "Modèle 模型/" + name.upper(), FORMS[form](sample(name).decode()))
    assert np.array_equal(corners(read(path, path.read_bytes())), corners(read(name, sample(name))))
    repaired = reversed_copy(clean, [0, 7]).read_text()
    assert reversed_copy(path, [0, 7]).read_bytes() == FORMS[form](repaired)


@pytest.mark.parametrize("form", ["utf-8 mark", "utf-16", "crlf", "cr", "tabs", "blank lines"])
def test_gltf_too(form, tmp_path):
    repaired = reversed_copy(saved(tmp_path, "clean.gltf", sample("a.gltf")), [1]).read_text()
    path = saved(tmp_path, "a.gltf", FORMS[form](sample("a.gltf").decode()))
    assert reversed_copy(path, [1]).read_bytes() == FORMS[form](repaired)


@pytest.mark.parametrize("name", TEXT_FILES)
@pytest.mark.parametrize("block_bytes", [1, 50])
def test_the_size_of_blocks_changes_nothing(name, block_bytes, read, refusal, monkeypatch, tmp_path):
    broken = sample(name).replace(b"1.75 1.0", b"1.75 x")

    def outcome():
        repaired = reversed_copy(saved(tmp_path, name, sample(name)), [1, 4]).read_bytes()
        return corners(read(name, sample(name))).tolist(), repaired, refusal(name, broken)

    whole, reports = outcome(), []
    monkeypatch.setattr("cullscope.formats.scanning.words.BLOCK_BYTES", block_bytes)
    assert outcome() == whole
    read(name, sample(name), progress=reports.append)
    assert len(set(reports)) > 3 and reports == sorted(reports) and reports[-1] == 1


@pytest.mark.parametrize(
    ("vertices", "cause"),
    [
        ("1,234 0 0", "line 1: '1,234' may have a decimal comma or a thousands separator"),
        ("1,5 0.5 0", "line 1: '1,5' has a decimal comma, but line 1 has a decimal point"),
        ("1,2,3", "line 1: '1,2,3' is not a number; numbers take one decimal point or comma"),
        ("1, 2, 3", "line 1: '1,' is not a number; numbers take"),
        ("1.234,5 0 0", "line 1: '1.234,5' is not a number; numbers take"),
    ],
)
def test_doubtful_commas_are_named(vertices, cause, refusal):
    assert refusal("a.obj", f"v {vertices}\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").startswith(cause)


def test_one_comma_that_cannot_group_thousands_settles_the_rest(read):
    assert read("a.obj", "v 1,234 0 0\nv 0,125 0 0\nv 0 1 0\nf 1 2 3\n").vertices[0, 0] == 1.234


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_errors_count_lines_however_they_end(end, refusal):
    assert refusal("a.obj", end.join(["v 0 0 0", "", "v 1 x 0"]).encode("utf-16")).startswith("line 3: 'x'")


def test_cut_utf16_is_named(refusal):
    assert "UTF-16-LE text is cut off" in refusal("a.obj", "v 0 0 0".encode("utf-16")[:-1])
