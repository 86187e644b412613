"""What failures do to a plan's flows and to its electricity bill.

A failure comes without warning, so the stores keep to their plan. In a step with broken units:

    output lost = max(0, planned output − what the working units can give)

Fuel, heat and own use fall with the output. The grid makes up the electricity. Less heat is dumped, and the largest
boiler or heat pump makes up the rest. An absorption chiller that only the engines feed gives way to the electric one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from trigen_xl.engine.bill import Bill
from trigen_xl.engine.failure_years import Chain, Counts, FailureYears, failure_years
from trigen_xl.engine.stops import downtime, stops_of
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.case import Case
from trigen_xl.model.series import Floats
from trigen_xl.technologies.absorption import Absorption
from trigen_xl.technologies.converter import Converter
from trigen_xl.technologies.engine import Engine
from trigen_xl.technologies.flows import (
    COOLING,
    DUMP,
    ELECTRICITY,
    EXPORT,
    GAS,
    HEAT,
    HEAT_BUSES,
    IMPORT,
    Bus,
    Dispatch,
    Port,
    Role,
)
from trigen_xl.technologies.technology import of_kind
from trigen_xl.technologies.weather import Condition

_YEARS_AT_ONCE = 16  # that are billed together, to keep the arrays small
_TINY_KW = 1e-9


def failing_engines(case: Case, timeline: Timeline) -> dict[str, Chain]:
    """Without a calendar, a planned stop reaches a month's peak only this way, so it counts too."""
    found = {}
    for unit in of_kind(case.units, Engine):
        engine = unit.technology
        rate = downtime(case, engine).forced_rate
        if rate or _hidden_stop_months(case, engine, timeline):
            found[unit.key] = Chain(engine.count, rate, engine.repair_hours)
    return found


def _hidden_stop_months(case: Case, engine: Engine, timeline: Timeline) -> list[int]:
    is_hidden = timeline.starts is None and engine.stops_in_turn
    return [stop.month - 1 for stop in stops_of(case, engine)] if is_hidden else []


class _StandIn(NamedTuple):
    key: str
    product: Bus
    source: Bus
    efficiency: Any


@dataclass(frozen=True, eq=False)
class Failures:
    """Of one dispatched year. `conditions` are that year's."""

    case: Case
    timeline: Timeline
    sizes: Mapping[str, float]
    planned: Dispatch
    conditions: Mapping[str, Condition]
    life: tuple[int, int] | None = None  # as in `failure_years`

    @cached_property
    def _chains(self) -> dict[str, Chain]:
        return {key: one for key, one in failing_engines(self.case, self.timeline).items() if self.sizes[key] > 0}

    @cached_property
    def _years(self) -> FailureYears:
        return failure_years(tuple(self._chains.values()), self.timeline, self.life)

    @cached_property
    def _changes_kw(self) -> list[dict[Port, Floats]]:
        """For each engine and port: (0, 1, … broken units, steps). The grid's port has the change in net import."""
        return [self._changes_of(key, chain.units) for key, chain in self._chains.items()]

    def mean_flows(self) -> Dispatch:
        """A step's mean may both import and export."""
        flows_kw, running = dict(self.planned.flows_kw), dict(self.planned.running)
        net_kw = self.planned.import_kw - self.planned.export_kw
        for key, changes, chances in zip(self._chains, self._changes_kw, self._years.chances, strict=True):
            imported = (net_kw + changes[IMPORT]).clip(0) - self.planned.import_kw
            for port, kw in (changes | {IMPORT: imported, EXPORT: imported - changes[IMPORT]}).items():
                flows_kw[port] = (flows_kw.get(port, 0.0) + (chances * kw).sum(axis=0)).clip(0)
            working = np.arange(len(chances))[::-1, None]
            running[key] = (chances * np.minimum(running[key], working)).sum(axis=0)
        return replace(self.planned, flows_kw=flows_kw, running=running)

    def mean_bill(self, bill_of: Callable[[Dispatch], Bill]) -> Bill:
        """The weighted mean of the sample years' bills."""
        weights, steps, broken = self._years.weights, np.arange(len(self.timeline)), self._broken()
        bills = []
        for first in range(0, len(weights), _YEARS_AT_ONCE):
            net_kw = self.planned.import_kw - self.planned.export_kw
            for changes, counts in zip(self._changes_kw, broken, strict=True):
                net_kw = net_kw + changes[IMPORT][counts[first : first + _YEARS_AT_ONCE], steps]
            bills.append(bill_of(Dispatch(net_kw.shape, {IMPORT: net_kw.clip(0), EXPORT: (-net_kw).clip(0)})))
        monthly = [field.name for field in fields(Bill) if np.ndim(getattr(bills[0], field.name)) == 2]
        means: dict[str, Any] = {
            name: (weights * np.concatenate([getattr(bill, name) for bill in bills])).sum(axis=0) for name in monthly
        }
        means["lines"] = {
            line: (weights * np.concatenate([bill.lines[line] for bill in bills])).sum(axis=0)
            for line in bills[0].lines
            if all(line in bill.lines for bill in bills)
        }
        if self.timeline.starts is None:  # each month's worst state gives its peak, but not its energy
            bill = bill_of(self.mean_flows())
            lines = {**bill.lines, **{line: cost for line, cost in means["lines"].items() if line.category == "demand"}}
            return replace(bill, peak_kw=means["peak_kw"], demand=means["demand"], lines=lines)
        return replace(bills[0], **means)

    def _broken(self) -> list[Counts]:
        found = []
        for key, counts in zip(self._chains, self._years.broken, strict=True):
            months = _hidden_stop_months(self.case, self.case.units[key].technology, self.timeline)
            found.append(np.maximum(counts, np.isin(self.timeline.month, months)) if months else counts)
        return found

    def _changes_of(self, key: str, units: int) -> dict[Port, Floats]:
        planned = self.planned
        output_kw = planned.output_kw(key, ELECTRICITY)
        working_kw = np.linspace(1, 0, units + 1)[:, None] * self.sizes[key] * self.conditions[key].capacity
        lost_share = (1 - working_kw / output_kw.clip(_TINY_KW)).clip(0)
        lost_share[0] = 0.0
        changes: dict[Port, Any] = defaultdict(float)
        changes |= {port: -lost_share * kw for port, kw in planned.flows_kw.items() if port.unit == key}

        all_heat_kw = planned.total_kw(Role.OUTPUT, self.case.engines, HEAT_BUSES)
        own_heat_kw = planned.output_kw(key, *HEAT_BUSES)
        own_dump_kw = planned.dump_kw * own_heat_kw / all_heat_kw.clip(_TINY_KW)
        changes[DUMP] = -np.minimum(lost_share * own_heat_kw, own_dump_kw)
        lacking_kw = lost_share * own_heat_kw + changes[DUMP]

        lacking_share = lacking_kw / (all_heat_kw - planned.dump_kw).clip(_TINY_KW)
        for chiller in (unit.key for unit in of_kind(self.case.units, Absorption) if unit.technology.engine_only):
            changes |= {port: -lacking_share * kw for port, kw in planned.flows_kw.items() if port.unit == chiller}
            lacking_kw = lacking_kw - lacking_share * planned.input_kw(chiller)
            self._make_up(changes, self._stand_in((COOLING,)), lacking_share * planned.output_kw(chiller))
        self._make_up(changes, self._stand_in(HEAT_BUSES), lacking_kw.clip(0))
        changes[IMPORT] = -sum(port.sign * kw for port, kw in changes.items() if port.bus == ELECTRICITY)
        return dict(changes)

    @staticmethod
    def _make_up(changes: dict[Port, Any], machine: _StandIn, output_kw: Floats) -> None:
        changes[Port(machine.key, machine.product, Role.OUTPUT)] += output_kw
        changes[Port(machine.key, machine.source, Role.INPUT)] += output_kw / machine.efficiency

    def _stand_in(self, products: tuple[Bus, ...]) -> _StandIn:
        """The largest machine that makes one of these without the engines; or else one like today's."""
        machines = [
            unit
            for unit in of_kind(self.case.units, Converter)
            if unit.product in products and unit.inputs[0] not in HEAT_BUSES and self.sizes[unit.key] > 0
        ]
        if unit := max(machines, key=lambda one: self.sizes[one.key], default=None):
            efficiency = unit.technology.rated_efficiency(unit) * self.conditions[unit.key].efficiency
            return _StandIn(unit.key, unit.product, unit.inputs[0], efficiency)
        if COOLING in products:
            return _StandIn("chiller", COOLING, ELECTRICITY, self.case.reference.chiller_cop or self.case.chiller.cop)
        return _StandIn("boiler", HEAT, GAS, self.case.reference.boiler_efficiency or self.case.boiler.efficiency)
