"""From a study file, or a case file and `--vary`, to a checked plan."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError

from coldbridge import limits
from coldbridge.case.loading import anchored, load_case
from coldbridge.case.messages import problems_of
from coldbridge.case.schema import Case, locate
from coldbridge.case.table import Table, find_name, folded
from coldbridge.errors import CaseError, Problem, suggestion
from coldbridge.frozen import plain
from coldbridge.reading.toml_file import Document, read_toml
from coldbridge.studies.conditions import read_condition
from coldbridge.studies.keys import mistyped_keys, read_values, split_option, variant_of
from coldbridge.studies.sweep.plan import VARIANT, Axis, Least, Plan, axis_of, merged

_TRIED_FOR_AN_EXAMPLE = 2000


def _dotted(table: Any) -> Any:
    """Nested tables as dotted keys. A key that has its dots in quotes keeps its table whole."""
    if not isinstance(table, Mapping):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, Mapping) and value and "." not in key:
            flat |= {f"{key}.{rest}": leaf for rest, leaf in _dotted(value).items()}
        else:
            flat[key] = value
    return flat


_Values = Annotated[tuple[Any, ...], Field(min_length=1)]
_Conditions = Annotated[
    tuple[str, ...], Field(min_length=1), BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]


class Variant(Table):
    """A named set of changes to the case."""

    name: str = Field(description="Heads its rows and its line in the charts.")
    based_on: str | None = Field(None, description="An earlier variant, whose changes come first.")
    set: Annotated[dict[str, Any], BeforeValidator(_dotted)] = Field({}, description="New values by dotted key.")


class LeastTable(Table):
    """The least value of one varied key that meets each requirement."""

    key: str = Field(description="One of the varied keys.")
    until: dict[str, _Conditions] = Field(min_length=1, description="Conditions, by the requirement's name.")
    beyond: tuple[Any, ...] = Field((), max_length=1000, description="Tried where no listed value will do.")


class Study(Table):
    """A study file. The key `case` tells it from a case file."""

    format: Literal[1] = Field(1, description="The version of the file format.")
    title: str = Field("", description="Heads the report; by default the case's.")
    note: str = Field("", description="A paragraph for the report.")
    case: str = Field(description="The case file to start from, relative to the study file.")
    vary: Annotated[dict[str, _Values], BeforeValidator(_dotted)] = Field({}, description="Values by dotted key.")
    variants: tuple[Variant, ...] = Field((), description="Each is solved at every point of the grid.")
    least: LeastTable | None = Field(None, description="Adds a table of least values.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        names: dict[str, str] = {}
        for index, variant in enumerate(self.variants):
            if variant.based_on is not None and folded(variant.based_on) not in names:
                advice = suggestion(variant.based_on, names.values())
                yield f"variants.{index}.based_on", f'"{variant.based_on}" is not an earlier variant; {advice}'
            if folded(variant.name) in names:
                yield f"variants.{index}.name", f'"{variant.name}" is given twice'
            names[folded(variant.name)] = variant.name


def is_study(document: Document) -> bool:
    return any(find_name(key, document.data) for key in ("case", "vary", "variants"))


def load_plan(path: Path, options: Sequence[str]) -> Plan:
    """Read and check everything that can be known before a solve. `options` are the `--vary`s."""
    document, folder = read_toml(path), path.absolute().parent
    if not is_study(document):
        return _plan(Study(case=path.name), load_case(path), folder, options)
    try:
        study = Study.model_validate(document.data)
    except ValidationError as error:
        raise locate(CaseError(*problems_of(error)), document) from None
    case = load_case(path.parent / study.case.replace("\\", "/"))
    try:
        plan = _plan(study, case, folder, options)
    except CaseError as error:
        raise locate(error, document) from None
    return replace(plan, warnings=(*document.warnings, *plan.warnings))


def plan_of(case: Case, vary: Mapping[str, Any]) -> Plan:
    """Files among the values are taken from the working directory."""
    try:
        study = Study.model_validate({"case": "sweep", "vary": plain(vary)})
    except ValidationError as error:
        raise CaseError(*problems_of(error)) from None
    return _plan(study, case, Path.cwd(), ())


def _plan(study: Study, case: Case, folder: Path, options: Sequence[str]) -> Plan:
    grid = _grid(study, options)
    named = [_named_axis(study.variants, folder)] if study.variants else []
    if not (grid or named):
        raise CaseError("nothing is varied; give --vary KEY=A,B,C, or a study file with [vary] or [[variants]]")
    title = study.title or case.title or Path(study.case).stem
    plan = Plan(title, case, (*named, *(axis_of(key, values, folder) for key, values in grid.items())))
    if (count := math.prod(plan.shape)) > limits.VARIANTS:
        raise CaseError(f"the sweep has {count:,} variants; the limit is {limits.VARIANTS:,}, so split it")
    _check_keys(plan, study)
    example = _example(plan)
    axes = (*named, *(axis_of(key, values, folder, example) for key, values in grid.items()))
    least = _least(study.least, axes, example, folder) if study.least else None
    warnings = case._document.warnings if case._document else ()
    return replace(plan, axes=axes, least=least, note=study.note, warnings=warnings)


def _grid(study: Study, options: Sequence[str]) -> dict[str, list[Any]]:
    """A `--vary` replaces the study's values of the same key."""
    grid = {key: list(values) for key, values in study.vary.items()}
    given: list[str] = []
    for option in options:
        key, written = split_option(option, "KEY=A,B,C")
        if find_name(key, given):
            raise CaseError(Problem("is varied twice; list all its values in one --vary", key))
        if not (values := read_values(written)):
            raise CaseError(Problem("needs at least one value", key))
        given.append(key)
        grid[find_name(key, grid) or key] = values
    return grid


def _named_axis(variants: Sequence[Variant], folder: Path) -> Axis:
    places = {folded(variant.name): index for index, variant in enumerate(variants)}
    changes: list[dict[str, Any]] = []
    families: list[int] = []
    for index, variant in enumerate(variants):
        parent = None if variant.based_on is None else places[folded(variant.based_on)]
        changes.append(merged({} if parent is None else changes[parent], anchored(variant.set, folder)))
        families.append(index if parent is None else families[parent])
    return Axis(VARIANT, tuple(variant.name for variant in variants), tuple(changes), families=tuple(families))


def _check_keys(plan: Plan, study: Study) -> None:
    """A key of the grid need only fit one of the named variants: a plain panel has no member to vary."""
    named = plan.axes[0].changes if study.variants else ({},)
    grid = plan.axes[1:] if study.variants else plan.axes
    names = [axis.values for axis in grid]
    problems: dict[Problem, Problem] = {}
    for index, changes in enumerate(named):
        for problem in mistyped_keys(plan.case, changes, names):
            problems.setdefault(problem, replace(problem, key=f"variants.{index}.set.{problem.key}"))
    if problems:
        raise CaseError(*problems.values())
    first = merged(*(axis.changes[0] for axis in grid))
    names.append(named)
    if all(mistyped_keys(plan.case, merged(changes, first), names) for changes in named):
        found = mistyped_keys(plan.case, merged(named[-1], first), names)
        raise CaseError(*(replace(problem, key=f"vary.{problem.key}") if study.vary else problem for problem in found))


def _example(plan: Plan) -> Case:
    """A valid variant. Where there is none, the fault is not one variant's."""
    first_error = None
    for point in _spread(plan):
        try:
            return variant_of(plan.case, plan.changes(point))
        except CaseError as error:
            first_error = first_error or error
    if first_error and len(plan) <= _TRIED_FOR_AN_EXAMPLE:
        raise first_error
    return plan.case


def _spread(plan: Plan) -> Iterator[tuple[int, ...]]:
    return itertools.islice(plan.points(), 0, None, -(-len(plan) // _TRIED_FOR_AN_EXAMPLE))


def _least(table: LeastTable, axes: Sequence[Axis], example: Case, folder: Path) -> Least:
    keys = [axis.key for axis in axes]
    if (key := find_name(table.key, keys)) is None:
        raise CaseError(Problem(f'"{table.key}" is not varied; {suggestion(table.key, keys)}', "least.key"))
    axis, beyond = axes[keys.index(key)], axis_of(key, list(table.beyond), folder, example)
    if not axis.is_numeric:
        raise CaseError(Problem(f'"{key}" must have only numbers as its values', "least.key"))
    rising = (max(axis.values), *beyond.values)
    if not beyond.is_numeric or any(later <= earlier for earlier, later in itertools.pairwise(rising)):
        raise CaseError(Problem(f"must be numbers that rise from above {rising[0]:g}", "least.beyond"))
    requirements = {
        name: tuple(read_condition(condition, example, f"least.until.{name}") for condition in conditions)
        for name, conditions in table.until.items()
    }
    return Least(keys.index(key), beyond, requirements)
