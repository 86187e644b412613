"""The one plant model: units, stores and the three balances, as columns and rows."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import fields
from typing import Any

import numpy as np

from trigen_xl.engine.options import Options
from trigen_xl.engine.results import Dispatch
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model import curves
from trigen_xl.model.case import Case
from trigen_xl.model.demand import CARRIERS
from trigen_xl.model.series import Floats, Ints
from trigen_xl.solvers.programme import INF, Choice, Programme, Solution

MACHINES = {
    "engine": ("gas", "electricity"),
    "boiler": ("gas", "heat"),
    "electric_boiler": ("electricity", "heat"),
    "heat_pump": ("electricity", "heat"),
    "absorption": ("heat", "cooling"),
    "chiller": ("electricity", "cooling"),
}
STORES = {"heat_store": "heat", "cold_store": "cooling"}
_CHORD_ERROR = 5e-4  # of the input, between two points of a part-load curve
_MOST_SEGMENTS = 12
Flows = dict[str, Floats]  # by the fields of `Dispatch`, each of shape (periods, steps)


def availability(case: Case, timeline: Timeline) -> Floats:
    """The share of each step in which the engines may run."""
    share = np.ones(len(timeline))
    for outage in case.outages:
        if timeline.starts is None:
            inside = timeline.month == outage.month - 1
            share[inside] -= outage.hours / max(timeline.hours[inside].sum(), 1e-9)
        else:
            day = (timeline.starts.astype("datetime64[D]") - timeline.starts.astype("datetime64[M]")).astype(int) + 1
            in_month = timeline.month == outage.month - 1
            first = int(np.argmax(in_month & (day == min(outage.day, day[in_month].max(initial=1)))))
            share[(first + np.arange(round(outage.hours / timeline.duration_h[0]))) % len(timeline)] = 0.0
    return share.clip(0.0)


def ramp_share(case: Case, timeline: Timeline) -> float:
    """The share of their size by which the engines' output may change from one step to the next.

    It is at least one unit's minimum load, or no unit could ever start or stop.
    """
    engine = case.engine
    if engine.ramp_per_hour is None:
        return INF
    return max(engine.ramp_per_hour * float(timeline.duration_h[0]), engine.min_load / engine.count)


def load_points(case: Case, key: str) -> Floats:
    """Loads between which a straight line is close enough to the unit's curve; one where it is linear."""
    unit = getattr(case, key)
    curved = unit.curve or curves.load_points(case, key) or getattr(unit, "heat_curve", ())
    if not (curved or unit.min_load or getattr(unit, "start_cost", 0)):
        return np.ones(1)
    for segments in range(1, _MOST_SEGMENTS + 1):
        loads = np.linspace(max(unit.min_load, 1e-3), 1.0, 2 * segments + 1)
        used = loads / curves.efficiency_at(case, key, loads)
        lines = [used, used * curves.heat_efficiency_at(case, loads)] if key == "engine" else [used]
        if all(np.all(abs((y[:-2:2] + y[2::2]) / 2 - y[1::2]) <= _CHORD_ERROR * y[1::2]) for y in lines):
            break
    return loads[::2]


class Plant:
    """Adds the plant to a programme. `flows` gives each field of `Dispatch` as terms."""

    def __init__(self, programme: Programme, case: Case, timeline: Timeline, options: Options) -> None:
        self.programme, self.case, self.timeline, self.options = programme, case, timeline, options
        self.shape = programme.steps  # (periods, steps)
        self.flows: dict[str, list[tuple[Any, Any]]] = defaultdict(list)
        self.switched: dict[str, tuple[Choice, Ints]] = {}  # on/off machines, with the units that each option runs
        self._balance: dict[str, list[tuple[Any, Any]]] = defaultdict(list)
        self.sizes = {
            key: programme.columns((), option.smallest, option.largest)
            for key, option in options.items()
            if option.smallest < option.largest
        }
        for key in MACHINES:
            if options[key].largest > 0:
                self._add_machine(key)
        for key in STORES:
            if options[key].largest > 0 and timeline.previous is not None:
                self._add_store(key, timeline.previous)
        self._add_connection()
        heat_kw = timeline.heat_kw / case.connection.coil_efficiency
        # Unmet demand is allowed at a forbidding price, so that a shortfall can be located and measured.
        self.unmet = {carrier: programme.each_step() for carrier in CARRIERS if self._may_fall_short(carrier)}
        for carrier, demand in zip(CARRIERS, (timeline.electricity_kw, heat_kw, timeline.cooling_kw), strict=True):
            unmet = [(self.unmet[carrier], 1.0)] if carrier in self.unmet else []
            programme.rows([*self._balance[carrier], *unmet], demand, demand)

    def _may_fall_short(self, carrier: str) -> bool:
        if self.case.connection.import_limit_kw is not None:
            return True
        endless = {"boiler": "heat", "electric_boiler": "heat", "heat_pump": "heat", "chiller": "cooling"}
        return carrier != "electricity" and not any(
            self.options[k].largest == INF and endless[k] == carrier for k in endless
        )

    def size(self, key: str) -> Ints:
        """The unit's size as a column, held or not."""
        size = self.options[key].largest
        return self.sizes[key] if key in self.sizes else self.programme.columns((), size, size)

    def _flow(self, name: str, columns: Ints, factor: Any, carrier: str = "", sign: float = 1.0) -> None:
        self.flows[name].append((columns, factor))
        if carrier:
            self._balance[carrier].append((columns, sign * factor))

    def _capped(self, key: str, share: Any = 1.0) -> Ints:
        columns = self.programme.each_step(high=self.options[key].largest * share)
        if key in self.sizes:
            self.programme.cap(columns, self.sizes[key], share)
        return columns

    def _produce(self, key: str, columns: Ints, output: Any, load: float) -> None:
        """Each unit of `columns` gives `output` kW, at the efficiencies of this load."""
        case, unit, at = self.case, getattr(self.case, key), np.array([load])
        source, product = MACHINES[key]
        used = output / curves.efficiency_at(case, key, at)[0]
        self._flow(f"{key}_kw", columns, output, product)
        self._flow(f"{key}_input_kw", columns, used, source, -1.0)
        self._flow("parasitic_kw", columns, output * unit.parasitic, "electricity", -1.0)
        if key == "engine":
            heat = used * curves.heat_efficiency_at(case, at)[0] * unit.exchanger_efficiency
            self._flow("engine_heat_kw", columns, heat, "heat")

    def _add_machine(self, key: str) -> None:
        share = availability(self.case, self.timeline) if key == "engine" and self.case.outages else 1.0
        loads = load_points(self.case, key)
        if len(loads) == 1:
            self._produce(key, self._capped(key, share), 1.0, 1.0)
        else:
            self._add_switched(key, loads, share)
        limit, previous = ramp_share(self.case, self.timeline), self.timeline.previous
        if key == "engine" and limit < 1 and previous is not None:
            change = self._change("engine_kw", previous)
            self.programme.rows([*change, (self.size(key), -limit)], high=0.0)
            self.programme.rows([*change, (self.size(key), limit)], low=0.0)

    def _change(self, name: str, previous: Ints) -> list[tuple[Any, Any]]:
        before = [(c[:, previous], -np.broadcast_to(f, self.shape)[:, previous]) for c, f in self.flows[name]]
        return [*self.flows[name], *before]

    def _add_switched(self, key: str, loads: Floats, share: Any) -> None:
        """The size is shared between "off" and the two ends of one segment of the curve, for one count of units."""
        programme, count, largest = self.programme, getattr(self.case, key).count, self.options[key].largest
        derated = share if np.any(share % 1) else 1.0
        shares = [programme.each_step(high=largest)]
        options, running, positions = [shares[:]], [0], [0.0]
        for units in range(1, count + 1):
            points = [programme.each_step(high=largest * (share > 0)) for _ in loads]
            for columns, load in zip(points, loads, strict=True):
                self._produce(key, columns, load * units / count * derated, load)
            shares += points
            positions += list(loads * units / count)
            options += map(list, itertools.pairwise(points))
            running += [units] * (len(loads) - 1)
        programme.rows([*((columns, 1.0) for columns in shares), (self.size(key), -1.0)], 0.0, 0.0)
        self.switched[key] = programme.choose(options, positions), np.array(running)
        if key == "engine":
            self.flows["engines_on"] += zip(self.switched[key][0].binaries, map(float, running), strict=True)

    def _add_store(self, key: str, previous: Ints) -> None:
        """One signed flow, so that a store cannot charge and discharge at once."""
        store, duration = getattr(self.case, key), self.timeline.duration_h
        level = self._capped(key)
        before = self.programme.carry(level, previous)
        self._flow(f"{key}_kwh", level, 1.0)
        self._flow(f"{key}_kw", level, 1 / duration, STORES[key], -1.0)
        self._flow(f"{key}_kw", before, -((1 - store.loss_per_hour) ** duration) / duration, STORES[key], -1.0)
        if store.max_rate_kw is not None:
            self.programme.rows(self.flows[f"{key}_kw"], -store.max_rate_kw, store.max_rate_kw)

    def _add_connection(self) -> None:
        programme, connection, chiller = self.programme, self.case.connection, self.case.absorption
        engine_kw = self.options["engine"].largest
        limit = INF if connection.export_limit_kw is None else connection.export_limit_kw
        self.most_export_kw = min(limit, engine_kw) if connection.export_allowed else 0.0
        cold, heat = self.timeline.cooling_kw.max(), self.timeline.heat_kw.max() / connection.coil_efficiency
        drawn = (
            self.options[key].largest if self.options[key].largest < INF else heat + 2 * cold
            for key in ("electric_boiler", "heat_pump", "chiller")
        )
        self.most_import_kw = float(self.timeline.electricity_kw.max() + 2 * sum(drawn) + heat + cold + 1)
        if connection.import_limit_kw is not None:
            self.most_import_kw = min(self.most_import_kw, connection.import_limit_kw)
        self.imported = programme.each_step(high=self.most_import_kw)
        self.exported = programme.each_step(high=self.most_export_kw)
        self._flow("import_kw", self.imported, 1.0, "electricity")
        self._flow("export_kw", self.exported, 1.0, "electricity", -1.0)
        if connection.dump_allowed and engine_kw > 0:
            self._flow("dump_kw", programme.each_step(), 1.0, "heat", -1.0)
        if chiller.engine_only and self.flows["absorption_input_kw"]:
            fed = self.flows["absorption_input_kw"]
            programme.rows([*fed, *self.scaled("engine_heat_kw", -chiller.engine_heat_share)], high=0.0)
        if self.flows["dump_kw"]:  # only the engine has a radiator
            programme.rows([*self.flows["dump_kw"], *self.scaled("engine_heat_kw", -1.0)], high=0.0)

    def scaled(self, name: str, by: Any) -> list[tuple[Any, Any]]:
        return [(columns, factor * by) for columns, factor in self.flows[name]]

    def read(self, solution: Solution, engine_kw: float) -> Flows:
        """The flows of a solution, with import and export netted."""
        zero = np.zeros(self.shape)
        flows = dict.fromkeys((field.name for field in fields(Dispatch)), zero)
        for name, terms in self.flows.items():
            if terms := [(columns, factor) for columns, factor in terms if np.any(factor)]:
                values = solution.of(terms)
                flows[name] = np.where(abs(values) < 1e-7, 0.0, values)
        both = np.minimum(flows["import_kw"], flows["export_kw"])
        flows["import_kw"], flows["export_kw"] = flows["import_kw"] - both, flows["export_kw"] - both
        if self.flows["engines_on"] and engine_kw > 0:
            flows["engines_on"] = flows["engines_on"].round()
        else:
            flows["engines_on"] = np.ceil(flows["engine_kw"] * self.case.engine.count / (engine_kw or 1.0) - 1e-6).clip(
                0
            )
        return flows
