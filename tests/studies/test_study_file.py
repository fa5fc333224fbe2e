import pytest

from coldbridge.errors import CaseError
from coldbridge.studies.keys import build_variant, read_values
from coldbridge.studies.sweep.study import load_plan

STUDY = """case = "wall.toml"
[vary]
layers.1.thickness = [100, "0,05 m"]
[[variants]]
name = "plain"
[[variants]]
name = "=poor <b>$\\\\x$"
set.materials.xps.conductivity = 0.074
[[variants]]
name = "worse"
based_on = "=POOR <b>$\\\\x$"
set."layers.0" = { material = "steel", thickness = 1 }
[least]
key = "layers.1.thickness"
beyond = [150, 200, 250]
until = { easy = "steady.resistance>=1.5", hard = ["steady.resistance>=3.3", "no-flags"] }
"""


@pytest.fixture
def study(wall):
    path = wall.with_name("study.toml")
    path.write_text(STUDY)
    return path


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("100, 1.5e2,.5", [100, 150, 0.5]),
        ("eps,mineral-wool", ["eps", "mineral-wool"]),
        ("0,5 mm; 0,7 mm", ["0,5 mm", "0,7 mm"]),
        ("[100,200],[300]", [[100, 200], [300]]),
        ("nan,true", ["nan", True]),
    ],
)
def test_values_are_read_as_typed(written, values):
    assert read_values(written) == values


def test_a_variant_takes_the_changes_of_the_one_it_is_based_on(study):
    plan = load_plan(study, [])
    case = build_variant(plan.case, plan.changes((2, 1)))
    assert [(layer.material, layer.thickness) for layer in case.layers] == [("steel", 1), ("xps", 50)]
    assert (case.materials["xps"].conductivity, case.materials["xps"].density) == (0.074, 39)


def test_a_study_saved_by_a_windows_editor_reads_the_same(study):
    clean = load_plan(study, [])
    study.write_text(STUDY.replace("based_on", "Based-On").replace("[vary]", "[Vary]"), "utf-16", newline="\r\n")
    assert load_plan(study, []).axes == clean.axes


def test_an_option_replaces_the_values_of_the_file(study):
    assert load_plan(study, ["layers.1.thickness=10,20,30"]).shape == (3, 3)


@pytest.mark.parametrize(
    ("right", "wrong", "line", "message"),
    [
        ("beyond", "beyound", 15, 'did you mean "beyond"'),
        ("layers.1.thickness = [", "layers.1.thikness = [", 3, 'did you mean "thickness"'),
        ('[100, "0,05 m"]', "100", 3, "must be a list"),
        ("xps.conductivity", "xps.conductivty", 8, 'did you mean "conductivity"'),
        ('"=POOR <b>$\\\\x$"', '"plian"', 11, 'did you mean "plain"'),
        ('"worse"', '"Plain"', 10, "is given twice"),
        ('key = "layers.1', 'key = "layers.0', 14, "is not varied"),
        ("[150, 200", "[200, 150", 15, "rise"),
        ('"no-flags"', '"checks"', 16, "needs [[checks]]"),
        ("case =", "format = 2\ncase =", 1, "not a format that this version reads"),
    ],
)
def test_a_slip_is_reported_with_its_line(study, right, wrong, line, message):
    study.write_text(STUDY.replace(right, wrong))
    with pytest.raises(CaseError) as raised:
        load_plan(study, [])
    (problem,) = raised.value.problems
    assert (problem.file, problem.line) == (str(study), line)
    assert message in problem.message


def test_least_values_and_names_that_stay_text(command, study, table, watcher, tmp_path):
    run = command("sweep", study, "--out", tmp_path / "out", "--jobs", 1)
    assert run.status == 0
    least = [line.split()[-2:] for line in run.out.partition("Least")[2].splitlines()[2:5]]
    assert least == [["50", "(150)"], ["100", "(250)"], ["100", "(250)"]]
    assert watcher.take().count(200) == 2  # The plain wall needs no more than 150 mm.

    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "<b>" not in page
    assert page.index("variants raise no flag") < page.index("<table") < page.index("<img")
    assert table(tmp_path / "out")[2]["variant"] == "'=poor <b>$\\x$"
    assert (tmp_path / "out/charts/steady.resistance.png").read_bytes().startswith(b"\x89PNG")
