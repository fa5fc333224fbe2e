"""The formatter of quantities, and the messages and warnings that use it."""

import pickle
from pathlib import PurePosixPath

import numpy as np
import pytest

from coldbridge.i18n import (
    Notice,
    WithError,
    format_number,
    format_quantity,
    join_messages,
    retranslate,
    translate,
    translate_plural,
    use_language,
)
from coldbridge.output.pictures.lettering import fit_text
from coldbridge.studies.wording import Result


@pytest.mark.parametrize(
    ("value", "specification", "expected"),
    [
        (0.1234, ".2f W/(m·K)", "0.12 W/(m·K)"),
        (-0.04, ".1f °C", "0.0 °C"),
        (225, ".7g °", "225°"),
        (1234567, ",", "1,234,567"),
        (None, ".3r mm", "–"),
        (0.099996, ".3r", "0.100"),
        (1234.5, ".3r", "1234"),
        (-1e-13, ".3r W", "0 W"),
        (0.001234, ".3r4", "0.0012"),
        (0.00001, ".3r4", "0"),
        ((1.5, -2), "g mm", "(1.5, -2) mm"),
        (np.array([1.0, 2.0, 3.0]), "g mm", "(1, 2, 3) mm"),
        (WithError(0.05926, 1.4e-5), "g W/K", "0.0593 ± 0.0001 W/K"),
        (WithError(0.05926, 0.0042), "g", "0.059 ± 0.005"),
        (WithError(0.05926, None), "g", "0.0593"),
    ],
)
def test_a_quantity(value, specification, expected):
    assert format_quantity(value, specification) == expected


def test_a_table_cell_has_no_unit():
    assert format_number(12.345, ".1f °C") == "12.3"


def test_a_decimal_comma_changes_the_separators():
    with use_language("de"):
        assert format_quantity((1.5, 2), "g mm") == "(1,5; 2) mm"
        assert format_number(12345.6, ",.1f") == "12\N{NO-BREAK SPACE}345,6"


def test_a_place_gives_the_format_and_the_unit():
    text = translate("{file}: {depth:.2r mm}, {n} in {unit:°C}", file=PurePosixPath("a.csv"), depth=1.234, n=1234567)
    assert text == "a.csv: 1.2 mm, 1234567 in °C"


def test_a_name_with_braces_stays_as_it_is():
    assert translate("in {name}", name="{steel}") == "in {steel}"


@pytest.mark.parametrize(("count", "expected"), [(1, "1 screw"), (2, "2 screws"), (1.5, "1.5 screws")])
def test_a_plural(count, expected):
    assert translate_plural("{count} screw", "{count} screws", count) == expected


def test_only_the_name_of_an_environment_is_translated():
    with use_language("de"):
        assert translate("{side}: {material}", side="inside", material="inside") == "innen: inside"
        assert fit_text("inside") == "inside"
        assert Result.at("steady.probes.inside").name.endswith("inside")
        assert Result.at("steady.environments.inside.temperature_factor").name.endswith("innen")


def test_nested_messages_are_translated_again():
    text = join_messages([format_quantity(0.5, "g mm"), translate("{side}", side="inside")], "; ")
    with use_language("de"):
        assert retranslate(text) == "0,5 mm; innen"
        assert retranslate("0.5") == "0.5"


def test_a_notice_keeps_its_code_and_its_key_when_it_is_wrapped():
    notice = Notice("thin-layer", "It is {depth:.2g mm} deep.", depth=0.5)
    wrapped = notice.at("layers.0").within("{file}: {warning}", file="wall.toml")
    assert wrapped == "wall.toml: layers.0: It is 0.5 mm deep."
    assert (wrapped.code, wrapped.key) == ("thin-layer", "layers.0")
    assert (notice.key, notice.at("")) == ("", notice)


def test_a_notice_comes_back_whole_from_another_process():
    notice = pickle.loads(pickle.dumps(Notice("thin-layer", "It is {depth:.2g mm} deep.", depth=0.5).at("layers.0")))
    assert (notice, notice.code, notice.key) == ("layers.0: It is 0.5 mm deep.", "thin-layer", "layers.0")
    with use_language("de"):
        assert retranslate(notice) == "layers.0: It is 0,5 mm deep."
