"""The schema of a whole case."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PrivateAttr, ValidationError, field_validator

from coldbridge import limits
from coldbridge.case.checks import Check
from coldbridge.case.dotted_keys import apply_changes, walk_tables
from coldbridge.case.elements import Element
from coldbridge.case.environments import Environment
from coldbridge.case.library import library, resolve_material
from coldbridge.case.listing import listing
from coldbridge.case.materials import Contact, Material
from coldbridge.case.messages import validation_problems
from coldbridge.case.panel import Panel
from coldbridge.case.parameters import Formulas, evaluate_expressions
from coldbridge.case.presentation import Heading, Output
from coldbridge.case.settings import Accuracy, Bridge, HeatLoss, HeatPaths, Periodic, Thresholds, Transient
from coldbridge.case.shapes import SIDES, Block, DrawingImport, Layer, MeshImport, Point, Region
from coldbridge.case.table import DEFINED_NAMES, Conflicts, Table, normalise_key, normalise_name, optional, required
from coldbridge.errors import CaseError, Problem, suggest_name
from coldbridge.frozen import to_plain_data
from coldbridge.reading.toml_file import Document
from coldbridge.reading.units import Number

_GEOMETRIES = ("panel", "layers", "elements", "block", "drawing", "mesh")
"""The keys of which a case may have only one. Regions can be added to some of them, or stand alone."""
_HTML_ROW = '<tr><th style="text-align: left">{}</th><td style="text-align: left">{}</td></tr>'


class Case(Table):
    """One model, and what to compute for it.

    The keywords are the keys of a case file, with dictionaries for its tables and the same units.
    Bad input raises `CaseError`.
    """

    format: Literal[1] = optional("The version of the file format.", 1)
    title: str = optional("The title of the summary, the pictures and the report.", "")
    heading: Heading | None = optional("The project, client, author and date that the reports show.")
    parameters: dict[str, Number] = optional(
        'Named numbers. Any number in the case may be an expression of them, such as `"= core + 2 * skin"`.', {}
    )
    materials: dict[str, Material] = optional("The case's own materials. Other names come from the library.", {})
    environments: dict[str, Environment] = required("The boundary conditions, each with a name.", min_length=1)
    panel: Panel | None = optional("Geometry: a sandwich panel.")
    layers: tuple[Layer, ...] | None = optional(
        "Geometry: the layers of a wall, from inside to outside.", min_length=1, max_length=1000
    )
    elements: tuple[Element, ...] | None = optional(
        "Geometry: walls, roofs and floors along lines, joined where they meet.",
        min_length=1,
        max_length=limits.ELEMENTS,
    )
    block: Block | None = optional("Geometry: a hollow block.")
    regions: tuple[Region, ...] = optional(
        "Geometry: shapes, alone or painted over a panel, elements, a block or a drawing.",
        (),
        max_length=limits.REGIONS,
    )
    drawing: DrawingImport | None = optional("Geometry: a DXF drawing.")
    mesh: MeshImport | None = optional("Geometry: a Gmsh mesh.")
    contacts: tuple[Contact, ...] = optional("Thermal contact resistances between materials.", (), max_length=1000)
    probes: dict[str, Point] = optional(
        "Points at which to report the temperature: [x, y], [x, y, z], or [y] in layers.", {}, max_length=2000
    )
    transient: Transient | None = optional("Adds a transient (time-dependent) calculation.")
    periodic: Periodic | None = optional("Adds the response to a periodic change of temperature.")
    bridge: Bridge | None = optional("Adds the thermal transmittance ψ or χ of a thermal bridge.")
    heat_loss: HeatLoss | None = optional("Adds the heat loss through a given area.")
    heat_paths: HeatPaths | None = optional("Derives conductivities from a known thermal resistance.")
    checks: tuple[Check, ...] = optional("Adds checks against building codes.", ())
    flags: Thresholds = Field(default_factory=Thresholds, description="The thresholds at which a surface is flagged.")
    accuracy: Accuracy = Field(default_factory=Accuracy, description="The tolerances and limits of mesh refinement.")
    output: Output = Field(default_factory=Output, description="The settings of pictures, reports and files.")

    _document: Document | None = PrivateAttr(None)
    """The file that the case was read from."""
    _formulas: Formulas = PrivateAttr(default_factory=Formulas)
    """The expressions that its numbers came from."""

    def __init__(self, /, **keys: Any) -> None:
        keys = to_plain_data(keys)
        formulas = evaluate_expressions(Case, keys)
        token = DEFINED_NAMES.set(_defined_names(keys))
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise CaseError(*map(formulas.explain, validation_problems(error, Case.model_fields))) from None
        finally:
            DEFINED_NAMES.reset(token)
        self._formulas = formulas

    # Pydantic would otherwise call __init__ again from within its own validation.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @field_validator("materials", "environments", mode="before")
    @classmethod
    def _reject_duplicate_names(cls, tables: Any) -> Any:
        if not isinstance(tables, Mapping):
            return tables
        spellings: dict[str, str] = {}
        for name in tables:
            if spellings.setdefault(normalise_name(name), name) != name:
                raise ValueError(f'"{spellings[normalise_name(name)]}" and "{name}" are the same name; rename one')
        return {_normalise_side(name): table for name, table in tables.items()}

    def conflicts(self) -> Conflicts:
        if self.given(*_GEOMETRIES):
            yield from self.exactly_one(*_GEOMETRIES)
        elif not self.regions:
            yield "", f"the case needs a geometry: one of {', '.join(_GEOMETRIES)}, regions"
        if self.regions and (self.layers or self.mesh):
            yield "regions", "can be painted over a panel, a block or a drawing, but not over layers or a mesh"
        for side in SIDES:
            if (self.panel or self.layers or self.block) and side not in self.environments:
                yield "environments", f'needs "{side}", the environment on one face of the {self._kind()}'
        for index, element in enumerate(self.elements or ()):
            if not set(element.environments) <= self.environments.keys():
                yield f"elements.{index}", 'needs environments, since the case has not both "inside" and "outside"'
        for name, material in self.materials.items():
            if name not in library() and not material.is_complete:
                yield f"materials.{name}", "needs one of conductivity, cavity"
        pairs = [frozenset(contact.between) for contact in self.contacts]
        for index, pair in enumerate(pairs):
            if pair in pairs[:index]:
                yield f"contacts.{index}", "is given twice; keep one resistance for each pair"
        if self.panel or self.layers:
            yield from self.without_effect("on a panel or layers, which are their own reference", "bridge")
        for name in self.transient.reach if self.transient else ():
            if name in self.probes and name in self.environments:
                yield f"transient.reach.{name}", "names both a probe and an environment; rename the probe"
            elif name not in self.probes and name not in self.environments:
                advice = suggest_name(name, [*self.probes, *self.environments])
                yield f"transient.reach.{name}", f"is no probe or environment; {advice}"
        if all(environment.temperature is None for environment in self.environments.values()):
            yield "environments", "at least one needs a temperature; heat fluxes alone do not define a steady state"

    def material(self, name: str) -> Material:
        """Return the material of that name: the one that the case defines, or else the library's."""
        return resolve_material(self.materials, name)

    def with_values(self, changes: Mapping[str, Any]) -> "Case":
        """Return a copy with new values at dotted keys, such as `{"panel.core.thickness": 150}`. None removes a key.

        Expressions are computed anew, so a change of `parameters.NAME` moves all that depends on it.
        """
        try:
            copy = Case(**apply_changes(self._as_written(), changes))
        except CaseError as error:
            raise self._locate(error) from None
        copy._document = replace(self._document, sha256="") if self._document else None
        return copy

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> "Case":
        """Copy the case. Pydantic's own method would not check `update`, and would keep the hash of the old file."""
        return self.with_values(update) if update else super().model_copy(deep=deep)

    def _repr_html_(self) -> str:
        """Show the case in a notebook."""
        rows = "".join(_HTML_ROW.format(escape(key), escape(values)) for key, values in listing(self._as_written()))
        return f"<strong>{escape(self.title or 'Case')}</strong><table>{rows}</table>"

    def _as_written(self) -> dict[str, Any]:
        """Return the keys of the case as nested dictionaries, with its expressions in place of their values."""
        return self._formulas.restore(to_plain_data(self))

    def _kind(self) -> str:
        """Return the key of the geometry, or "drawn" if there are only regions."""
        return next(iter(self.given(*_GEOMETRIES)), "drawn")

    def _locate(self, error: CaseError) -> CaseError:
        """Add the file and the line to each problem. A missing file is a mistake at the key that names it."""
        missing = {str(path): key for key, path in self._files().items() if not os.path.isfile(path)}  # noqa: PTH113
        problems = [Problem(str(old), missing[old.file]) if old.file in missing else old for old in error.problems]
        return locate(CaseError(*problems), self._document)

    def _files(self) -> dict[str, Path]:
        """Return the files that the case names, by dotted key."""
        files = {f"{key}.file": getattr(table, "file", None) for key, table in walk_tables(self)}
        return {key: file for key, file in files.items() if file}

    def _digest(self) -> str:
        """Return the SHA-256 of the case file's text or, for a case built in code, of its values."""
        if self._document and self._document.sha256:
            return self._document.sha256
        return hashlib.sha256(self.model_dump_json(exclude_unset=True).encode()).hexdigest()


def locate(error: CaseError, document: Document | None) -> CaseError:
    """Add the file and the line to the problems that have none, and sort the problems by line."""
    if document is None:
        return error

    def add_place(problem: Problem) -> Problem:
        line = document.line_of(problem.key) if problem.key else None
        return problem if problem.file else replace(problem, file=str(document.path), line=line)

    return CaseError(*sorted(map(add_place, error.problems), key=lambda problem: problem.line or 0))


def _normalise_side(name: Any) -> Any:
    """Write `inside` and `outside` in lower case. All other names keep the user's spelling."""
    return normalise_name(name) if normalise_name(name) in SIDES else name


def _entries_at(table: Any, key: str) -> Iterator[Any]:
    """Yield the table or list at each spelling of `key`. The input is not validated yet, and may be malformed."""
    for name, value in table.items() if isinstance(table, Mapping) else ():
        if normalise_key(name) == key and isinstance(value, Mapping | list):
            yield value


def _names_in(tables: Iterable[Any]) -> list[str]:
    mappings = [table for table in tables if isinstance(table, Mapping)]
    return [_normalise_side(name) for table in mappings for name in table if isinstance(name, str)]


def _defined_names(keys: Mapping[str, Any]) -> dict[str, Iterable[str]]:
    """Collect the names of materials and environments from the raw input. The first spelling of each name wins."""
    path_lists = [paths for table in _entries_at(keys, "heat_paths") for paths in _entries_at(table, "paths")]
    on_paths = _names_in(path for paths in path_lists for path in paths)
    names = [*_names_in(_entries_at(keys, "materials")), *on_paths, *library(), "air"]
    first_spelling = {normalise_name(name): name for name in reversed(names)}
    materials = dict.fromkeys(first_spelling[normalise_name(name)] for name in names)
    environments = dict.fromkeys(_names_in(_entries_at(keys, "environments")))
    return {"material": materials, "environment": environments, "material or environment": environments | materials}
