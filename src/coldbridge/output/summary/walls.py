"""Layers, air, blocks and expanded metal."""

from collections.abc import Iterator

from coldbridge.assessment.steady import Figures
from coldbridge.output.summary.numbers import MISSING, fixed, given, point, significant
from coldbridge.output.summary.parts import Section, Table
from coldbridge.output.summary.view import View

_MOST_CAVITIES = 12


def wall_sections(view: View) -> Iterator[Section]:
    figures = view.figures
    if layered := figures.get("layered"):
        yield _layers(view, layered)
        if view.dimension > 1:
            yield _clear_section(view, layered)
        if air := layered.get("moving_air"):
            yield _moving_air(view, air)
    if loss := figures.get("heat_loss"):
        yield _heat_loss(loss)
    if paths := figures.get("heat_paths"):
        rows = [(name, f"λ = {significant(each)} W/(m·K)") for name, each in paths["conductivities"].items()]
        yield Section("details", f"Conductivities from R = {given(paths['resistance'])} m²·K/W by heat paths", rows)
    if block := figures.get("block"):
        yield _block(block)
    if cavities := view.steady.get("cavities"):
        yield _cavities(view, cavities)
    if sheets := [(name, _sheet(each)) for name, each in figures["materials"].items() if "solid_fraction" in each]:
        yield Section("details", "Expanded metal", sheets)


def _layers(view: View, layered: Figures) -> Section:
    temperatures, total = layered["interface_temperatures"], layered["resistance"]
    rows = [
        (
            layer["material"],
            given(layer["thickness"]),
            significant(layer["conductivity"]),
            fixed(layer["resistance"], 3),
            fixed(100 * layer["share"], 1),
            fixed(layer["thermal_inertia"], 2),
            f"{view.degrees(temperatures[index])} to {view.degrees(temperatures[index + 1])}",
        )
        for index, layer in enumerate(layered["layers"])
    ]
    inner, outer = (
        (name, "", "", fixed(film, 3), fixed(100 * film / total, 1), "", "")
        for name, film in zip(("inner film", "outer film"), layered["surface_resistances"], strict=True)
    )
    depth = given(sum(layer["thickness"] for layer in layered["layers"]))
    whole = ("Total", depth, "", fixed(total, 3), "100.0", fixed(layered["thermal_inertia"], 2), "")
    heads = ("Layer", "mm", "λ, W/(m·K)", "R, m²·K/W", "% of R", "D", "Faces, °C")
    notes = []
    if reduced := [layer for layer in layered["layers"] if layer["counted"] < 1]:
        share = significant(100 * reduced[0]["counted"], 2)
        notes.append(f"Ventilation: from {reduced[0]['material']} outward, {share} % of R counts (ISO 6946).")
    if "moving_air" in layered:
        notes.append("This total is for still air; the R and U above include the heat that the air carries.")
    tables = [Table(heads, [inner, *rows, outer, whole], range(1, 7))]
    if view.dimension == 1:
        return Section("details", "Layers", tables=tables, notes=notes)
    return Section("details", "Layers of the clear section", tables=tables, notes=notes, only_in="report")


def _clear_section(view: View, layered: Figures) -> Section:
    shares = ", ".join(f"{each['material']} {fixed(100 * each['share'], 0)} %" for each in layered["layers"])
    inertia = "" if layered["thermal_inertia"] is None else f", D = {fixed(layered['thermal_inertia'], 2)}"
    rows = [
        ("Layers", f"R = {significant(layered['resistance'])} m²·K/W{inertia}; {shares}"),
        ("Faces and joints", f"{', '.join(map(view.degrees, layered['interface_temperatures']))} °C"),
    ]
    return Section("details", "Clear section", rows, only_in="terminal")


def _moving_air(view: View, air: Figures) -> Section:
    inlet, outlet, mean = (view.temperature(air[f"{key}_temperature"]) for key in ("inlet", "outlet", "mean"))
    flows = {
        "Conducted from inside": "conducted_in",
        "Conducted to outside": "conducted_out",
        "Carried by the air": "carried",
    }
    rows = [(label, f"{significant(air[key], most=3)} W/m²") for label, key in flows.items()]
    return Section("details", "Moving air", [("Air", f"enters at {inlet}, leaves at {outlet}; mean {mean}"), *rows])


def _heat_loss(loss: Figures) -> Section:
    terms = (
        f"{given(loss['area'])} m² at {significant(loss['temperature_difference'])} K",
        f"add-ons {given(100 * loss['add_on'])} %",
        f"position factor {given(loss['position_factor'])}",
    )
    label = "Heat loss" if loss["heat_flow"] >= 0 else "Heat gain"
    rows = [(label, f"{significant(abs(loss['heat_flow']))} W"), ("For", ", ".join(terms))]
    return Section("details", f"{label} of the wall", rows)


def _block(block: Figures) -> Section:
    rows = [("Solid fraction", f"{fixed(100 * block['solid_fraction'], 1)} %")]
    if block["effective_conductivity"]:
        rows.append(("Effective conductivity", f"{significant(block['effective_conductivity'])} W/(m·K)"))
    names, verdicts = {"shell": "along the side shell", "webs": "through the webs"}, {True: "yes", False: "no"}
    routes = [
        (names[name], fixed(each["length"], 0), significant(each["resistance"]), verdicts.get(each["passed"], MISSING))
        for name, each in block["routes"].items()
    ]
    target = f"Reaches R = {significant(block['target_resistance'])}"
    table = Table(("Shortest solid route", "Length, mm", "R, m²·K/W", target), routes, (1, 2))
    failing = any(each["passed"] is False for each in block["routes"].values())
    note = "Heat crowds along a route that resists less than the block as a whole."
    return Section("details", "Block", rows, [table], [note] if failing else [])


def _cavities(view: View, cavities: list[Figures]) -> Section:
    if len(cavities) > _MOST_CAVITIES:
        by_material: dict[str, list[float]] = {}
        for each in cavities:
            by_material.setdefault(each["material"], []).append(each["conductivity"])
        rows = [
            (name, str(len(values)), significant(min(values)), significant(max(values)))
            for name, values in by_material.items()
        ]
        table = Table(("Material", "Cavities", "Least λ, W/(m·K)", "Greatest λ"), rows, (1, 2, 3))
        return Section("details", "Air cavities", tables=[table], notes=["results.json lists each of them."])
    singly = [
        (
            each["material"],
            point(each["at"]),
            f"{given(round(each['depth'], 1))} × {given(round(each['breadth'], 1))}",
            " to ".join(map(view.degrees, each["wall_temperatures"])),
            significant(each["conductivity"]),
        )
        for each in cavities
    ]
    heads = ("Material", "Centre", "Depth × breadth", "Walls, °C", "λ, W/(m·K)")
    return Section("details", "Air cavities", tables=[Table(heads, singly, (2, 3, 4))])


def _sheet(sheet: Figures) -> str:
    across, along = (significant(100 * sheet["relative_conductance"][way]) for way in ("across", "along"))
    metal = significant(100 * sheet["solid_fraction"])
    return f"{metal} % metal; conducts {across} % of a solid sheet across, {along} % along"
