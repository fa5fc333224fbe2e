"""The rows of DIN 4108-2: f_Rsi at the code's own temperatures, and the least R of each element."""

from collections.abc import Iterator

from coldbridge.assessment.check_rows import Row, judge, leave_out, surface_conditions
from coldbridge.assessment.sections import PlainSection, plain_sections
from coldbridge.bridges.comparison import ComparedSolution
from coldbridge.errors import CaseError, Problem
from coldbridge.i18n import translate
from coldbridge.physics import codes
from coldbridge.physics.media import Materials
from coldbridge.physics.prescriptions import Prescription, Role


def temperature_factor(solution: ComparedSolution, prescription: Prescription) -> Iterator[Row]:
    """Judge f_Rsi = (θ_si − θ_e)/(θ_i − θ_e) of each room. θ_e is the outdoor air's, also beside a cellar."""
    check, state = prescription.check, prescription.surface
    design = codes.design_temperature(check, "outdoor")
    assert design
    outdoors = [state.airs[name] for name, role in prescription.roles.items() if role == "outdoor"]
    outdoor = min(outdoors, default=design.value)
    for room in prescription.rooms:
        if state.airs[room] <= outdoor:
            key = f"checks.{solution.model.checks.index(prescription)}.temperatures"
            raise CaseError(Problem(f"must leave {room} warmer than the outdoor air, or there is no f_Rsi", key))
        surface = solution.references[state.name].surfaces[room]
        yield judge(
            prescription,
            room,
            codes.limit(check, "min_temperature_factor"),
            (surface.lowest_from_airs - outdoor) / (state.airs[room] - outdoor),
            surface_resistance=codes.MOULD_SURFACE_RESISTANCE if room in state.film_rooms else None,
            surface_temperature=surface.lowest_from_airs,
            **surface_conditions(prescription, room),
        )


def element_resistance(solution: ComparedSolution, prescription: Prescription) -> Iterator[Row]:
    """Judge the R of each element of the envelope, between its frames and without its films."""
    if not prescription.rooms:
        return
    check = prescription.check
    rows: dict[tuple[str, float, float], Row] = {}
    for section, room, beyond in _envelope(solution, prescription):
        is_massive = False if section.is_framed else _is_massive(section, solution.model.materials)
        position = _position(section, beyond, prescription, is_detail=solution.profile is None)
        if position == "on soil" or (position == "over a cellar" and is_massive is None):
            is_massive = True
        limit = codes.limit(check, "min_resistance", is_massive, position=position, framed=section.is_framed)
        assert limit
        profile = section.profile
        resistance = round(profile.resistance - sum(profile.surface_resistances), 9)  # so like elements share a row
        details = {"quantity": "element_resistance", "section": section.name}
        conditions = translate("{layers}, without surface resistances", layers=section.name)
        row = judge(prescription, room, limit, resistance, conditions=conditions, **details)
        rows.setdefault((room, resistance, limit.value), row)
    yield from rows.values() or [leave_out(prescription, "element-resistance")]
    if any(element.is_window for element in solution.flanking_elements):
        yield leave_out(prescription, "windows")
    yield leave_out(prescription, "the-rest")


def mean_resistance(solution: ComparedSolution, prescription: Prescription) -> Iterator[Row]:
    """Judge the R of each framed or light element with its frames, and without its films."""
    limit = codes.limit(prescription.check, "min_mean_resistance")
    for section, room, _ in _envelope(solution, prescription):
        is_light = not _is_massive(section, solution.model.materials)
        if section.is_on_ground or not (section.is_framed or is_light):
            continue
        if section.resistance:
            resistance = section.resistance - sum(section.profile.surface_resistances)
            conditions = translate("{layers} with its bridges, without surface resistances", layers=section.name)
            yield judge(prescription, room, limit, resistance, section=section.name, conditions=conditions)
        elif section.is_framed or solution.model.geometry.module:
            yield leave_out(prescription, "mean-resistance")


def _envelope(solution: ComparedSolution, prescription: Prescription) -> Iterator[tuple[PlainSection, str, Role]]:
    """Yield each section between a heated room and a colder space, with that room and the role of that space."""
    for section in plain_sections(solution):
        for room, other in (section.between, section.between[::-1]):
            if room in prescription.rooms and prescription.roles[other] not in ("heated", "warm"):
                yield section, room, prescription.roles[other]


def _position(section: PlainSection, beyond: Role, prescription: Prescription, *, is_detail: bool) -> str:
    """Say where an element lies, in the words of `codes.toml`. A detail has elements of more than one kind."""
    check = prescription.check
    if section.is_on_ground:
        return "on soil"
    if beyond == "loft" and (is_detail or check.element == "roof"):
        return "under a loft"
    if check.element == "floor":
        return "over outside air" if beyond == "outdoor" else "over a cellar"
    return "over a cellar" if beyond == "cellar" and is_detail else "elsewhere"


def _is_massive(section: PlainSection, materials: Materials) -> bool | None:
    """Tell whether an element is massive by its mass per area, or return None if the densities leave that open."""
    wall = section.profile.wall
    slabs = [slab for slab in wall.slabs if slab.weight and not (slab.medium.cavity or slab.is_contact)]
    densities = {name: materials[name].density for name in wall.materials if materials.knows(name)}
    if sum((densities.get(slab.medium.name) or 0) * slab.thickness for slab in slabs) >= codes.MASSIVE_WEIGHT:
        return True
    return False if all(densities.get(slab.medium.name) for slab in slabs) else None
