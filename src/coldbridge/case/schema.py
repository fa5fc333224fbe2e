"""The case as a whole."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PrivateAttr, ValidationError, field_validator

from coldbridge import limits
from coldbridge.case.changes import changed, walk
from coldbridge.case.environments import Environment
from coldbridge.case.library import library, material_of
from coldbridge.case.listing import listing
from coldbridge.case.materials import Contact, Material
from coldbridge.case.messages import problems_of
from coldbridge.case.panel import Panel
from coldbridge.case.presentation import Heading, Output
from coldbridge.case.settings import Accuracy, Bridge, Check, HeatLoss, HeatPaths, Periodic, Thresholds, Transient
from coldbridge.case.shapes import SIDES, Block, DrawingImport, Layer, MeshImport, Point, Region
from coldbridge.case.table import DEFINED_NAMES, Table, folded, key_of
from coldbridge.errors import CaseError, Problem, suggestion
from coldbridge.frozen import plain
from coldbridge.reading.toml_file import Document

_BASES = ("panel", "layers", "block", "drawing", "mesh")
_LEFT = 'style="text-align: left"'


class Case(Table):
    """One model, and what to compute for it.

    The keywords are the keys of a case file, with dictionaries for its tables and the same units.
    Bad input raises `CaseError`.
    """

    format: Literal[1] = Field(1, description="The version of the file format.")
    title: str = Field("", description="Heads the summary, the picture and the report.")
    heading: Heading | None = Field(None, description="Project, client, author and date, for the reports.")
    materials: dict[str, Material] = Field({}, description="By name; other names come from the library.")
    environments: dict[str, Environment] = Field(min_length=1, description="By name.")
    panel: Panel | None = Field(None, description="Geometry: a sandwich panel.")
    layers: tuple[Layer, ...] | None = Field(
        None, min_length=1, max_length=1000, description="Geometry: a wall, from inside to outside."
    )
    block: Block | None = Field(None, description="Geometry: a hollow block.")
    regions: tuple[Region, ...] = Field(
        (), max_length=limits.REGIONS, description="Geometry: alone, or painted over a panel, block or drawing."
    )
    drawing: DrawingImport | None = Field(None, description="Geometry: a DXF file.")
    mesh: MeshImport | None = Field(None, description="Geometry: a Gmsh file.")
    contacts: tuple[Contact, ...] = Field((), max_length=1000, description="Resistances between materials.")
    probes: dict[str, Point] = Field(
        {}, max_length=2000, description="Points by name: [x, y], [x, y, z], or in layers [y]."
    )
    transient: Transient | None = Field(None, description="Adds a run through time.")
    periodic: Periodic | None = Field(None, description="Adds the periodic response.")
    bridge: Bridge | None = Field(None, description="Adds ψ or χ of a detail.")
    heat_loss: HeatLoss | None = Field(None, description="Adds the heat loss of an area.")
    heat_paths: HeatPaths | None = Field(None, description="Derives conductivities from a known R.")
    checks: tuple[Check, ...] = Field((), description="Adds checks against codes.")
    flags: Thresholds = Field(default_factory=Thresholds, description="The thresholds of the flags.")
    accuracy: Accuracy = Field(default_factory=Accuracy, description="Tolerances of the mesh.")
    output: Output = Field(default_factory=Output, description="Settings of pictures and files.")

    _document: Document | None = PrivateAttr(None)

    def __init__(self, /, **keys: Any) -> None:
        keys = plain(keys)
        token = DEFINED_NAMES.set(_defined_names(keys))
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise CaseError(*problems_of(error, Case.model_fields)) from None
        finally:
            DEFINED_NAMES.reset(token)

    # Pydantic would otherwise call __init__ again from within its own validation.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @field_validator("materials", "environments", mode="before")
    @classmethod
    def _one_spelling_each(cls, named: Any) -> Any:
        if not isinstance(named, Mapping):
            return named
        seen: dict[str, str] = {}
        for name in named:
            if seen.setdefault(folded(name), name) != name:
                raise ValueError(f'"{seen[folded(name)]}" and "{name}" are the same name; rename one')
        return {_canonical(name): value for name, value in named.items()}

    def conflicts(self) -> Iterable[tuple[str, str]]:
        if self.given(*_BASES):
            yield from self.exactly_one(*_BASES)
        elif not self.regions:
            yield "", f"the case needs a geometry: one of {', '.join(_BASES)}, regions"
        if self.regions and (self.layers or self.mesh):
            yield ("regions", "can be painted over a panel, a block or a drawing, but not over layers or a mesh")
        if self.panel or self.layers or self.block:
            for side in SIDES:
                if side not in self.environments:
                    yield "environments", f'needs "{side}", which a face of the {self.given(*_BASES)[0]} meets'
        for name, material in self.materials.items():
            if name not in library() and not material.given("conductivity", "cavity"):
                yield f"materials.{name}", "needs one of conductivity, cavity"
        pairs = [frozenset(contact.between) for contact in self.contacts]
        for index in (index for index, pair in enumerate(pairs) if pair in pairs[:index]):
            yield f"contacts.{index}", "is given twice; keep one resistance for each pair"
        if self.panel or self.layers:
            yield from self.without_effect("on a panel or layers, which are their own reference", "bridge")
        for name in self.transient.reach if self.transient else ():
            if name in self.probes and name in self.environments:
                yield f"transient.reach.{name}", "names both a probe and an environment; rename the probe"
            elif name not in self.probes and name not in self.environments:
                advice = suggestion(name, [*self.probes, *self.environments])
                yield f"transient.reach.{name}", f"is no probe or environment; {advice}"
        if all(environment.temperature is None for environment in self.environments.values()):
            yield "environments", "at least one needs a temperature; fluxes alone fix no steady state"

    def material(self, name: str) -> Material:
        """The material of that name: the case's own, or else the library's."""
        return material_of(self.materials, name)

    def with_values(self, changes: Mapping[str, Any]) -> "Case":
        """A copy with new values at dotted keys, such as `{"panel.core.thickness": 150}`. None removes a key."""
        try:
            copy = Case(**changed(self, changes))
        except CaseError as error:
            raise self._located(error) from None
        copy._document = self._document and replace(self._document, sha256="")
        return copy

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> "Case":
        """Pydantic's own would check nothing, and would keep the hash of a file that says something else."""
        return self.with_values(update) if update else super().model_copy(deep=deep)

    def _repr_html_(self) -> str:
        """For a notebook."""
        rows = (f"<tr><th>{escape(key)}</th><td>{escape(values)}</td></tr>" for key, values in listing(self))
        table = "".join(rows).replace("<th>", f"<th {_LEFT}>").replace("<td>", f"<td {_LEFT}>")
        return f"<strong>{escape(self.title or 'Case')}</strong><table>{table}</table>"

    def _kind(self) -> str:
        """The key of its geometry; "drawn" for regions alone."""
        return next(iter(self.given(*_BASES)), "drawn")

    def _located(self, error: CaseError) -> CaseError:
        """The error with the file and line of each of its keys."""
        missing = {str(path): key for key, path in self._files().items() if not os.path.isfile(path)}  # noqa: PTH113
        # A file that is not there is a mistake in the case that names it.
        problems = (
            Problem(str(problem), missing[problem.file]) if problem.file in missing else problem
            for problem in error.problems
        )
        return locate(CaseError(*problems), self._document)

    def _files(self) -> dict[str, Path]:
        """The files that the case names, by dotted key."""
        return {f"{key}.file": file for key, table in walk(self) if (file := getattr(table, "file", None))}

    def _digest(self) -> str:
        """SHA-256 of the case file's text or, for a case built in code, of its values."""
        if self._document and self._document.sha256:
            return self._document.sha256
        return hashlib.sha256(self.model_dump_json(exclude_unset=True).encode()).hexdigest()


def locate(error: CaseError, document: Document | None) -> CaseError:
    """Add the file and the line to those problems that have none."""
    if document is None:
        return error

    def placed(problem: Problem) -> Problem:
        line = document.line_of(problem.key) if problem.key else None
        return problem if problem.file else replace(problem, file=str(document.path), line=line)

    return CaseError(*sorted(map(placed, error.problems), key=lambda problem: problem.line or 0))


def _canonical(name: Any) -> Any:
    return folded(name) if folded(name) in SIDES else name


def _under(table: Any, key: str) -> Iterator[Any]:
    """What stands under each spelling of `key`, in a table that may be malformed."""
    for name, value in table.items() if isinstance(table, Mapping) else ():
        if key_of(name) == key and isinstance(value, Mapping | list):
            yield value


def _defined_names(keys: Mapping[str, Any]) -> dict[str, Iterable[str]]:
    def names(tables: Iterable[Any]) -> list[str]:
        mappings = [table for table in tables if isinstance(table, Mapping)]
        return [_canonical(name) for table in mappings for name in table if isinstance(name, str)]

    paths = [path for table in _under(keys, "heat_paths") for paths in _under(table, "paths") for path in paths]
    everything = [*names(_under(keys, "materials")), *names(paths), *library(), "air"]
    first_spelling = {folded(name): name for name in reversed(everything)}
    materials = dict.fromkeys(first_spelling[folded(name)] for name in everything)
    environments = dict.fromkeys(names(_under(keys, "environments")))
    return {"material": materials, "environment": environments, "material or environment": environments | materials}
