"""The flanking elements of one 2D section: their U-values and lengths, and what its geometry leaves in doubt."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import get_args

import numpy as np

from coldbridge.bridges.balance import check_against_field, excess_along
from coldbridge.bridges.coverage import propose, uncovered_doubts
from coldbridge.bridges.elements import Account, Doubt, FlankingElement
from coldbridge.bridges.finding import find_limbs
from coldbridge.bridges.lengths import End, Lengths
from coldbridge.bridges.limbs import LEAST_ELEMENT, Limb
from coldbridge.bridges.outline import Face, Outline
from coldbridge.bridges.pieces import piece_reference, slice_of
from coldbridge.bridges.soil import ground_doubts, on_ground
from coldbridge.case.environments import coefficient_from_resistance
from coldbridge.case.settings import Dimensions
from coldbridge.fem.readings import Readings
from coldbridge.geometry.layout import Layout
from coldbridge.i18n import Notice, translate
from coldbridge.physics.layers import Profile, Slab, Wall, insert_contacts, steady_profile
from coldbridge.solving.model import Model
from coldbridge.solving.on_mesh import Meshed
from coldbridge.solving.references import ReferenceModel

_WINDOW_THICKNESS, _WINDOW_RATIO = 80.0, 2.0
"""An element this thin, mm, with so many times the U-value of the wall in line with it, looks like glazing."""


class Section:
    """A 2D detail, or a section through a 3D one. `name` starts the names of its reference models."""

    def __init__(self, name: str, model: Model, meshed: Meshed, with_pieces: bool) -> None:
        self.name, self.model, self.meshed, self._with_pieces = name, model, meshed, with_pieces
        self.outline = Outline(meshed.mesh)
        self._declared = model.geometry.body.elements if isinstance(model.geometry.body, Layout) else ()
        self.limbs = find_limbs(self.outline, model.sides.by_warmth, self._declared)
        self._lengths = Lengths(self.outline, self.limbs, model.conditions)
        self._ends = {
            limb: {dimensions: self._lengths.ends(limb, dimensions) for dimensions in get_args(Dimensions)}
            for limb in self.limbs
            if limb.kind != "partition"
        }
        self.elements: list[FlankingElement] = []
        for limb in self._ends:
            self.elements.append(self._measured(self.element_of(limb, str(len(self.elements)))))

    def element_of(self, limb: Limb, label: str, start: float | None = None) -> FlankingElement:
        """Give a limb its layers' steady state and the pieces that it needs. A period begins at `start`, mm."""
        element, run = FlankingElement(limb, self._profile(limb)), limb.run
        if limb.twin:
            return replace(element, piece=next(twin.piece for twin in self.elements if twin.limb is limb.twin))
        if not (self._with_pieces and element.width) or element.is_on_ground:
            return element
        name, mesh = f"{self.name}, element {label}", self.meshed.mesh
        if limb.window:
            return replace(element, piece=piece_reference(name, self.model, self.meshed, limb.window, False))
        start = max(min(run.midway, run.length - run.pitch), 0) if start is None else start
        period = slice_of(mesh, limb, start, start + run.pitch)
        element = replace(element, piece=piece_reference(name, self.model, self.meshed, period, True))
        if limb.is_at_cut and run.midway:
            bay = slice_of(mesh, limb, 0, run.midway)
            return replace(element, end_piece=piece_reference(f"{name}, end", self.model, self.meshed, bay, True))
        return element

    def _profile(self, limb: Limb) -> Profile:
        """Solve a limb's layers, with the surface resistances that its faces have in the model, and no source."""
        conditions = []
        for air in limb.airs:
            assert air
            condition = self.model.conditions[air.name]
            if air.resistance is not None:
                condition = condition.with_coefficient(coefficient_from_resistance(air.resistance))
            conditions.append(condition)
        media, slabs = dict(zip(self.meshed.mesh.materials, self.meshed.physics.media, strict=True)), []
        # A floor that is bare soil keeps a trace of it, since a wall needs one layer.
        layers = (limb.layers[:-1] or [(limb.layers[0][0], 1e-6)]) if limb.kind == "ground" else limb.layers
        for material, thickness in layers:
            across = float(limb.frame.across**2 @ media[material].conductivity[:2])
            medium = replace(media[material].with_conductivity(across), source=0.0, varying_source=None)
            slabs.append(Slab(medium, thickness / 1000))
        return steady_profile(Wall(insert_contacts(slabs, self.model.materials), *conditions))

    def _measured(self, element: FlankingElement) -> FlankingElement:
        element = replace(element, extents=self._lengths.extents(element.limb))
        if element.is_on_ground and element.extents:
            return on_ground(element, self._ends[element.limb]["overall-internal"], self.model)
        return element

    def references(self) -> list[ReferenceModel]:
        pieces = [piece for element in self.elements for piece in (element.piece, element.end_piece) if piece]
        return list(dict.fromkeys(pieces))

    def account(self, dimensions: Dimensions, solved: Mapping[str, Readings], field: Readings | None = None) -> Account:
        """Return the terms and the doubts. With the section's own solved `field`, test the elements against it."""
        elements = [replace(element, solved=solved) for element in self.elements]
        terms = [term for element in elements for term in element.terms(dimensions)]
        if field is None:
            return Account(elements, terms)
        doubts = [*self._unconfirmed(), *self._unexplained()]
        doubts += [doubt for element in elements for doubt in self._doubts(element)]
        doubts += uncovered_doubts(self.outline, elements, self.model.sides.by_warmth)
        crossed = {limb for ends in self._ends.values() for end in ends["external"] if end for limb in end.passed}
        field_doubts, warnings = check_against_field(elements, self.limbs, crossed, field, self.model.sides.by_warmth)
        warnings += [warning for element in elements for warning in self._assumptions(element, elements)]
        excess = [excess_along(element, field) for element in elements if element.extents]
        doubts = doubts or field_doubts
        proposal = list(propose(self.outline, self.limbs, elements, self.model, dimensions)) if doubts else []
        return Account(elements, terms, doubts, warnings, excess, proposal)

    def _doubts(self, element: FlankingElement) -> Iterator[Doubt]:
        limb = element.limb
        if not element.extents:
            reason = translate("It is not clear where this flanking element ends: “{element}”.", element=element.name)
            yield Doubt(element.between, reason)
        elif element.is_on_ground:
            yield from ground_doubts(element)
        elif not element.is_window:
            ends = [end for end in self._ends[limb]["internal"] if end]
            if not limb.is_at_cut and sum(isinstance(end.neighbour, Face) for end in ends) == 1:
                reason = translate(
                    "The flanking element “{element}” does not run on unchanged to a cut that is square to its faces.",
                    element=element.name,
                )
                yield Doubt(element.between, reason)
            # How far the junction reaches into the element. It must be the smaller part, and no longer than an element.
            depth = min(max(-start, end - limb.run.length) for start, end, _ in element.extents.values())
            if depth > min(limb.full_length, limb.run.length if limb.is_at_cut else np.inf):
                reason = translate(
                    "The flanking element “{element}” is regular for only {regular:.4g mm}, and {rest:.4g mm} of it is "
                    "not. Its studs may not repeat, or its cut may be too near.",
                    element=element.name,
                    regular=limb.run.length,
                    rest=depth,
                )
                yield Doubt(element.between, reason)

    def _unconfirmed(self) -> Iterator[Doubt]:
        """Doubt each declared element between two airs that has no plain part in the model."""
        for strip in self._declared:
            airs = {air.name for air in strip.airs} & self.model.sides.airs.keys()
            is_found = any(limb.kind != "partition" and limb.lies_in(strip) for limb in self.limbs)
            if len(airs) == 2 and not is_found:
                reason = translate(
                    "The element “{element}” is too short, or other parts cover it: nowhere does it run plain from air "
                    "to air.",
                    element=strip.name or strip.key,
                )
                yield Doubt(airs, reason)

    def _unexplained(self) -> Iterator[Doubt]:
        """Doubt each air that meets no element, and each cut from air to air at which no element ends."""
        ends: list[End | None] = [end for ends in self._ends.values() for end in ends["external"]]
        reached = [end.neighbour for end in ends if end]
        for face in self.outline.faces:
            airs = {beside.air.name for beside in self.outline.beside(face) if beside.air}
            if face.air is None and len(airs & self.model.sides.airs.keys()) == 2 and face not in reached:
                reason = translate(
                    "No flanking element ends at the cut at {point:.6g mm}.", point=face.ends.mean(axis=0).round(1)
                )
                yield Doubt(airs, reason)
        for air in self.model.sides.airs:
            if not any(air in element.between for element in self.elements):
                yield Doubt([air], translate('No flanking element meets the environment "{name}".', name=air))

    def _assumptions(self, element: FlankingElement, elements: list[FlankingElement]) -> Iterator[Notice]:
        """Warn of what was taken for an element, where the model cannot confirm it."""
        limb = element.limb
        if limb.run.is_assumed:
            yield Notice(
                "pitch-assumed",
                "Only one stud shows in the flanking element “{element}”, so its cut was taken to lie midway between "
                "two. If it does not, draw a second stud.",
                element=element.name,
            )
        if limb.is_at_cut and limb.run.starts_in_stud:
            yield Notice(
                "cut-through-stud",
                "The cut runs through a stud or a rib of the flanking element “{element}”. One whole period was solved "
                "and subtracted. Check that pitch, or cut midway between two.",
                element=element.name,
            )
        for end in self._ends[limb]["internal"] if limb.kind == "element" else ():
            later = [other.limb for other in elements[elements.index(element) :] if other.limb.kind == "element"]
            if end and end.neighbour in later and (step := limb.step_to(end.neighbour)) > LEAST_ELEMENT:
                yield Notice(
                    "step-in-junction",
                    "The step of {step:.4g mm} at {point:.6g mm} has no plain part, so it counts as part of the "
                    "bridge. To subtract it as a wall, list the flanking elements.",
                    step=step,
                    point=limb.frame.point(end.distance, 0).round(),
                )
        walls = [wall for wall in elements if wall.limb.kind == "element" and wall.limb.is_in_line_with(limb)]
        is_thin = limb.kind == "element" and limb.thickness < _WINDOW_THICKNESS
        if is_thin and any(element.u_value > _WINDOW_RATIO * wall.u_value for wall in walls):
            yield Notice(
                "window-not-marked",
                "The flanking element “{element}” is subtracted as plain layers, so any frame round it counts as part "
                "of the bridge. If it is a window or a door, give its air window = true.",
                element=element.name,
            )
