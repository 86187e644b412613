"""An absorption chiller: cold = COP × heat.

Fed ahead of an engine's heat exchanger (Balić and Lončar, doi:10.13044/j.sdewes.2015.03.0024, equations 20 and 25):

    heat to the site = (the engine's heat − heat to the chiller) × exchanger efficiency
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from trigen_xl.model.declare import flag, number, percent
from trigen_xl.model.messages import say
from trigen_xl.technologies.converter import Converter
from trigen_xl.technologies.flows import COOLING, HEAT, HEAT_BUSES, STEAM, Bus, Port, Role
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
    ahead_of_exchanger: bool = flag(
        False, "Fed ahead of the heat exchanger", "Where fed by the engine alone: its heat skips that loss.", rare=True
    )

    def inputs(self) -> tuple[Bus, ...]:
        return (STEAM if self.needs_steam else HEAT,)

    def link(self, network: Network, unit: Unit[Any]) -> None:
        """Fed by the engines alone: heat in ≤ a share × the engines' heat that is hot enough."""
        if not self.engine_only:
            return
        programme, hot_enough = network.programme, (STEAM,) if self.needs_steam else HEAT_BUSES
        fed = network.total(Role.INPUT, (unit.key,))
        if not (self.ahead_of_exchanger and network.engines):
            engine_heat = network.total(Role.OUTPUT, network.engines, hot_enough)
            programme.rows([*fed, *scaled(engine_heat, -self.engine_heat_share)], high=0.0)
            return
        # The first engine gives what the others leave, so that a single engine needs no further column.
        first, *others = network.engines
        from_others = [(programme.each_step(), 1.0) for _ in others]
        feeds = {first: [*fed, *scaled(from_others, -1.0)]}
        feeds |= {key: [term] for key, term in zip(others, from_others, strict=True)}
        if others:
            programme.rows(feeds[first], low=0.0)
        for key, feed in feeds.items():
            efficiency = network.exchanger_efficiencies[key]
            heat_before_exchanger = scaled(network.total(Role.OUTPUT, (key,), hot_enough), 1 / efficiency)
            programme.rows([*feed, *scaled(heat_before_exchanger, -self.engine_heat_share)], high=0.0)
            for columns, spared_loss in scaled(feed, 1 - efficiency):
                network.add_flow(Port(key, unit.inputs[0], Role.OUTPUT), columns, spared_loss)


ABSORPTION_CHILLER = Absorption(status=Status.SIZED, cost_per_size=400.0)  # in a blank workbook; a placeholder cost
