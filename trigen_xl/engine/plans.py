"""The best plan for today's plant and for a new one, from as many searches as the case needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from trigen_xl.engine.cashflow import PresentValues, built_units, present_values
from trigen_xl.engine.charges import Supply
from trigen_xl.engine.forced import forced_flows
from trigen_xl.engine.formulation import Formulation, weights_of
from trigen_xl.engine.indicators import LARGE_ENGINE_KW
from trigen_xl.engine.operation import Plan, operation_of
from trigen_xl.engine.options import (
    BOUGHT,
    Option,
    Options,
    chord_error,
    held,
    options_of,
    present_investment,
)
from trigen_xl.engine.plant import availability
from trigen_xl.engine.results import Sizes
from trigen_xl.engine.search import best_plan
from trigen_xl.engine.site import Site
from trigen_xl.model.case import Case
from trigen_xl.model.equipment import UNITS
from trigen_xl.model.messages import ShortfallError
from trigen_xl.model.series import Floats
from trigen_xl.solvers.search import is_long
from trigen_xl.solvers.task import Memory

_MOST_REFINEMENTS = 3  # of a cost curve's straight pieces, where their error matters beside the NPV


def forced_plan(today: Case, site: Site) -> Plan | None:
    """Today's plant where it has nothing to decide. `today` comes from `reference_case`."""
    options = options_of(today, site.timeline)
    if (flows := forced_flows(today, site.timeline, options)) is None:
        return None
    sizes = {key: option.largest for key, option in options.items()}
    return Plan(operation_of(today, site.timeline, Supply.of(site, reference=True), sizes, flows), flows)


def reference_plan(today: Case, site: Site, values: PresentValues) -> Plan:
    """Today's plant, run at least cost. `today` comes from `reference_case`."""
    if plan := forced_plan(today, site):
        return plan
    options, weights = options_of(today, site.timeline), weights_of(today, site.timeline, values)
    return best_plan(Formulation(today, site, options, weights, reference=True), values)


def present_cost(values: PresentValues, costs: Mapping[str, Floats]) -> float:
    return sum(float(values.cost[name] @ yearly) for name, yearly in costs.items())


def plant_plan(
    case: Case,
    site: Site,
    options: Options,
    values: PresentValues,
    today: float,
    whole: bool = False,
    memory: Memory | None = None,
) -> Plan:
    """The best new plant. `today` is the reference's present cost."""

    def search(values: PresentValues) -> Plan:
        def best(engine: Option) -> Plan:
            tried = {**options, "engine": engine}
            for _ in range(_MOST_REFINEMENTS):
                form = Formulation(case, site, tried, weights_of(case, site.timeline, values))
                plan = best_plan(form, values, today, whole, memory)
                sizes = plan.operation.sizes
                missed = sum(chord_error(case, values, key, tried[key], sizes[key]) for key in UNITS)
                if plan.timed_out or abs(missed) <= case.search.gap / 4 * abs(today - plan.solver_cost):
                    break
                tried = {key: replace(one, exact_at=(*one.exact_at, sizes[key])) for key, one in tried.items()}
            return _without_idle_size(form, values, replace(plan, solver_cost=plan.solver_cost + missed))

        return _on_either_side(case, options["engine"], best)

    plan, gain = search(values), lump_gain(case, options, values)
    if not gain or built_units(case, plan.operation.sizes):
        return replace(plan, solver_cost=plan.solver_cost - gain, least_cost=plan.least_cost - gain)
    # Nothing pays by itself. A unit that cannot shrink to a token may pay with the gain.
    earners = [key for key, option in options.items() if option.smallest < option.largest and option.least_built]
    lumps = values.per_unit_built
    plans = [search(replace(values, per_unit_built={**lumps, key: lumps[key] - gain})) for key in earners]
    return _cheapest([plan, *plans])


def lump_gain(case: Case, options: Options, values: PresentValues) -> float:
    """The net lump sum for building anything, where a search leaves it out."""
    forced = any(options[key].smallest > 0 and getattr(case, key).status in BOUGHT for key in UNITS)
    return 0.0 if forced else max(-values.if_built, 0.0)


def _cheapest(plans: Sequence[Plan]) -> Plan:
    """Of searches that share the designs out between them."""
    least_cost, timed_out = min(plan.least_cost for plan in plans), any(plan.timed_out for plan in plans)
    return replace(min(plans, key=lambda plan: plan.solver_cost), least_cost=least_cost, timed_out=timed_out)


def _without_idle_size(form: Formulation, values: PresentValues, plan: Plan) -> Plan:
    """A search may end above what the dispatch ever uses: within its gap, or anywhere if size costs nothing."""
    case, before = form.case, plan.operation
    sizes, saved = dict(before.sizes), 0.0
    for key in form.plant.sizes.keys() - form.plant.switched.keys():
        option, used = form.options[key], plan.flows[f"{key}_{UNITS[key].lower()}"]
        if option.listed or (key == "engine" and (case.engine.ramp_per_hour or case.engine.count > 1)):
            continue
        running = availability(case, form.timeline).clip(1e-9) if key == "engine" else 1.0
        needed = max(float((used / running).max()), option.low)
        less = present_investment(case, values, key, sizes[key]) - present_investment(case, values, key, needed)
        if needed < (1 - 1e-6) * sizes[key] and less >= 0:
            sizes[key], saved = needed, saved + less
    if sizes == before.sizes:
        return plan
    after = operation_of(case, form.timeline, form.supply, sizes, plan.flows)
    saved += present_cost(values, before.costs) - present_cost(values, after.costs)
    return replace(plan, operation=after, solver_cost=plan.solver_cost - saved)


def _on_either_side(case: Case, engine: Option, best: Callable[[Option], Plan]) -> Plan:
    """The EU test is stricter for a large engine, so where it is required each side is searched."""
    plan = best(engine)
    if not case.yardsticks.require_high_efficiency or plan.operation.sizes["engine"] < LARGE_ENGINE_KW:
        return plan
    sides = engine.parted_at(LARGE_ENGINE_KW)
    plans, refusal = [], None
    for side in sides if len(sides) > 1 else ():
        try:
            plans.append(best(side))
        except ShortfallError as error:
            refusal = error
    if refusal and not plans:
        raise refusal
    return _cheapest(plans or [plan])


def is_convex(case: Case, site: Site, options: Options) -> bool:
    """Whether running any of these designs is one and the same LP."""
    programme = Formulation(case, site, options, weights_of(case, site.timeline, present_values(case))).programme
    return not (programme.choices or programme.thresholds or case.yardsticks.require_high_efficiency)


def dispatcher(case: Case, site: Site, options: Options, convex: bool) -> Callable[[Sizes], Plan]:
    """Runs any of these designs. The plans' solver costs are of no use."""
    values = present_values(case)
    weights, memory = weights_of(case, site.timeline, values), Memory()
    if convex and not is_long((form := Formulation(case, site, options, weights)).programme):
        return lambda sizes: form.plan(form.relaxed(sizes))
    return lambda sizes: best_plan(Formulation(case, site, held(sizes), weights), values, memory=memory)
