"""A plant against the reference: sizes, dispatch, bills and cash flow."""

from __future__ import annotations

from collections.abc import Iterator

from trigen_xl.engine.cashflow import cash_flow, present_values
from trigen_xl.engine.formulation import Formulation, dispatches_each_year, weights_of
from trigen_xl.engine.operation import Plan
from trigen_xl.engine.options import (
    Options,
    equipment_costs,
    held,
    options_of,
)
from trigen_xl.engine.plans import lump_gain, plant_plan, present_cost, reference_plan
from trigen_xl.engine.plant import ramp_share
from trigen_xl.engine.results import Appraisal, Operation, Proof, Sizes
from trigen_xl.engine.site import Site, site_of
from trigen_xl.model.case import Case
from trigen_xl.model.equipment import UNITS, Status, UnitName
from trigen_xl.model.messages import Findings, Note, say
from trigen_xl.model.reference import old_units, reference_case
from trigen_xl.solvers.task import Memory


def run_reference(case: Case, site: Site | None = None) -> Operation:
    return reference_plan(reference_case(case), site or site_of(case), present_values(case)).operation


def check_capacity(case: Case) -> None:
    """Raise `ShortfallError` where today's plant, or the largest new one allowed, cannot meet demand."""
    site = site_of(case)
    run_reference(case, site)
    if not case.ticked:
        weights = weights_of(case, site.timeline, present_values(case))
        Formulation(case, site, options_of(case, site.timeline), weights).check_largest()


def appraise(case: Case, sizes: Sizes, site: Site | None = None, memory: Memory | None = None) -> Appraisal:
    """This design, dispatched at least cost. Calls that share a `memory` start where the last one ended."""
    return _appraise(case, site or site_of(case), held(sizes), False, memory=memory)


def optimise(case: Case, site: Site | None = None, whole: bool = False, memory: Memory | None = None) -> Appraisal:
    """The design of highest NPV. `whole` solves one plain LP or MILP: the oracle for the fast routes."""
    site = site or site_of(case)
    fixed = any(getattr(case, key).status is Status.FIXED for key in UNITS)
    return _appraise(case, site, options_of(case, site.timeline), not fixed, whole, memory)


def gap_scale(npv: float, reference: Operation) -> float:
    """What a gap is a share of."""
    return max(abs(npv), 0.01 * abs(reference.first_year_cost), 1e-9)


def _appraise(
    case: Case, site: Site, options: Options, may_decline: bool, whole: bool = False, memory: Memory | None = None
) -> Appraisal:
    values = present_values(case)
    old = reference_plan(reference_case(case), site, values)
    reference, today = old.operation, present_cost(values, old.operation.costs)
    plan = plant_plan(case, site, options, values, today, whole, memory)
    _refuse_endless(plan, options)
    plant = plan.operation
    costs = equipment_costs(case, plant.sizes)
    cash = cash_flow(case, plant.sizes, costs, reference.costs, plant.costs)
    solver_npv, best_possible = today - plan.solver_cost, today - plan.least_cost
    notes = [*site.notes, *_notes(case, site, plan, options)]
    # Two searches of one plant may end apart, and that is no saving.
    same_prices = site.plant_rates is site.reference_rates and case.gas.plant_price is None
    unchanged = same_prices and not (cash.builds or old_units(case))
    if may_decline and (unchanged or cash.npv <= 1e-12 * abs(today)):
        notes = list(site.notes)
        if cash.builds:
            notes.append(say("The best new plant would lose {loss:,.0f} in present value.", loss=-cash.npv))
        elif lump_gain(case, options, values):
            notes.append(say("A grant or avoided investment can tip the balance only for a unit with a smallest size."))
        plant, costs, solver_npv = reference, dict.fromkeys(UNITS, 0.0), 0.0
        cash = cash_flow(case, dict.fromkeys(UNITS, 0.0), costs, reference.costs, reference.costs)
    best_possible = max(best_possible, cash.npv)
    scale = gap_scale(cash.npv, reference)
    gap = (best_possible - cash.npv) / scale
    if plant is not reference and (doubt := today - old.least_cost) > case.search.gap * scale:
        notes.append(
            say(
                "Today's plant is not proven to run at least cost, so the NPV may be too high by up to {doubt:,.0f}.",
                doubt=doubt,
            )
        )
    if plan.timed_out:
        notes.append(say("The time limit was reached: this is the best plan so far."))
    if gap > case.search.gap:
        notes.append(say("This plan is not proven best: another could earn up to {gap:.1%} more.", gap=gap))
    method = say("Linear programming, with integer decisions where the plant has them.")
    proof = Proof(method, solver_npv, best_possible, gap, plan.timed_out)
    return Appraisal(case, site.timeline, plant, reference, costs, cash, proof, tuple(notes))


def _refuse_endless(plan: Plan, options: Options) -> None:
    findings = Findings()
    for key, option in options.items():
        if option.is_endless_at(plan.operation.sizes[key]):
            name = UnitName.of(key).lower()
            why, remedy = (" Export pays for any size.", " or an export limit") if key == "engine" else ("", "")
            message = f"The NPV still rises at {option.high:,.0f} {UNITS[key]} of {name}, far beyond the site's needs."
            findings.add(f"{key}_max_size", message + why, f"Give a largest size{remedy}.")
    findings.raise_any()


def _notes(case: Case, site: Site, plan: Plan, options: Options) -> Iterator[Note]:
    timeline, plant, limit = site.timeline, plan.operation, case.connection.export_limit_kw
    if limit and (hours := float(timeline.hours[plant.dispatch.export_kw >= limit - 1e-6].sum())):
        yield say("The export limit of {kw:,.0f} kW is binding for {hours:,.0f} hours a year.", kw=limit, hours=hours)
    for key, option in options.items():
        if option.smallest < option.largest <= plant.sizes[key] + 1e-6:
            yield say("{unit}: the largest size allowed was chosen; a larger one may pay.", unit=UnitName.of(key))
    if not dispatches_each_year(case, timeline):
        yield say("One year is dispatched at present-value-weighted prices, and repeated.")
    stored = plant.dispatch.heat_store_kw * timeline.hours
    if stored.sum() > 0.5 * stored.clip(0).sum() > 0:
        yield say("The heat store loses more than half of the heat put into it: it acts as a heat dump.")
    if case.engine.ramp_per_hour and ramp_share(case, timeline) > case.engine.ramp_per_hour * timeline.duration_h[0]:
        yield say("The ramp limit is raised to one unit's minimum load per step, so that a unit can start and stop.")
