"""The schema of `[[checks]]`."""

from typing import Literal

from coldbridge.case.table import Conflicts, EnvironmentName, Table, optional, required
from coldbridge.reading import units

_CODE_KEYS = {
    "dbn-v.2.6-31": ("edition", "zone", "use", "temperatures", "min_resistance", "max_temperature_difference"),
    "din-4108-2": ("temperatures", "min_temperature_factor", "min_resistance"),
    "iso-13788": ("max_surface_humidity", "max_interstitial_peak"),
}
"""The keys of a check that only some building codes use."""


class Check(Table):
    """A check against a building code. A limit that is given here replaces the limit of the code."""

    code: Literal["dbn-v.2.6-31", "din-4108-2", "iso-13788"] = required("The building code or standard.")
    edition: Literal[2016, 2021] = optional("DBN: the edition.", 2021)
    zone: Literal["I", "II"] | None = optional("DBN: the temperature zone.")
    use: Literal["dwelling", "public", "industrial"] | None = optional("DBN: the use of the building.")
    element: Literal["wall", "roof", "floor"] = optional("The element. For DBN, a floor is over outdoor air.", "wall")
    rooms: tuple[EnvironmentName, ...] | None = optional(
        "The environments whose surfaces are judged. By default they are the heated rooms.", min_length=1
    )
    temperatures: dict[EnvironmentName, units.Temperature] = optional(
        "DBN and DIN 4108-2: air temperatures, by environment, in place of those that the code prescribes.", {}
    )
    min_resistance: units.Resistance | None = optional(
        "DBN: the least thermal resistance R, thermal bridges included. DIN 4108-2: the least R of the element itself."
    )
    max_temperature_difference: units.Kelvins | None = optional("DBN: the limit on θ_room − θ_surface (mean).")
    min_temperature_factor: units.Fraction | None = optional("DIN 4108-2: the least temperature factor f_Rsi.")
    max_surface_humidity: units.Percent | None = optional("ISO 13788: the greatest relative humidity at the surface.")
    max_interstitial_peak: units.Positive | None = optional("ISO 13788: the most condensate in the element, in kg/m².")

    def conflicts(self) -> Conflicts:
        all_keys = dict.fromkeys(key for keys in _CODE_KEYS.values() for key in keys)
        yield from self.without_effect(
            f"on {self.code}", *(key for key in all_keys if key not in _CODE_KEYS[self.code])
        )
        if self.code == "dbn-v.2.6-31" and not (self.zone and self.use):
            yield "", 'needs zone ("I" or "II") and use ("dwelling", "public" or "industrial")'
