"""ψ and χ of seeded junctions, whose subtraction is known by construction. scripts/junction_trial.py tries more."""

import pytest
from junctions import generate, judge

SEEDS = {
    1: "post",
    21: "balcony",
    4: "outer corner",
    3: "eaves",
    9: "half party wall",
    12: "third air",
    33: "party wall",
    5: "overhang",
    27: "whole window",
    6: "slab on ground",
    22: "plain wall",
    23: "change",
    2087: "web",
    2423: "jamb",
    3061: "eaves",
    5373: "change",
}
LENGTHENED = [36, 40, 19, 52]
EXTRA = 437
"""The length in mm that is added to each leg. It is no multiple of a pitch, so the cuts move to another phase."""


@pytest.mark.parametrize(("seed", "name"), SEEDS.items())
def test_a_generated_junction_has_the_known_answer(seed, name):
    junction = generate(seed)
    assert junction.name == name, "the generator has changed: choose seeds that cover its kinds again"
    verdict = judge(junction)
    assert verdict.outcome == "right", f"{junction}\n{verdict}"


@pytest.mark.parametrize("seed", LENGTHENED)
def test_lengthening_the_elements_changes_neither_psi_nor_chi(seed):
    short, long = judge(generate(seed)), judge(generate(seed, extra=EXTRA))
    report = f"{generate(seed)}\n{short}\nlengthened:\n{long}"
    assert short.outcome == long.outcome == "right", report
    for before, after in zip(short.figures, long.figures, strict=True):
        assert after.value == pytest.approx(before.value, abs=max(before.tolerance, after.tolerance)), report


def test_the_rounded_end_of_a_thin_skin_leaves_its_cut_a_cut_plane():
    verdict = judge(generate(3220))
    assert (verdict.outcome, list(verdict.warning_codes)) == ("right", [])
