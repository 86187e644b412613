"""An absorption chiller: cold = COP × heat."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from trigen_xl.model.declare import flag, number, percent
from trigen_xl.model.messages import say
from trigen_xl.technologies.converter import Converter
from trigen_xl.technologies.flows import COOLING, HEAT, HEAT_BUSES, STEAM, Bus, Role
from trigen_xl.technologies.network import scaled
from trigen_xl.technologies.technology import Status, Unit

if TYPE_CHECKING:
    from trigen_xl.technologies.network import Network


@dataclass(frozen=True)
class Absorption(Converter):
    name = say("Absorption chiller")
    help = "Sized in kW of cold."
    product = COOLING
    rated_by = "cop"
    serves_base_load = True

    cop: float = number(0.72, "COP", "", "Cold per kW of heat.", low=0.1, high=2.0)
    engine_only: bool = flag(False, "Fed by the engine alone", rare=True)
    engine_heat_share: float = percent(1.0, "Engine heat that it can use", "Where fed by the engine alone.", rare=True)
    needs_steam: bool = flag(False, "It needs steam", "As a double-effect chiller does.", rare=True)

    def inputs(self) -> tuple[Bus, ...]:
        return (STEAM if self.needs_steam else HEAT,)

    def link(self, network: Network, unit: Unit[Any]) -> None:
        """Fed by the engines alone: heat in ≤ a share × the engines' heat that is hot enough."""
        if self.engine_only:
            engine_heat = network.total(Role.OUTPUT, network.engines, (STEAM,) if self.needs_steam else HEAT_BUSES)
            fed = network.total(Role.INPUT, (unit.key,))
            network.programme.rows([*fed, *scaled(engine_heat, -self.engine_heat_share)], high=0.0)


ABSORPTION_CHILLER = Absorption(status=Status.SIZED, cost_per_size=400.0)  # in a blank workbook; a placeholder cost
