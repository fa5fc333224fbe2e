"""Read a study file, or a case file with `--vary`, and make a checked plan of it."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError

from coldbridge import limits
from coldbridge.case.loading import load_case, resolve_paths
from coldbridge.case.messages import validation_problems
from coldbridge.case.schema import Case, locate
from coldbridge.case.table import Table, find_name, normalise_name
from coldbridge.errors import CaseError, Problem, suggest_name
from coldbridge.frozen import to_plain_data
from coldbridge.reading.toml_file import Document, read_toml
from coldbridge.studies.conditions import read_condition
from coldbridge.studies.keys import build_variant, default_unit, find_mistyped_keys, read_values, split_option
from coldbridge.studies.sweep.plan import VARIANT, Axis, Least, Plan, build_axis, merge_changes

_MOST_EXAMPLES = 2000
"""The most variants that are tried in search of a valid one. This keeps the check of a very large sweep short."""


def _flatten(table: Any) -> Any:
    """Turn nested tables into dotted keys. A key whose dots are in quotes keeps its table whole."""
    if not isinstance(table, Mapping):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, Mapping) and value and "." not in key:
            flat |= {f"{key}.{rest}": leaf for rest, leaf in _flatten(value).items()}
        else:
            flat[key] = value
    return flat


_AS_LIST = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
_Conditions = Annotated[tuple[str, ...], Field(min_length=1), _AS_LIST]
_Values = Annotated[tuple[Any, ...], Field(min_length=1)]


class Variant(Table):
    """A named set of changes to the case."""

    name: str = Field(description="The name of its rows in tables, and of its line in charts.")
    based_on: str | None = Field(None, description="An earlier variant, whose changes come first.")
    set: Annotated[dict[str, Any], BeforeValidator(_flatten)] = Field({}, description="New values by dotted key.")


class LeastTable(Table):
    """A request for the least value of one varied key that meets each requirement."""

    key: str = Field(description="One of the varied keys.")
    until: dict[str, _Conditions] = Field(min_length=1, description="Conditions, by the requirement's name.")
    beyond: tuple[Any, ...] = Field((), max_length=1000, description="Values to try if no listed value is enough.")


class Study(Table):
    """A study file. Unlike a case file, it has the key `case`."""

    format: Literal[1] = Field(1, description="The version of the file format.")
    title: str = Field("", description="The title of the report; by default that of the case.")
    note: str = Field("", description="A paragraph for the report.")
    case: str = Field(description="The case file to start from, relative to the study file.")
    vary: Annotated[dict[str, _Values], BeforeValidator(_flatten)] = Field({}, description="Values by dotted key.")
    variants: tuple[Variant, ...] = Field((), description="Each variant is solved at every point of the grid.")
    least: LeastTable | None = Field(None, description="Adds a table of least values.")

    def conflicts(self) -> Iterable[tuple[str, str]]:
        earlier_names: dict[str, str] = {}
        for index, variant in enumerate(self.variants):
            if variant.based_on is not None and normalise_name(variant.based_on) not in earlier_names:
                advice = suggest_name(variant.based_on, earlier_names.values())
                yield f"variants.{index}.based_on", f'"{variant.based_on}" is not an earlier variant; {advice}'
            if normalise_name(variant.name) in earlier_names:
                yield f"variants.{index}.name", f'"{variant.name}" is given twice'
            earlier_names[normalise_name(variant.name)] = variant.name


def is_study(document: Document) -> bool:
    return any(find_name(key, document.data) for key in ("case", "vary", "variants"))


def load_plan(path: Path, options: Sequence[str]) -> Plan:
    """Read a study or a case, and check all that can be known before a solve. `options` are the `--vary` texts."""
    document = read_toml(path)
    folder = path.absolute().parent
    if not is_study(document):
        return _build_plan(Study(case=path.name), load_case(path), folder, options)
    try:
        study = _read_study(document.data)
        plan = _build_plan(study, load_case(path.parent / study.case.replace("\\", "/")), folder, options)
    except CaseError as error:
        raise locate(error, document) from None
    return replace(plan, warnings=(*document.warnings, *plan.warnings))


def plan_grid(case: Case, vary: Mapping[str, Any]) -> Plan:
    """Plan a sweep for the library. File names among the values are relative to the working directory."""
    return _build_plan(_read_study({"case": "sweep", "vary": to_plain_data(vary)}), case, Path.cwd(), ())


def _read_study(keys: Mapping[str, Any]) -> Study:
    try:
        return Study.model_validate(keys)
    except ValidationError as error:
        raise CaseError(*validation_problems(error)) from None


def _build_plan(study: Study, case: Case, folder: Path, options: Sequence[str]) -> Plan:
    grid = _read_grid(study, options)
    named = [_build_variant_axis(study.variants, folder)] if study.variants else []
    if not (grid or named):
        raise CaseError("nothing is varied; give --vary KEY=A,B,C, or a study file with [vary] or [[variants]]")
    title = study.title or case.title or Path(study.case).stem
    draft = Plan(title, case, (*named, *(build_axis(key, values, folder) for key, values in grid.items())))
    if (count := math.prod(draft.shape)) > limits.VARIANTS:
        raise CaseError(f"the sweep has {count:,} variants; the limit is {limits.VARIANTS:,}, so split it")
    _check_keys(draft, study)
    # The case itself may lack a varied key, so the units are read from a valid variant.
    example = _find_valid_variant(draft)
    axes = (*named, *(build_axis(key, values, folder, default_unit(example, key)) for key, values in grid.items()))
    least = _read_least(study.least, axes, example, folder) if study.least else None
    unused = () if named else case._formulas.unused_warnings(case.parameters)  # A named variant may use them.
    return Plan(title, case, axes, least, study.note, (*(case._document.warnings if case._document else ()), *unused))


def _read_grid(study: Study, options: Sequence[str]) -> dict[str, Sequence[Any]]:
    """Return the values of each varied key. A `--vary` replaces the study's values for the same key."""
    from_options: dict[str, Sequence[Any]] = {}
    for option in options:
        key, text = split_option(option, "KEY=A,B,C")
        if find_name(key, from_options):
            raise CaseError(Problem("is varied twice; list all its values in one --vary", key))
        if not (values := read_values(text)):
            raise CaseError(Problem("needs at least one value", key))
        from_options[find_name(key, study.vary) or key] = values
    return {**study.vary, **from_options}


def _build_variant_axis(variants: Sequence[Variant], folder: Path) -> Axis:
    indices = {normalise_name(variant.name): index for index, variant in enumerate(variants)}
    changes = [resolve_paths(variant.set, folder) for variant in variants]
    families = list(range(len(variants)))
    for index, variant in enumerate(variants):
        if variant.based_on is not None:
            parent = indices[normalise_name(variant.based_on)]
            changes[index] = merge_changes(changes[parent], changes[index])
            families[index] = families[parent]
    return Axis(VARIANT, "", tuple(variant.name for variant in variants), tuple(changes), tuple(families))


def _check_keys(plan: Plan, study: Study) -> None:
    """Refuse mistyped keys. A key of the grid need only fit one named variant: a plain panel has no member to vary."""
    variants = plan.axes[0].changes if study.variants else ({},)
    grid = plan.axes[1:] if study.variants else plan.axes
    grid_values = [axis.values for axis in grid]
    # A variant inherits the mistakes of the one that it is based on. Each is reported only where it comes first.
    problems: dict[Problem, Problem] = {}
    for index, changes in enumerate(variants):
        for problem in find_mistyped_keys(plan.case, changes, grid_values):
            problems.setdefault(problem, replace(problem, key=f"variants.{index}.set.{problem.key}"))
    if problems:
        raise CaseError(*problems.values())
    first_point = merge_changes(*(axis.changes[0] for axis in grid))
    for changes in variants:
        mistakes = find_mistyped_keys(plan.case, merge_changes(changes, first_point), [*grid_values, variants])
        if not mistakes:
            return
    prefix = "vary." if study.vary else ""
    raise CaseError(*(replace(problem, key=prefix + problem.key) for problem in mistakes))


def _find_valid_variant(plan: Plan) -> Case:
    """Return a valid variant. If all were tried and none is valid, the whole sweep is wrong: raise the first error."""
    first_error = None
    stride = math.ceil(len(plan) / _MOST_EXAMPLES)
    for point in itertools.islice(plan.points(), 0, None, stride):
        try:
            return build_variant(plan.case, plan.changes(point))
        except CaseError as error:
            first_error = first_error or error
    if first_error and stride == 1:
        raise first_error
    return plan.case


def _read_least(table: LeastTable, axes: Sequence[Axis], example: Case, folder: Path) -> Least:
    keys = [axis.key for axis in axes]
    if (key := find_name(table.key, keys)) is None:
        raise CaseError(Problem(f'"{table.key}" is not varied; {suggest_name(table.key, keys)}', "least.key"))
    axis = axes[keys.index(key)]
    if not axis.is_numeric:
        raise CaseError(Problem(f'"{key}" must have only numbers as its values', "least.key"))
    beyond = build_axis(key, table.beyond, folder, default_unit(example, key))
    rising = (max(axis.values), *beyond.values)
    if not beyond.is_numeric or any(later <= earlier for earlier, later in itertools.pairwise(rising)):
        raise CaseError(Problem(f"must be numbers that rise, all above {rising[0]:g}", "least.beyond"))
    requirements = {
        name: tuple(read_condition(condition, example, f"least.until.{name}") for condition in conditions)
        for name, conditions in table.until.items()
    }
    return Least(keys.index(key), beyond, requirements)
