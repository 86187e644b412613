"""A case as a programme, and a solution as a billed plan."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from trigen_xl.engine.cashflow import PresentValues
from trigen_xl.engine.charges import Supply
from trigen_xl.engine.indicators import HIGH_EFFICIENCY_PES, LARGE_ENGINE_KW
from trigen_xl.engine.operation import Plan, cost_per_start, om_per_kwh, om_per_size, operation_of
from trigen_xl.engine.options import Options
from trigen_xl.engine.plant import MACHINES, Plant
from trigen_xl.engine.results import Sizes
from trigen_xl.engine.site import Site
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.case import Case
from trigen_xl.model.demand import DemandForm
from trigen_xl.model.equipment import UNITS
from trigen_xl.model.messages import Note, Problem, ShortfallError, say
from trigen_xl.model.series import Floats
from trigen_xl.solvers.coupled import Coupled
from trigen_xl.solvers.programme import Programme, Solution, Starts

Weights = Mapping[str, Floats]  # by cost category: what 1 at year-1 prices counts in each dispatched year
_UNMET_KW = 1e-4


def dispatches_each_year(case: Case, timeline: Timeline) -> bool:
    """Whether each year runs at its own prices, so that the discount rate cannot change the dispatch."""
    return timeline.form is DemandForm.MONTHLY_BANDS or case.search.redispatch_years or prices_grow_alike(case)


def prices_grow_alike(case: Case) -> bool:
    return len(set(vars(case.escalation).values())) == 1


def weights_of(case: Case, timeline: Timeline, values: PresentValues) -> Weights:
    if dispatches_each_year(case, timeline) and not prices_grow_alike(case):
        return values.cost
    return {name: yearly.sum(keepdims=True) for name, yearly in values.cost.items()}


def _place_in_time(timeline: Timeline, step: int) -> Note:
    if timeline.starts is not None:
        return say("at {time}", time=str(timeline.starts[step].astype("datetime64[m]")).replace("T", " "))
    month, name = int(timeline.month[step]) + 1, timeline.names[step]
    if timeline.previous is None:
        return say("in month {month}, {name}", month=month, name=name)
    return say(
        "in month {month}, {name} at {time}", month=month, name=name, time=f"{timeline.minute[step] // 60:02}:00"
    )


class Formulation:
    """The running cost of a plant whose sizes are columns. The investment is added by whoever sizes it."""

    def __init__(
        self,
        case: Case,
        site: Site,
        options: Options,
        weights: Weights,
        reference: bool = False,
        worth: float | None = None,
    ) -> None:
        """`worth` is the weight of the largest aim, where that is not the money in `weights`."""
        self.case, self.timeline, self.options, self.reference = case, site.timeline, options, reference
        self.supply, self.weights = Supply.of(site, reference), weights
        unit = self.supply.price_scale * (worth or max(float(yearly.sum()) for yearly in weights.values()) or 1.0)
        self.programme = programme = Programme((len(weights["om"]), len(self.timeline)), unit)
        self.plant = plant = Plant(programme, case, self.timeline, options)
        self.gas_cost = self.supply.charge(plant, weights)
        om, hours = weights["om"][:, None], self.timeline.hours
        for key in MACHINES:
            if price := om_per_kwh(case, key):
                programme.charge(plant.flows[f"{key}_kw"], price * om * hours)
        for key in UNITS:
            if getattr(case, key).fixed_om_per_size:
                programme.charge([(plant.size(key), om_per_size(case, key))], om.sum())
        if case.engine.start_cost and "engine" in plant.switched and self.timeline.previous is not None:
            prices = cost_per_start(case) * self.timeline.weight * om
            programme.charge_starts(Starts(*plant.switched["engine"], prices, self.timeline.previous))
        if case.yardsticks.require_high_efficiency and options["engine"].largest > 0:
            self._require_high_efficiency()
        # A kW left unmet costs more than any kW of plant, tariff and fuel could.
        programme.charge([(unmet, 1.0) for unmet in plant.unmet.values()], unit * (1e6 + 1e3 * hours))

    def _require_high_efficiency(self) -> None:
        """Overall efficiency above the threshold, and a primary energy saving of 10 % (0 below 1 MW)."""
        plant, yardsticks, hours = self.plant, self.case.yardsticks, self.timeline.hours
        option = self.options["engine"]
        smallest_kw = option.least_built
        saving = HIGH_EFFICIENCY_PES if smallest_kw >= LARGE_ENGINE_KW else 0.0
        for power, heat, fuel in (
            (1.0, 1.0, yardsticks.eu_threshold),
            (1 / yardsticks.eu_electric_efficiency, 1 / yardsticks.eu_heat_efficiency, 1 / (1 - saving)),
        ):
            shares = {"engine_kw": power, "engine_heat_kw": heat, "dump_kw": -heat, "engine_input_kw": -fuel - 1e-6}
            terms = [term for name, share in shares.items() for term in plant.scaled(name, share * hours)]
            for period in range(plant.shape[0]):
                self.programme.total([(columns[period], factor) for columns, factor in terms], low=0.0)

    def sizes(self, solution: Solution) -> dict[str, float]:
        sizes = {key: self.options[key].largest for key in UNITS}
        for key, column in self.plant.sizes.items():
            size, listed = float(solution.values[column]), self.options[key].listed
            sizes[key] = min(listed, key=lambda one: abs(one - size)) if listed else size * (size > 1e-3)
        return sizes

    def shortfalls(self, solution: Solution) -> list[Problem]:
        whose = say("Today's plant") if self.reference else say("The plant")
        names = {"electricity": "import_limit_kw", "heat": "boiler_size", "cooling": "chiller_size"}
        worst = {carrier: solution.values[unmet].max(axis=0) for carrier, unmet in self.plant.unmet.items()}
        return [
            Problem(
                say(
                    "{plant} cannot meet the {carrier} demand: {kw:,.6g} kW short {when}.",
                    plant=whose,
                    carrier=say(carrier),
                    kw=float(kw.max()),
                    when=_place_in_time(self.timeline, int(np.argmax(kw))),
                ),
                "Allow a larger or another unit or a lower minimum load, or check the demand at that time.",
                names[carrier],
            )
            for carrier, kw in worst.items()
            if kw.max() > _UNMET_KW
        ]

    @cached_property
    def _relaxation(self) -> Coupled:
        return Coupled(self.programme, np.array(list(self.plant.sizes.values()), np.intp))

    def relaxed(self, sizes: Sizes) -> Solution:
        """These sizes, free of on/off limits, warm-started from the last call."""
        return self._relaxation.solution(np.array([sizes[key] for key in self.plant.sizes]))

    def check_largest(self) -> None:
        """Raise `ShortfallError` where even the largest sizes fall short."""
        if self.plant.unmet:
            self._refuse_shortfall(self.relaxed({key: option.largest for key, option in self.options.items()}))

    def _refuse_shortfall(self, solution: Solution) -> None:
        if problems := self.shortfalls(solution):
            raise ShortfallError(problems)

    def plan(self, solution: Solution) -> Plan:
        self._refuse_shortfall(solution)
        sizes, unit = self.sizes(solution), self.programme.unit
        flows = self.plant.read(solution, sizes["engine"])
        operation = operation_of(self.case, self.timeline, self.supply, sizes, flows)
        return Plan(operation, flows, unit * solution.cost, unit * solution.bound, solution.timed_out)
