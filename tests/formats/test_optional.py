"""3MF and COLLADA."""

import io
import zipfile

import numpy as np
import pytest

from cullscope import MeshError, Part
from cullscope.formats import reverse_faces
from formats.samples import (
    PRISM_FACES,
    PRISM_POINTS,
    TETRAHEDRON_FACES,
    TETRAHEDRON_POINTS,
    area_and_volume,
    saved,
    spaced,
)

COLLADA = f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<library_geometries><geometry id="g" name="prism"><mesh>
<source id="p"><float_array id="a" count="36">{spaced(np.ravel(PRISM_POINTS))}</float_array>
<technique_common><accessor source="#a" count="12" stride="3">
<param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
</accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<polylist count="8"><input semantic="VERTEX" source="#v" offset="0"/>
<vcount>{spaced(map(len, PRISM_FACES))}</vcount><p>{spaced(np.concatenate(PRISM_FACES))}</p></polylist>
</mesh></geometry></library_geometries>
<library_nodes><node id="n"><instance_geometry url="#g"/></node></library_nodes>
<library_visual_scenes><visual_scene id="s">
<node id="plain"><instance_geometry url="#g"></instance_geometry></node>
<node id="mirror"><scale>-2 1 1</scale><instance_node url="#n"/></node>
</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


def three_mf():
    vertices = "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*point) for point in TETRAHEDRON_POINTS)
    triangles = "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*face) for face in TETRAHEDRON_FACES)
    model = f"""<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"><resources>
    <object id="1" name="tip"><mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>
    </object></resources><build>
    <item objectid="1"/><item objectid="1" transform="-2 0 0 0 1 0 0 0 1 9 0 0"/></build></model>"""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("3D/3dmodel.model", model)
    return file.getvalue()


@pytest.fixture(autouse=True)
def _the_extra():
    for module in ("trimesh", "collada", "lxml", "networkx"):
        pytest.importorskip(module)


def test_collada_with_concave_polygons_and_a_mirrored_instance(read):
    mesh = read("a.dae", COLLADA)
    assert area_and_volume(mesh) == pytest.approx((14 + 24, 3 + 6))
    assert mesh.parts == (Part("prism"), Part("prism", mirrored=True))
    assert np.bincount(mesh.source_face).tolist() == [8, 8, 4, 4, 4, 4, 4, 4]


def test_collada_that_would_lose_a_part_is_refused(refusal):
    assert "line 13" in refusal("a.dae", COLLADA.replace('url="#g"></', 'url="#lost"></'))
    assert "holes" in refusal("a.dae", COLLADA.replace("</polylist>", "<ph/></polylist>"))


def test_collada_with_a_broken_light_and_colour_loads_and_keeps_its_line_numbers(read, refusal):
    looks = """<library_lights><light id="l">
    </light></library_lights><library_effects><effect id="e"><profile_COMMON><technique sid="t"><phong>
    <diffuse><color>0,5 x</color></diffuse></phong></technique></profile_COMMON></effect></library_effects>"""
    text = COLLADA.replace("<library_nodes>", looks + "<library_nodes>")
    text = text.replace('<node id="plain">', '<node id="plain"><instance_light url="#l"/>')
    assert area_and_volume(read("a.dae", text)) == pytest.approx((14 + 24, 3 + 6))
    assert "line 15" in refusal("a.dae", text.replace('url="#g"></', 'url="#lost"></'))


def test_collada_needs_no_material(read):
    lost = '<bind_material><technique_common><instance_material symbol="m" target="#lost"/></technique_common>'
    mesh = read("a.dae", COLLADA.replace('url="#g"></', f'url="#g">{lost}</bind_material></'))
    assert area_and_volume(mesh)[1] == pytest.approx(3 + 6)


def test_collada_with_decimal_commas(read):
    mesh = read("a.dae", COLLADA.replace("<scale>-2 1 1", "<scale>-2,5 1,0 1"))
    assert area_and_volume(mesh)[1] == pytest.approx(3 + 7.5)


def test_3mf_with_a_mirrored_instance(read):
    mesh = read("a.3mf", three_mf())
    assert area_and_volume(mesh)[1] == pytest.approx(2 + 4)
    assert sorted(part.mirrored for part in mesh.parts) == [False, True]
    assert mesh.source_face.tolist() == [0, 1, 2, 3] * 2


@pytest.mark.parametrize(("name", "data"), [("a.3mf", three_mf()), ("a.dae", COLLADA)], ids=["3mf", "dae"])
def test_damage_repair_and_a_missing_extra_are_named(name, data, refusal, tmp_path, monkeypatch):
    assert refusal(name, data[:300]).startswith("it is not a readable")
    with pytest.raises(MeshError, match="cannot be rewritten without losing data"):
        reverse_faces(saved(tmp_path, name, data), np.array([0]), tmp_path / name)
    monkeypatch.setattr("cullscope.formats.optional.find_spec", lambda module: None)
    assert refusal(name, data).endswith("pip install '.[formats]'")
