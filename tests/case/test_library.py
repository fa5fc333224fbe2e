import re

from coldbridge.case.library import library

COMMON = """steel stainless-steel aluminium eps xps pir pur mineral-wool concrete reinforced-concrete
aerated-concrete brick gypsum-board plaster softwood osb glass epdm silicone pvc polyethylene-foam"""


def test_the_common_materials_are_there():
    assert set(COMMON.split()) <= set(library())
    assert len(library()) >= 40
    assert library()["steel"].conductivity == 50


def test_every_entry_is_in_si_units_and_names_its_origin():
    for name, material in library().items():
        assert re.fullmatch(r"[a-z]+(-[a-z]+)*", name)
        assert 0.01 < material.conductivity < 400
        assert 10 < material.density < 9000
        assert 300 < material.specific_heat < 2500
        assert material.description
        assert material.origin
