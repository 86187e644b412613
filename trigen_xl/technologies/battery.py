"""A battery, whose kWh and kW are sized apart. Each way loses the square root of the round trip."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from trigen_xl.model.declare import number, percent, whole
from trigen_xl.model.messages import Findings, Note, say
from trigen_xl.model.series import Floats
from trigen_xl.technologies.flows import ELECTRICITY, Dispatch
from trigen_xl.technologies.storage import Storage
from trigen_xl.technologies.technology import PLACEHOLDER, Load, Status, Technology, Unit, installed_cost
from trigen_xl.technologies.weather import Climate, Condition

_LIKELY_POWER = 0.125  # of the mean load: with a store's usual guess, a battery of two hours


@dataclass(frozen=True)
class Inverter(Technology):
    """The battery's one rating in kW, at the site's side and for both ways."""

    name = say("Battery inverter")
    product = ELECTRICITY

    def likely_size(self, load: Load, condition: Condition) -> float:
        return _LIKELY_POWER * load.mean_kw

    def size_in_use(self, unit: Unit[Any], dispatch: Dispatch) -> Floats:
        return np.maximum(dispatch.input_kw(unit.owner), dispatch.output_kw(unit.owner))


@dataclass(frozen=True)
class Battery(Storage):
    name = say("Battery")
    help = "Its kWh and its inverter's kW are sized apart."
    product = ELECTRICITY
    most_hours = 6.0  # of everything that the site could draw, which is far above its mean load

    cost_per_size: float = installed_cost(300.0)
    loss_per_hour: float = percent(
        0.0, "Standing loss", "Share of its content above the floor.", "% an hour", high=0.5, rare=True
    )
    power_size: float | None = number(None, "Inverter size", "kW", "For Fixed size or Existing.")
    power_cost_per_size: float = number(500.0, "Inverter cost", "{cost}/kW", source=PLACEHOLDER)
    power_max_size: float | None = number(None, "Largest inverter", "kW", "Empty: no limit.", rare=True)
    round_trip: float = percent(0.9, "Round-trip efficiency", "From the site and back to it.", low=0.3)
    floor: float = percent(0.2, "Lowest content", "It is never emptied below this.", "% of size", high=0.9)
    life_years: int = whole(10, "Life of the cells", "years", "Then they are replaced. 0: never.", high=40)
    replacement_share: float = percent(
        1.0, "Cost of a replacement", "At year-1 prices, which grow with O&M.", "% of the cells' cost", high=3.0
    )

    @property
    def one_way_efficiency(self) -> float:
        return math.sqrt(self.round_trip)

    @property
    def floor_share(self) -> float:
        return self.floor

    def second_size(self) -> tuple[str, Technology]:
        return "power", Inverter(
            status=self.status,
            size=self.power_size,
            cost_per_size=self.power_cost_per_size,
            max_size=self.power_max_size,
            currency=self.currency,
        )

    def replacements(self, years: int) -> Iterator[tuple[int, float]]:
        """Not in the project's last year, when new cells would earn nothing."""
        due = range(self.life_years, years, self.life_years) if self.life_years else ()
        return ((year, self.replacement_share) for year in due)

    def check(self, unit: Unit[Any], climate: Climate, findings: Findings) -> None:
        super().check(unit, climate, findings)
        if self.status is Status.EXISTING and self.power_size == 0:
            findings.add(f"{unit.key}_power_size", "The battery has no inverter.", "Give its kW.", 0)

    def performance(self, unit: Unit[Any], climate: Climate) -> Note:
        return say("Round trip {trip:.0%}, floor {floor:.0%}", trip=self.round_trip, floor=self.floor)
