"""Seeded transients: walls and panels under random steps, ramps, pulses, schedules and seasons.

`generate` draws the case of a seed, and `transient_verdict.judge` compares its run with `transient_solver`.
Every quantity is a plain number in the default unit of its key, so the solver needs no reader of units.
"""

import math
import random
from dataclasses import dataclass
from itertools import accumulate, pairwise

from transient_loads import DAY, HOUR, YEAR
from transient_solver import SIDES, Model

KINDS = {
    "wall": 56, "scheme": 4, "panel": 17, "stud": 8,
    "radiation": 4, "film": 4, "phase-change": 3, "soil": 2, "fire": 2,
}  # fmt: skip
"""The kinds of case, and how many of a hundred seeds are of each."""

SOLIDS = {
    "aerated": (0.14, 500, 1000), "board": (0.25, 900, 1000), "brick": (0.77, 1700, 1000),
    "concrete": (2.0, 2400, 950), "earth": (1.8, 1900, 1100), "eps": (0.035, 20, 1450), "pir": (0.023, 35, 1400),
    "plaster": (0.57, 1300, 1000), "steel": (50, 7800, 450), "timber": (0.13, 500, 1600), "wool": (0.04, 100, 1030),
}  # fmt: skip
"""λ in W/(m·K), ρ in kg/m³ and c in J/(kg·K)."""

INSULANTS, MASONRY = ("eps", "pir", "wool"), ("aerated", "brick", "concrete")
BUILD_UPS = (
    ("plaster", MASONRY, INSULANTS, "plaster"), ("plaster", MASONRY, INSULANTS), (INSULANTS, MASONRY), (MASONRY,),
    ("steel", INSULANTS, "steel"), ("steel", INSULANTS), (INSULANTS,), ("board", INSULANTS, "timber"),
    (MASONRY, INSULANTS, "brick"), (MASONRY, INSULANTS, "steel"),
)  # fmt: skip
"""The layers of walls from the inside, each as a material or a choice of materials."""

LIGHT_BUILD_UPS = (("steel", INSULANTS, "steel"), (INSULANTS,), ("board", INSULANTS, "timber"))
THICKNESSES = {"steel": (0.4, 2), "plaster": (8, 25), "board": (9, 25), "timber": (12, 40)}
"""The range of thickness of the thin layers, mm."""


@dataclass(frozen=True)
class Transient:
    seed: int
    kind: str
    regime: str
    model: Model

    def __str__(self):
        return f"seed {self.seed} ({self.kind}, {self.regime})"


def generate(seed, kind=None):
    """Draw the case of a seed. Naming the kind that the seed has anyway gives the same case."""
    draw = _Draw(seed)
    own_kind = draw.choices(list(KINDS), list(KINDS.values()))[0]
    return draw.transient(seed, kind or own_kind)


class _Draw(random.Random):
    """The random choices of one case, which fill in its keys."""

    def between(self, low, high):
        return round(self.uniform(low, high), 1)

    def spread(self, low, high):
        """Draw a number of three digits, evenly on a logarithmic scale."""
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.3g}")

    def chance(self, share):
        return self.random() < share

    def transient(self, seed, kind):
        self.kind, self.keys = kind, {"title": f"Seeded transient {seed}", "materials": {}}
        self.is_stepped = kind in ("radiation", "film", "phase-change", "soil", "fire")
        self.draw_time()
        self.boxes = {"panel": self.draw_panel, "stud": self.draw_stud}.get(kind, self.draw_wall)()
        if kind == "fire":
            self.draw_fire()
        elif kind == "soil":
            self.draw_frost()
        else:
            self.draw_airs()
            self.draw_loads()
        self.draw_readings()
        return Transient(seed, kind, self.regime, Model(self.keys, tuple(self.boxes)))

    def draw_time(self):
        """Choose the regime, the duration and the start. A stepped run gets few cycles, to keep it cheap."""
        self.regime = self.choices(("events", "cycles", "seasons"), (55, 30, 15))[0]
        self.regime = {"fire": "events", "soil": "seasons"}.get(self.kind, self.regime)
        settings = self.keys["transient"] = {}
        if self.regime == "events":
            self.event = self.spread(2, 3 * DAY)
            self.duration = float(round(min(max(300, self.event * self.spread(3, 3000)), 2 * YEAR)))
        elif self.regime == "cycles":
            self.period = self.choice((DAY, DAY, 7 * DAY))
            most = (4 if self.is_stepped else 40) if self.period == DAY else (1 if self.is_stepped else 6)
            self.duration = self.period * round(self.spread(1, most + 0.4))
        else:
            self.duration = self.choice((YEAR, YEAR, 2 * YEAR, 3 * YEAR, self.randint(30, 1000) * DAY))
            self.event = self.spread(HOUR, 5 * DAY)
        if self.chance(0.8 if self.regime == "seasons" else 0.15):
            settings["start"] = f"{self.randint(1, 12):02}-{self.randint(1, 28):02}"
        initial = "steady" if self.chance(0.6) else self.between(2, 28)
        is_whole = self.regime == "cycles" or (self.regime == "seasons" and self.duration % YEAR == 0)
        if is_whole and self.kind not in ("soil", "scheme", "phase-change") and self.chance(0.4):
            initial = "cycle"
        settings |= {"initial_temperature": initial, "duration": self.duration}
        self.moments = []
        if self.kind == "scheme":
            steps = self.choice((24, 100, 400, 2000))
            settings |= {
                "scheme": self.choice(("backward-euler", "crank-nicolson")),
                "time_step": self.duration / steps,
            }

    def solid(self, name, suffix=""):
        properties = dict(zip(("conductivity", "density", "specific_heat"), SOLIDS[name], strict=True))
        self.keys["materials"][name + suffix] = properties
        return name + suffix

    def draw_wall(self):
        is_light = self.is_stepped and self.keys["transient"]["initial_temperature"] == "cycle"
        build_up = {
            "soil": ("earth",),
            "phase-change": self.choice((("board", INSULANTS, "steel"), ("board", MASONRY))),
            "fire": self.choice((("board",), ("board", "wool", "board"), ("board", "concrete"))),
        }.get(self.kind) or self.choice(LIGHT_BUILD_UPS if is_light else BUILD_UPS)
        if self.kind == "wall" and self.regime == "seasons" and self.chance(0.25):
            build_up = ("earth",)
        layers = self.keys["layers"] = []
        for index, choices in enumerate(build_up):
            name = choices if isinstance(choices, str) else self.choice(choices)
            limits = (2000, 6000) if name == "earth" else THICKNESSES.get(name, (40, 300))
            layers.append({"material": self.solid(name, f"-{index}"), "thickness": self.between(*limits)})
        faces = pairwise(accumulate((layer["thickness"] for layer in layers), initial=0))
        return [(layer["material"], None, y) for layer, y in zip(layers, faces, strict=True)]

    def draw_panel(self):
        width, depth, skin = self.choice((400, 600, 1000)), self.randint(40, 160), self.choice((0.5, 0.6, 0.75))
        steel, core, web = self.solid("steel"), self.solid(self.choice(INSULANTS)), self.choice((0.5, 1, 2))
        member = {"shape": "strip", "at": [width / 2], "material": steel, "thickness": web}
        self.keys["panel"] = {
            "width": width,
            "skin": {"material": steel, "thickness": skin},
            "core": {"material": core, "thickness": depth},
            "reinforcement": [member],
        }
        if self.chance(0.6):
            self.keys["panel"]["span"] = self.randint(20, 60) * 100
            self.keys["materials"][steel]["thermal_expansion"] = 1.2e-5
        half = (0, width / 2)
        return [(steel, half, (0, depth + 2 * skin)), (core, (0, (width - web) / 2), (skin, skin + depth))]

    def draw_stud(self):
        """Draw an I-shaped steel stud in insulation, between a board and a sheathing."""
        width, depth, sheet = self.choice((400, 600)), self.randint(50, 150), self.choice((0.5, 1, 2))
        inner, outer = 12.5, 12.5 + depth
        sheathing, total = self.choice((("timber", outer + 15), ("eps", outer + 40), ("brick", outer + 100)))
        middle, flange, steel = width / 2, self.randint(15, 30), self.solid("steel")
        parts = [
            (self.solid("board"), middle, (0, inner)),
            (self.solid("wool"), middle, (inner, outer)),
            (self.solid(sheathing), middle, (outer, total)),
            (steel, sheet / 2, (inner, outer)),
            (steel, flange, (inner, inner + sheet)),
            (steel, flange, (outer - sheet, outer)),
        ]
        self.keys["regions"] = [
            {"environment": "inside", "x": [0, width], "y": [-20, 0]},
            {"environment": "outside", "x": [0, width], "y": [total, total + 20]},
            *({"material": name, "x": [middle - reach, middle + reach], "y": list(y)} for name, reach, y in parts),
        ]
        return [(name, (middle - reach, middle), y) for name, reach, y in parts]

    def draw_airs(self):
        airs = self.keys["environments"] = {
            "inside": {"temperature": self.between(16, 24), "surface_resistance": self.choice((0.1, 0.13, 0.25))},
            "outside": {"temperature": self.between(-15, 10), "heat_transfer_coefficient": self.between(8, 30)},
        }
        if self.kind == "radiation":
            airs["outside"] |= {"heat_transfer_coefficient": self.between(3, 15), "emissivity": self.between(0.3, 0.9)}
            if self.chance(0.6):
                airs["outside"]["radiant_temperature"] = self.signal(airs["outside"]["temperature"] - 5, -20)
        elif self.kind == "film":
            airs["outside"]["heat_transfer_coefficient"] = self.signal(self.between(4, 10), self.between(10, 30))
        elif "layers" in self.keys and self.chance(0.2):
            side = self.choice(SIDES)
            airs[side] = {"temperature": airs[side]["temperature"], "surface_resistance": 0}
        if self.kind == "phase-change":
            middle, half = airs["inside"]["temperature"] + self.between(-2, 3), self.choice((0.5, 1, 2))
            peak = 1200 + round(self.uniform(20e3, 100e3) / half)
            table = {"temperatures": [middle - half, middle, middle + half], "values": [1200, peak, 1200]}
            self.keys["materials"]["board-0"]["specific_heat"] = table
        for side, share, humidities in (("inside", 0.65, (45, 92)), ("outside", 0.3, (70, 98))):
            if airs[side].get("surface_resistance") != 0 and self.chance(share):
                humidity = self.between(*humidities)
                varies = self.regime != "events" and self.chance(0.25)
                airs[side]["relative_humidity"] = self.signal(humidity, -20) if varies else humidity

    def draw_loads(self):
        """Let one to three of the air temperatures, a heat flux, the sun and a heat source follow time."""
        airs = self.keys["environments"]
        loads = {self.choices(("inside", "outside", "flux", "sun", "source"), (3, 4, 2, 2, 1))[0] for _ in range(3)}
        loads = self.sample(sorted(loads), self.randint(1, len(loads)))
        if self.kind == "phase-change":
            loads = ["inside", *(load for load in loads[:1] if load != "inside")]
        for load in loads:
            side = {"flux": self.choice(SIDES), "sun": "outside"}.get(load, load)
            if load == "source":
                name, _, (low, high) = self.choice(self.boxes)
                # The source is sized to warm its layer by some tens of kelvins at most.
                depth, solid = (high - low) / 1000, self.keys["materials"][name]
                flux = self.between(10, 40) / (0.1 + depth / solid["conductivity"] / 4)
                solid["heat_source"] = self.signal(0, round(flux / depth, 1))
            elif load in SIDES or airs[side].get("surface_resistance") == 0:
                if not isinstance(base := airs[side]["temperature"], dict):
                    swing = self.between(4, 12 if side == "inside" else 25)
                    airs[side]["temperature"] = self.signal(base, self.choice((-1, 1)) * swing)
            elif load == "flux":
                airs[side]["heat_flux"] = self.signal(0, self.spread(20, 600))
            else:
                irradiance = self.signal(0, self.between(200, 900))
                airs[side]["sun"] = {"absorptance": self.between(0.3, 0.9), "irradiance": irradiance}

    def draw_frost(self):
        width = self.choice((0.5, 1, 2))
        latent = round(self.uniform(20e3, 50e3) * 2 / width)
        self.keys["materials"]["earth-0"] |= {
            "conductivity": {"temperatures": [-width, 0], "values": [2.2, 1.5]},
            "specific_heat": {"temperatures": [-width, -width / 2, 0], "values": [950, latent, 1300]},
        }
        mean, swing = self.between(3, 8), self.between(10, 18)
        air = {"mean": mean, "amplitude": swing, "period": YEAR}
        self.keys["environments"] = {
            "inside": {"temperature": mean + 1, "surface_resistance": 0, "kind": "other"},
            "outside": {
                "temperature": air if self.chance(0.4) else self.months(mean - swing, 2 * swing),
                "heat_transfer_coefficient": self.between(10, 25),
            },
        }
        self.duration = min(self.duration, 500 * DAY)
        self.keys["transient"] |= {"initial_temperature": mean + 1, "duration": self.duration}

    def draw_fire(self):
        conductivity = {"temperatures": [20, 100, 200, 400, 800, 1000], "values": [0.25, 0.25, 0.12, 0.12, 0.27, 0.5]}
        peak = self.randint(8, 20) * 1000
        for name, solid in self.keys["materials"].items():
            if name.startswith("board"):
                solid["conductivity"] = conductivity
                solid["specific_heat"] = {"temperatures": [80, 120, 160], "values": [950, peak, 950]}
            elif name.startswith("wool"):
                solid["conductivity"] = {"temperatures": [20, 400, 1000], "values": [0.04, 0.1, 0.34]}
        self.keys["environments"] = {
            "inside": {"temperature": "iso-834", "heat_transfer_coefficient": 25, "emissivity": 0.8, "kind": "other"},
            "outside": {"temperature": 20, "heat_transfer_coefficient": 4, "emissivity": 0.8},
        }
        self.duration = 60 * self.choice((15, 30, 60, 90))
        report_at = sorted({60, 60 * self.randint(2, 14), self.duration})
        self.keys["transient"] = {"initial_temperature": 20, "duration": self.duration, "report_at": report_at}

    def signal(self, base, swing):
        """Draw a value that moves between `base` and `base + swing`, in the manner of the regime."""
        is_cycle = self.keys["transient"]["initial_temperature"] == "cycle"
        if self.regime == "cycles":
            return self.sine(base, swing, self.period) if self.chance(0.3) else self.schedule(base, swing)
        if self.regime == "seasons":
            if self.chance(0.75):
                return self.months(base, swing) if self.chance(0.8) else self.sine(base, swing, YEAR)
        elif self.chance(0.08):
            return self.sine(base, swing, max(self.event, round(self.duration / (4 if self.is_stepped else 30))))
        return self.events(base, swing, ("pulse",) if is_cycle else ("pulse", "pulse", "step", "ramp"))

    def sine(self, base, swing, period):
        return {"mean": base + swing / 2, "amplitude": abs(swing) / 2, "period": period}

    def months(self, base, swing):
        shares = [(1 - math.cos(month * math.pi / 6)) / 2 * self.uniform(0.85, 1) for month in range(12)]
        return {"months": [round(base + swing * share, 1) for share in shares]}

    def schedule(self, base, swing):
        """Draw a day or a week of levels, with sudden or slow changes between them."""
        slots = sorted(self.sample(range(48), self.randint(2, 4)))
        times, values, level = [], [], base
        for index, slot in enumerate(slots):
            start = slot * self.period / 48
            following = base if index == len(slots) - 1 else round(base + swing * self.uniform(0.3, 1), 1)
            times += [start, start + self.spread(5, self.period / 50)]
            values += [level, following]
            level = following
        count = len(times) - self.choice((0, 0, 1))  # without its last point, the table closes on the next cycle
        self.moments += [time + self.period * self.randrange(round(self.duration / self.period)) for time in times]
        return {"times": times[:count], "values": values[:count], "repeat": self.period}

    def events(self, base, swing, shapes):
        times, values = [0.0], [base]
        for _ in range(self.choice((1, 1, 2, 3))):
            shape, length = self.choice(shapes), self.event * self.spread(0.5, 2)
            start = times[-1] + self.uniform(0.01, 0.5) * (self.duration - times[-1]) * self.choice((0.02, 1, 1))
            edge = length if shape == "ramp" else max(0.5, length * self.spread(0.002, 0.5))
            level = round(base + swing * self.uniform(0.4, 1), 1)
            corners = [start, start + edge] + [start + edge + length, start + 2 * edge + length] * (shape == "pulse")
            if corners[-1] > self.duration and len(times) > 1:
                break
            values += [values[-1], level, level, values[-1]][: len(corners)]
            times += [round(corner, 3) for corner in corners]
        self.moments += times[1:]
        return {"times": times, "values": values}

    def draw_readings(self):
        settings, depth = self.keys["transient"], max(box[2][1] for box in self.boxes)
        probes = self.keys["probes"] = {}
        for index in range(self.randint(1, 3)):
            skin_depth = min(self.spread(0.5, 30), depth / 2)
            y = self.choice((0, self.between(0, depth - 0.1), skin_depth, round(depth - skin_depth, 3)))
            half = self.boxes[0][1]
            probes[f"probe-{index}"] = [self.choice((half[1], self.between(*half))), y] if half else [y]
        if "report_at" not in settings and self.chance(0.5):
            times = [self.uniform(0.02, 1) * self.duration for _ in range(self.randint(1, 3))]
            times += [moment + self.spread(1, HOUR) for moment in self.sample(self.moments, min(2, len(self.moments)))]
            step = settings.get("time_step", 1)
            settings["report_at"] = sorted({min(math.ceil(time / step) * step, self.duration) for time in times})
        if self.chance(0.65):
            settings["reach"] = {name: self.limit(name) for name in self.sample([*probes, *SIDES], 2)}
        is_settling = self.regime == "events" and self.kind in ("wall", "panel") and "amplitude" not in str(self.keys)
        if is_settling and "report_at" not in settings and self.chance(0.15):
            settings["duration"] = "until-steady"

    def limit(self, name):
        """Draw a temperature that a face or a probe may well reach: near those of the closer air."""
        if self.kind == "fire":
            return self.between(30, 400)
        depth = max(box[2][1] for box in self.boxes)
        side = name if name in SIDES else SIDES[self.keys["probes"][name][-1] > depth / 2]
        air = self.keys["environments"][side]
        value = air["temperature"]
        if not isinstance(value, dict):
            levels = [value - 3, value + (12 if "sun" in air or "heat_flux" in air else 1)]
        elif "mean" in value:
            levels = [value["mean"] - value["amplitude"], value["mean"] + value["amplitude"]]
        else:
            levels = value.get("values") or value["months"]
        return round(self.uniform(min(levels), max(levels)), 2) + 0.003  # never the very start or a plateau
