"""The one plant model: every unit's equations, the grid, and a balance for each bus, as columns and rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from trigen_xl.engine.conditions import conditions_of, demand_kw
from trigen_xl.engine.options import Options
from trigen_xl.engine.periods import Periods
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.case import Case
from trigen_xl.model.series import Flags, Floats, Ints
from trigen_xl.solvers.programme import INF, Programme, Solution
from trigen_xl.technologies.flows import (
    COOLING,
    DUMP,
    ELECTRICITY,
    EXPORT,
    HEAT,
    HEAT_BUSES,
    IMPORT,
    LET_DOWN_HEAT,
    STEAM,
    STEAM_LET_DOWN,
    Bus,
    Dispatch,
    Port,
    Role,
)
from trigen_xl.technologies.network import Network, Terms, scaled

_NOISE_KW = 1e-7  # what a solver's tolerance leaves of a zero
_SPARE_KW = 1.0  # keeps a bound that is meant to be idle from binding by rounding


class Plant:
    """Adds the plant to a programme. `charging` holds two-way stores to one direction in each step."""

    def __init__(
        self,
        programme: Programme,
        case: Case,
        timeline: Timeline,
        options: Options,
        periods: Periods,
        charging: Mapping[str, Flags],
    ) -> None:
        self.programme, self.case, self.timeline = programme, case, timeline
        self.shape = programme.steps  # (periods, steps)
        self.demand_kw = demand_kw(case, timeline, periods)
        self.units = {key: unit for key, unit in case.units.items() if options[key].largest > 0}
        self.engines = tuple(key for key in case.engines if key in self.units)
        self.network = network = Network(
            programme,
            {key: (option.smallest, option.largest) for key, option in options.items()},
            conditions_of(case, timeline, periods),
            self.engines,
            timeline.duration_h,
            timeline.previous,
            charging=charging,
        )
        for unit in self.units.values():
            unit.technology.add_to(network, unit)
        self.most_drawn_kw = self._most_drawn_kw()
        self._add_grid()
        self._add_heat_circuit()
        for unit in self.units.values():
            unit.technology.link(network, unit)
        self._fuel_limits_kw = {row.fuel.bus: row.most_kw for row in case.fuels if row.most_kw is not None}
        self._swaps: dict[tuple[Bus, ...], tuple[list[str], Ints]] = {}
        self._add_fuels()
        # Unmet demand is allowed at a forbidding price, so that a shortfall can be located and measured.
        self.unmet = {bus: programme.each_step() for bus in self.demand_kw if self._may_fall_short(bus)}
        for bus, kw in self.demand_kw.items():
            ports = (port for port in list(network.flows) if port.bus == bus)
            balance = [term for port in ports for term in scaled(network.flows[port], port.sign)]
            if balance or bus in self.unmet:
                programme.rows([*balance, *([(self.unmet[bus], 1.0)] if bus in self.unmet else [])], kw, kw)

    def burnt(self, fuel: Bus) -> Terms:
        """All that is burnt of a fuel, in kW on LHV."""
        terms = self.network.total(Role.INPUT, buses=(fuel,))
        for (first, second), (_, swapped) in self._swaps.items():
            terms += [(swapped, -1.0)] * (fuel == first) + [(swapped, 1.0)] * (fuel == second)
        return terms

    def generated(self) -> Terms:
        """The electricity that the units give."""
        return self.network.total(Role.OUTPUT, self.units, (ELECTRICITY,))

    def engine_heat(self) -> Terms:
        return self.network.total(Role.OUTPUT, self.engines, HEAT_BUSES)

    def _most_drawn_kw(self) -> dict[Bus, float]:
        """The most that the site and its units can take from each bus in one step: the big M of imports and bills.

        A unit gives no more than its bus takes, since only engine heat is dumped. So the limits follow the energy
        upstream: from cooling to heat, to steam, to electricity and the fuels.
        """
        drawn_kw: dict[Bus, float] = defaultdict(float, {bus: float(kw.max()) for bus, kw in self.demand_kw.items()})
        for bus in (COOLING, HEAT, STEAM, ELECTRICITY):
            if bus == STEAM:
                drawn_kw[STEAM] += drawn_kw[HEAT]
            suppliers = [unit for unit in self.units.values() if unit.product == bus]
            for unit in sorted(suppliers, key=lambda unit: bool(unit.inputs)):  # stores first: they add to the bus
                most_kw = INF if bus == ELECTRICITY else drawn_kw[bus]
                for source, kw in unit.technology.most_input_kw(self.network, unit, most_kw).items():
                    drawn_kw[source] += kw
        return drawn_kw

    def _add_grid(self) -> None:
        connection, network = self.case.connection, self.network
        most_generated_kw = sum(
            unit.technology.most_output_kw(network, unit) for unit in self.units.values() if unit.product == ELECTRICITY
        )
        export_limit_kw = INF if connection.export_limit_kw is None else connection.export_limit_kw
        import_limit_kw = INF if connection.import_limit_kw is None else connection.import_limit_kw
        self.most_export_kw = min(export_limit_kw, most_generated_kw) if connection.export_allowed else 0.0
        self.most_import_kw = min(import_limit_kw, self.most_drawn_kw[ELECTRICITY] + _SPARE_KW)
        self.imported = self.programme.each_step(high=self.most_import_kw)
        self.exported = self.programme.each_step(high=self.most_export_kw)
        network.add_flow(IMPORT, self.imported)
        network.add_flow(EXPORT, self.exported)

    def _add_heat_circuit(self) -> None:
        """Steam can serve as hot water. Only the engines have a radiator: dump ≤ their heat."""
        network, programme = self.network, self.programme
        if self.case.has_steam:
            let_down = programme.each_step()
            network.add_flow(STEAM_LET_DOWN, let_down)
            network.add_flow(LET_DOWN_HEAT, let_down)
        if self.case.connection.dump_allowed and self.engines:
            network.add_flow(DUMP, dumped := programme.each_step())
            programme.rows([(dumped, 1.0), *scaled(self.engine_heat(), -1.0)], high=0.0)

    def _add_fuels(self) -> None:
        """Units with the same two fuels share one column: the kW of the first that the second replaces."""
        pairs = defaultdict(list)
        for key, unit in self.units.items():
            if len(unit.fuels) == 2:
                pairs[unit.fuels].append(key)
        for pair, keys in pairs.items():
            swapped = self.programme.each_step(high=self._fuel_limits_kw.get(pair[1], INF))
            self.programme.rows([(swapped, 1.0), *scaled(self.network.total(Role.INPUT, keys), -1.0)], high=0.0)
            self._swaps[pair] = keys, swapped
        for fuel, most_kw in self._fuel_limits_kw.items():
            burnt = self.burnt(fuel)
            is_bounded = len(burnt) == 1 and any(fuel == second for _, second in self._swaps)
            if burnt and not is_bounded:
                self.programme.rows(burnt, high=most_kw)

    def _may_fall_short(self, bus: Bus) -> bool:
        """False where the grid, or an unlimited unit on an unlimited supply, stands behind this bus."""
        if self.case.connection.import_limit_kw is not None:
            return True
        endless = (
            unit.product
            for key, unit in self.units.items()
            if self.network.largest(key) == INF
            and np.min(self.network.conditions[key].capacity) > 0
            and any(source not in (*HEAT_BUSES, *self._fuel_limits_kw) for source in unit.inputs)
        )
        return bus != ELECTRICITY and not any(product == bus or (product, bus) == (STEAM, HEAT) for product in endless)

    def two_way_stores(self, solution: Solution) -> dict[str, Flags]:
        """Each store that charges and discharges at once somewhere, with the steps in which its content gains."""
        found = {}
        for key, columns in self.network.two_way.items():
            charge_kw, discharge_kw = (solution.values[one] for one in columns)
            if np.minimum(charge_kw, discharge_kw).max() > 100 * _NOISE_KW:
                efficiency = self.units[key].technology.one_way_efficiency
                found[key] = charge_kw * efficiency >= discharge_kw / efficiency
        return found

    def read(self, solution: Solution, sizes: Mapping[str, float]) -> Dispatch:
        """The flows of a solution. A store's signed flow is split, and import and export are netted."""

        def tidy(values: Floats) -> Floats:
            return np.where(abs(values) < _NOISE_KW, 0.0, values)

        network = self.network
        flows_kw = {port: tidy(solution.of(terms)) for port, terms in network.flows.items() if terms}
        for key in network.contents.keys() - network.two_way.keys():
            charge = Port(key, self.units[key].product, Role.INPUT)
            signed_kw = flows_kw[charge]
            flows_kw[charge], flows_kw[charge._replace(role=Role.OUTPUT)] = signed_kw.clip(0), (-signed_kw).clip(0)
        both_kw = np.minimum(flows_kw[IMPORT], flows_kw[EXPORT])
        flows_kw[IMPORT], flows_kw[EXPORT] = flows_kw[IMPORT] - both_kw, flows_kw[EXPORT] - both_kw
        for (first, second), (keys, swapped) in self._swaps.items():  # each unit burns the same mix
            input_kw = {key: flows_kw[Port(key, first, Role.INPUT)] for key in keys}
            share = (solution.values[swapped] / np.maximum(sum(input_kw.values()), _NOISE_KW)).clip(0, 1)
            for key, kw in input_kw.items():
                flows_kw[Port(key, first, Role.INPUT)] = tidy(kw * (1 - share))
                flows_kw[Port(key, second, Role.INPUT)] = tidy(kw * share)
        contents_kwh = {key: tidy(solution.values[columns]) for key, columns in network.contents.items()}
        running = {key: self._running(key, solution, flows_kw, sizes[key]) for key in self.engines}
        return Dispatch(self.shape, flows_kw, contents_kwh, running)

    def _running(self, key: str, solution: Solution, flows_kw: Mapping[Port, Floats], size_kw: float) -> Floats:
        """How many of an engine's identical units run: as decided, or else the fewest that will do."""
        if key in self.network.switched and size_kw > 0:
            choice = self.network.switched[key]
            return np.asarray(solution.of(list(zip(choice.binaries, map(float, choice.running), strict=True))).round())
        count = self.units[key].technology.count
        load = flows_kw[Port(key, ELECTRICITY, Role.OUTPUT)] / (size_kw or 1.0)
        return np.ceil(load * count - 1e-6).clip(0, count)
