"""The rest of the plant under a rule: what it does in each step once the engines' output is known."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trigen_xl.engine.rules.machines import Fleet, Machine, in_steps
from trigen_xl.model.equipment import Connection
from trigen_xl.model.series import Floats, Ints
from trigen_xl.technologies.flows import ELECTRICITY, STEAM, Bus


@dataclass(frozen=True, eq=False)
class Response:
    """The machines at one output of the engines. No limit is enforced: `Duty.breaches` measures them."""

    engine_kw: Floats
    engine_heat_kw: Floats
    output_kw: Mapping[str, Floats]  # by machine
    input_kw: Mapping[str, Floats]
    hot_water_lacking_kw: Floats  # before any boiler or heat pump starts; negative where there is too much
    # What is left over on each bus, with all that the sun offers; negative where something is lacking.
    spare_electricity_kw: Floats
    spare_heat_kw: Floats  # hot water and steam together
    spare_steam_kw: Any  # infinite where the site has no steam bus
    spare_cold_kw: Floats


@dataclass(frozen=True, eq=False)
class Duty:
    """A plant, and what it must supply in some steps. The demands are net of what sources offer and stores give."""

    connection: Connection
    fleet: Fleet
    heaters: Sequence[Machine]  # the boilers and heat pumps, in the order of their use
    absorption: Machine
    chiller: Machine
    engine_heat_share: float | None  # that the absorption chiller can use, where the engines alone feed it
    electric_share: float | None  # of the cooling; None: absorption takes the spare heat
    fuel_order: Sequence[Bus]  # cheapest first
    fuel_limits_kw: Mapping[Bus, float]
    electricity_kw: Floats
    hot_water_kw: Floats
    steam_kw: Any  # 0 where the site has no steam bus
    cooling_kw: Floats
    curtailable_electricity_kw: Any
    curtailable_heat_kw: Any

    def only(self, steps: Ints) -> Duty:
        return replace(
            self,
            fleet=self.fleet.only(steps),
            heaters=[heater.only(steps) for heater in self.heaters],
            absorption=self.absorption.only(steps),
            chiller=self.chiller.only(steps),
            electricity_kw=self.electricity_kw[steps],
            hot_water_kw=self.hot_water_kw[steps],
            steam_kw=in_steps(self.steam_kw, steps),
            cooling_kw=self.cooling_kw[steps],
            curtailable_electricity_kw=in_steps(self.curtailable_electricity_kw, steps),
            curtailable_heat_kw=in_steps(self.curtailable_heat_kw, steps),
        )

    @property
    def machines(self) -> list[Machine]:
        return [one for one in (*self.fleet.engines, *self.heaters, self.absorption, self.chiller) if one.key]

    @property
    def full_output_kw(self) -> Floats:
        """Of the engines, less maintenance."""
        return np.zeros_like(self.electricity_kw) + self.fleet.size_kw

    @property
    def export_limit_kw(self) -> float:
        limit = self.connection.export_limit_kw
        return 0.0 if not self.connection.export_allowed else np.inf if limit is None else limit

    @property
    def _has_steam(self) -> bool:
        return bool(np.ndim(self.steam_kw))

    @property
    def _absorbs_steam(self) -> bool:
        return STEAM in self.absorption.sources

    def thermal_output_kw(self, up_to_kw: Floats) -> Floats:
        """The engines' highest output up to this whose heat is all used, by the site and the absorption chiller."""
        heat_kw, steam_kw = self.fleet.heat_and_steam_kw(up_to_kw)
        demand_kw, share = self.hot_water_kw + self.steam_kw, self.engine_heat_share
        if share is not None and share < 1:  # the site must take the rest of the heat
            heat_kw = np.minimum(heat_kw, demand_kw.clip(0) / (1 - share))
        absorbed_kw = self.absorption.input_kw(self._cooling(heat_kw, np.minimum(steam_kw, heat_kw))[0])
        output_kw = np.minimum(self.fleet.output_for_heat(demand_kw + absorbed_kw), up_to_kw)
        if not self._has_steam:
            return output_kw
        hot_water_kw = self.hot_water_kw + absorbed_kw * (not self._absorbs_steam)
        return np.minimum(output_kw, self.fleet.output_for_heat(hot_water_kw, hot_water_only=True))

    def response(self, engine_kw: Floats) -> Response:
        engines = (engine.key for engine in self.fleet.engines)
        output_kw = dict(zip(engines, self.fleet.shared_out(engine_kw), strict=True))
        engine_heat_kw, engine_steam_kw = self.fleet.heat_and_steam_kw(engine_kw)
        absorption_kw, chiller_kw = self._cooling(engine_heat_kw, engine_steam_kw)
        absorbed_kw = self.absorption.input_kw(absorption_kw)
        lacking_kw = self.hot_water_kw + self.steam_kw + absorbed_kw - engine_heat_kw
        steam_lacking_kw = self.steam_kw + absorbed_kw * self._absorbs_steam - engine_steam_kw
        # Spare steam serves as hot water, but spare hot water makes no steam.
        hot_water_lacking_kw = lacking_kw - np.maximum(steam_lacking_kw, 0.0) if self._has_steam else lacking_kw
        heating_kw = self._heating(np.maximum(steam_lacking_kw, 0.0), hot_water_lacking_kw)
        output_kw |= {self.absorption.key: absorption_kw, self.chiller.key: chiller_kw, **heating_kw}
        spare_cold_kw = absorption_kw + chiller_kw - self.cooling_kw
        input_kw, spare_electricity_kw = {}, engine_kw - self.electricity_kw
        for machine in self.machines:
            kw = output_kw[machine.key]
            input_kw[machine.key] = absorbed_kw if machine is self.absorption else machine.input_kw(kw)
            if ELECTRICITY in machine.sources:
                spare_electricity_kw = spare_electricity_kw - input_kw[machine.key]
            if machine.parasitic:
                spare_electricity_kw = spare_electricity_kw - machine.parasitic * kw
        spare_heat_kw = sum(heating_kw.values()) - lacking_kw
        spare_steam_kw = sum(heating_kw[one.key] for one in self.heaters if one.product == STEAM) - steam_lacking_kw
        spare = spare_electricity_kw, spare_heat_kw, spare_steam_kw if self._has_steam else np.inf, spare_cold_kw
        return Response(engine_kw, engine_heat_kw, output_kw, input_kw, hot_water_lacking_kw, *spare)

    def burnt_kw(self, response: Response) -> dict[tuple[str, Bus], Floats]:
        """By machine and fuel. Each takes its cheaper fuel while that lasts, after those that have no other."""
        left_kw: dict[Bus, Any] = dict(self.fuel_limits_kw)
        burnt_kw = {}
        burners = (machine for machine in self.machines if machine.sources[0] in self.fuel_order)
        for machine in sorted(burners, key=lambda machine: len(machine.sources)):
            fuels, needed_kw = sorted(machine.sources, key=self.fuel_order.index), response.input_kw[machine.key]
            for fuel in fuels:
                limit_kw = np.inf if fuel == fuels[-1] else np.maximum(left_kw.get(fuel, np.inf), 0.0)
                burnt_kw[machine.key, fuel] = kw = np.minimum(needed_kw, limit_kw)
                needed_kw, left_kw[fuel] = needed_kw - kw, left_kw.get(fuel, np.inf) - kw
        return burnt_kw

    def breaches(self, response: Response) -> dict[str, Floats]:
        """By how many kW each demand is unmet, and export, dumping and fuels are above what is allowed."""
        connection, spare_kw = self.connection, response.spare_electricity_kw
        import_limit_kw = np.inf if connection.import_limit_kw is None else connection.import_limit_kw
        may_dump_kw = connection.dump_allowed * response.engine_heat_kw
        found = {
            "electricity": -spare_kw - import_limit_kw,
            "heat": -np.minimum(response.spare_heat_kw, response.spare_steam_kw),
            "cooling": -response.spare_cold_kw,
            "export": spare_kw - self.curtailable_electricity_kw - self.export_limit_kw,
            "dump": response.spare_heat_kw - self.curtailable_heat_kw - may_dump_kw,
        }
        if self.fuel_limits_kw:
            burnt_kw, nothing = self.burnt_kw(response), np.zeros_like(spare_kw)
            excesses = [
                sum((kw for (_, fuel), kw in burnt_kw.items() if fuel == limited), nothing) - limit_kw
                for limited, limit_kw in self.fuel_limits_kw.items()
            ]
            found["fuel"] = np.max(excesses, axis=0)
        return found

    def _cooling(self, engine_heat_kw: Floats, engine_steam_kw: Any) -> tuple[Floats, Floats]:
        """The absorption and the electric chiller's output. Each stands in where the other is too small."""
        absorption, electric, cooling_kw = self.absorption, self.chiller, self.cooling_kw
        if not absorption.key:
            return np.zeros_like(cooling_kw), electric.at_most(cooling_kw)
        spare_kw, most_kw = engine_heat_kw - self.hot_water_kw - self.steam_kw, cooling_kw
        if self._absorbs_steam:
            spare_kw = np.minimum(spare_kw, engine_steam_kw - self.steam_kw)
        elif self._has_steam:  # hot water is spare even while steam is lacking
            spare_kw = np.maximum(spare_kw, engine_heat_kw - engine_steam_kw - self.hot_water_kw)
        fed_kw = None
        if self.engine_heat_share is not None:
            hot_enough_kw = np.minimum(engine_heat_kw, engine_steam_kw if self._absorbs_steam else np.inf)
            fed_kw = self.engine_heat_share * hot_enough_kw
            most_kw = np.minimum(most_kw, absorption.output_for_input(fed_kw))
        if self.electric_share is not None:
            hot_enough = (one for one in self.heaters if one.product == STEAM or not self._absorbs_steam)
            spare_kw = spare_kw + sum(heater.size_kw for heater in hot_enough)
        wanted_kw = self._driven(np.minimum((1 - (self.electric_share or 0.0)) * cooling_kw, most_kw), spare_kw)
        if np.any(electric.size_kw < np.inf):
            needed_kw = absorption.at_least(cooling_kw - electric.size_kw)
            wanted_kw = np.maximum(wanted_kw, absorption.at_most(np.minimum(needed_kw, most_kw)))
        if electric.min_load:
            electric_kw = np.minimum(electric.at_least(cooling_kw - wanted_kw), cooling_kw)
            wanted_kw = absorption.at_most(np.minimum(cooling_kw - electric.at_most(electric_kw), most_kw))
        if fed_kw is not None:
            wanted_kw = self._driven(wanted_kw, fed_kw)
        return wanted_kw, electric.at_most(cooling_kw - wanted_kw)

    def _driven(self, cold_kw: Floats, heat_kw: Floats) -> Floats:
        """As much of this cold as the absorption chiller makes from this heat."""
        chiller = self.absorption
        cold_kw = chiller.at_most(np.minimum(cold_kw, chiller.output_for_input(heat_kw)))
        # On a curve that falls steeply, less cold can take more heat.
        return np.where(chiller.input_kw(cold_kw) <= heat_kw * (1 + 1e-7), cold_kw, 0.0)

    def _heating(self, steam_kw: Any, hot_water_kw: Floats) -> dict[str, Floats]:
        """Each heater in turn, for what is lacking. What is left below their minimum loads starts one that has room."""
        outputs = {}
        if self._has_steam:
            hot_water_kw = hot_water_kw.clip(0)
            for heater in self.heaters:
                makes_steam = heater.product == STEAM
                outputs[heater.key] = kw = heater.at_most(hot_water_kw + steam_kw * makes_steam)
                as_steam_kw = np.minimum(kw, steam_kw) * makes_steam
                steam_kw, hot_water_kw = steam_kw - as_steam_kw, hot_water_kw - (kw - as_steam_kw)
            lacking_kw = steam_kw + hot_water_kw
        else:
            lacking_kw = hot_water_kw
            for heater in self.heaters:
                outputs[heater.key] = heater.at_most(lacking_kw)
                lacking_kw = lacking_kw - outputs[heater.key]
        for heater in (heater for heater in self.heaters if heater.min_load):
            raised_kw = heater.at_least(outputs[heater.key] + lacking_kw.clip(0))
            lacking_kw, outputs[heater.key] = lacking_kw - (raised_kw - outputs[heater.key]), raised_kw
            # Steam can take the place of hot water, but not the reverse.
            for other in (one for one in self.heaters if one is not heater and heater.product in (one.product, STEAM)):
                lowered_kw = other.at_least(outputs[other.key] + lacking_kw.clip(max=0))
                lacking_kw, outputs[other.key] = lacking_kw - (lowered_kw - outputs[other.key]), lowered_kw
        return outputs
