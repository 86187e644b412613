"""Boilers, sized in kW of heat."""

from __future__ import annotations

from dataclasses import dataclass

from trigen_xl.model.declare import flag, percent
from trigen_xl.model.messages import say
from trigen_xl.technologies.converter import Converter, burns, first_fuel, second_fuel
from trigen_xl.technologies.flows import ELECTRICITY, HEAT, STEAM, Bus, Fuel
from trigen_xl.technologies.technology import Status

_CONDENSING = 1.11  # the most on LHV: natural gas's HHV / LHV


@dataclass(frozen=True)
class _AnyBoiler(Converter):
    product = HEAT

    efficiency: float = percent(0.85, "Efficiency", "Heat per fuel (LHV) or electricity.", low=0.3, high=_CONDENSING)
    makes_steam: bool = flag(True, "It can make steam", "Matters only where the site needs steam.", rare=True)

    def main_output(self) -> Bus:
        return STEAM if self.makes_steam else HEAT


@dataclass(frozen=True)
class Boiler(_AnyBoiler):
    name = say("Boiler")

    fuel: Fuel = first_fuel()
    second_fuel: Fuel | None = second_fuel()

    def inputs(self) -> tuple[Bus, ...]:
        return burns(self.fuel, self.second_fuel)

    def most_efficiency(self, hhv_per_lhv: float) -> float:
        return max(hhv_per_lhv, _CONDENSING)


@dataclass(frozen=True)
class ElectricBoiler(_AnyBoiler):
    name = say("Electric boiler")
    source = ELECTRICITY

    def most_efficiency(self, hhv_per_lhv: float) -> float:
        return 1.0


# As a blank workbook has them; the costs are placeholders.
GAS_BOILER = Boiler(status=Status.EXISTING, cost_per_size=100.0)
SECOND_BOILER = Boiler(cost_per_size=100.0)
ELECTRIC_BOILER = ElectricBoiler(cost_per_size=100.0, efficiency=0.98)
