"""The best plant for each discount rate, exchange rate and equipment tax (Givisiez et al., 2018)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from trigen_xl.engine import indicators
from trigen_xl.engine.appraise import gap_scale
from trigen_xl.engine.cashflow import PresentValues, built_units, cash_flow, present_values
from trigen_xl.engine.formulation import dispatches_each_year
from trigen_xl.engine.operation import Plan, yearly_om
from trigen_xl.engine.options import BOUGHT, equipment_costs, options_of, present_investment
from trigen_xl.engine.plans import dispatcher, is_convex, plant_plan, present_cost, reference_plan
from trigen_xl.engine.plant import MACHINES
from trigen_xl.engine.results import Operation, Sizes
from trigen_xl.engine.site import Site, site_of
from trigen_xl.model.case import Case
from trigen_xl.model.curves import equipment_cost
from trigen_xl.model.equipment import UNITS, Currency
from trigen_xl.model.messages import Note, ShortfallError, say
from trigen_xl.model.reference import reference_case
from trigen_xl.model.series import Floats
from trigen_xl.solvers.task import Memory
from trigen_xl.studies.plain import plain
from trigen_xl.studies.progress import Progress, silent

_MOST_DESIGNS = 3000  # more than this are searched, not listed


@dataclass(frozen=True)
class Cell:
    equipment_tax: float
    discount_rate: float
    exchange_rate: float
    npv: float
    engine_kw: float
    boiler_kw: float  # infinite for an existing boiler that is large enough
    investment: float
    grid_dependence: float
    discounted_payback_years: float | None  # None: over the lifetime
    lcoe: float
    primary_energy_ratio: float


@dataclass(frozen=True)
class GridResult:
    equipment_taxes: tuple[float, ...]
    discount_rates: tuple[float, ...]
    exchange_rates: tuple[float, ...]
    cells: tuple[Cell, ...]  # by tax, then discount rate, then exchange rate
    notes: tuple[Note, ...]

    def row(self, tax: float, rate: float) -> list[Cell]:
        return [cell for cell in self.cells if (cell.equipment_tax, cell.discount_rate) == (tax, rate)]

    def safe_rates(self, tax: float) -> list[float]:
        """Discount rates with a positive NPV at every exchange rate."""
        return [rate for rate in self.discount_rates if all(cell.npv > 0 for cell in self.row(tax, rate))]

    def risky_rates(self, tax: float) -> list[float]:
        """Discount rates with a positive NPV at some exchange rates only."""
        return [r for r in self.discount_rates if len({cell.npv > 0 for cell in self.row(tax, r)}) == 2]

    def to_json(self) -> dict[str, Any]:
        rates = [
            {"equipment_tax": tax, "safe": self.safe_rates(tax), "risky": self.risky_rates(tax)}
            for tax in self.equipment_taxes
        ]
        return {"cells": [plain(vars(cell)) for cell in self.cells], "rates": rates}


def _with(case: Case, **finance: Any) -> Case:
    return replace(case, finance=replace(case.finance, **finance))


def _costs(case: Case, site: Site, plan: Plan) -> dict[str, Any]:
    """The plan's running costs at this case's exchange rate."""
    return {**plan.operation.costs, "om": yearly_om(case, site.timeline, plan.operation.sizes, plan.flows)}


def _present_cost(case: Case, site: Site, values: PresentValues, plan: Plan) -> float:
    sizes = plan.operation.sizes
    builds = bool(built_units(case, sizes))
    running = present_cost(values, _costs(case, site, plan))
    owning = sum(present_investment(case, values, key, sizes[key]) for key in UNITS)
    return float(running + owning + builds * values.if_built)


def _along(cases: Sequence[Case], site: Site, solve: Callable[[Case], Plan]) -> list[Plan]:
    """The best plan at each rising exchange rate.

    A plan's cost is linear in the exchange rate, so one that is best at two rates is best between them.
    """
    values = present_values(cases[0])

    def between(low: int, first: Plan, high: int, last: Plan) -> list[Plan]:
        if high - low > 1:
            best = _present_cost(cases[high], site, values, last)
            if _present_cost(cases[high], site, values, first) > best + 1e-9 * abs(best):
                middle = (low + high) // 2
                plan = solve(cases[middle])
                return between(low, first, middle, plan) + between(middle, plan, high, last)
        return [first] * (high - low)

    end = len(cases) - 1
    last = solve(cases[end])
    return [*between(0, solve(cases[0]), end, last), last] if end else [last]


def _cell(case: Case, site: Site, plan: Plan, reference: Operation) -> Cell:
    finance, plant = case.finance, plan.operation
    costs = _costs(case, site, plan)
    cash = cash_flow(case, plant.sizes, equipment_costs(case, plant.sizes), reference.costs, costs)
    spent = np.sum([yearly[1:] for yearly in cash.plant_costs.values()], axis=0)
    return Cell(
        finance.equipment_tax,
        finance.discount_rate,
        finance.exchange_rate,
        cash.npv,
        plant.sizes["engine"],
        plant.sizes["boiler"],
        cash.investment,
        indicators.grid_dependence(float(plant.bill.import_kwh.sum()), float(reference.bill.import_kwh.sum())),
        cash.discounted_payback_years,
        indicators.lcoe(cash.investment, spent, plant.produced_kwh, finance.discount_rate),
        indicators.primary_energy_ratio(plant.produced_kwh[0], float(plant.gas_bill.fuel_kwh.sum())),
    )


def _listed(cases: Sequence[Case], site: Site, progress: Progress) -> list[list[Plan]]:
    """Every listed design that meets demand, dispatched at each exchange rate."""
    options = options_of(cases[0], site.timeline)
    designs = list(itertools.product(*(options[key].listed for key in UNITS)))
    convex = is_convex(cases[0], site, options)  # only then is a limit that does not bind of no account
    searches: dict[float, Callable[[Sizes], Plan]] = {}
    found: dict[tuple[float, ...], list[Plan]] = {}
    shortfalls = []
    for count, design in enumerate(designs):
        progress("NPV grid", count / len(designs))

        def solve(case: Case, design: tuple[float, ...] = design) -> Plan:
            if (rate := case.finance.exchange_rate) not in searches:
                searches[rate] = dispatcher(case, site, options, convex)
            return searches[rate](dict(zip(UNITS, design, strict=True)))

        try:
            if not convex or not any(
                _adds_idle_plant(cases[0], design, smaller, plans) for smaller, plans in found.items()
            ):
                found[design] = _along(cases, site, solve)
        except ShortfallError as error:
            shortfalls.append(error)
    if not found:
        raise shortfalls[-1]
    return list(found.values())


def _adds_idle_plant(case: Case, design: tuple[float, ...], smaller: tuple[float, ...], plans: list[Plan]) -> bool:
    """Whether the design only enlarges, at a cost, a boiler or chiller that these plans never run in full."""
    for key, size, less in zip(UNITS, design, smaller, strict=True):
        if size != less and not (
            size > less
            and key in MACHINES
            and key != "engine"
            and max(plan.flows[f"{key}_kw"].max() for plan in set(plans)) < 0.999 * less
            and equipment_cost(case, key, size) >= equipment_cost(case, key, less)
        ):
            return False
    return True


def _best_of(designs: list[list[Plan]], cases: Sequence[Case], site: Site, tables: dict[int, Floats]) -> list[Plan]:
    """The listed design of least present cost at each exchange rate.

    `tables` keeps every design's yearly costs at each exchange rate from one call to the next.
    """
    values = present_values(cases[0])
    weights = np.concatenate(list(values.cost.values()))
    best = []
    for index, case in enumerate(cases):
        plans = [design[index] for design in designs]
        if index not in tables:
            costs = (_costs(case, site, plan) for plan in plans)
            tables[index] = np.array([np.concatenate([cost[name] for name in values.cost]) for cost in costs])
        total, builds = tables[index] @ weights, np.zeros(len(plans), dtype=bool)
        for key in (key for key in UNITS if getattr(case, key).status in BOUGHT):
            sizes = [plan.operation.sizes[key] for plan in plans]
            owning = {size: present_investment(case, values, key, size) for size in set(sizes)}
            total += [owning[size] for size in sizes]
            builds |= np.array(sizes) > 0
        best.append(plans[int(np.argmin(total + builds * values.if_built))])
    return best


def run(case: Case, progress: Progress = silent) -> GridResult:
    finance, site = case.finance, site_of(case)
    around = (round(finance.exchange_rate * (1 + step / 10), 6) for step in range(-3, 4))
    exchange = tuple(sorted(set(case.grid.exchange_rates or around)))
    rates = tuple(sorted(set(case.grid.discount_rates or (finance.discount_rate,))))
    taxes = tuple(sorted(set(case.grid.equipment_taxes or (finance.equipment_tax,))))
    options = options_of(case, site.timeline)
    # Where every year is dispatched at its own prices, discount rate and tax do not change the dispatch.
    yearly = dispatches_each_year(case, site.timeline)
    listed = yearly and 0 < math.prod(len(option.listed) for option in options.values()) <= _MOST_DESIGNS
    designs = _listed([_with(case, exchange_rate=x) for x in exchange], site, progress) if listed else []
    cells: list[Cell] = []
    tables: dict[int, Floats] = {}
    today: list[Operation] = []
    timed_out, endless, gap, memory = False, 0, 0.0, Memory()
    for count, (tax, rate) in enumerate(itertools.product(taxes, rates)):
        cases = [_with(case, equipment_tax=tax, discount_rate=rate, exchange_rate=x) for x in exchange]
        values = present_values(cases[0])
        if not (yearly and today):
            olds = [reference_case(one) for one in cases]
            plans = _along(olds, site, partial(reference_plan, site=site, values=values))
            today = [
                replace(plan.operation, costs=_costs(old, site, plan)) for old, plan in zip(olds, plans, strict=True)
            ]
        if listed:
            plans = _best_of(designs, cases, site, tables)
        else:
            progress("NPV grid", count / len(taxes) / len(rates))
            cost = present_cost(values, today[0].costs)
            search = partial(plant_plan, site=site, options=options, values=values, today=cost, memory=memory)
            plans = _along(cases, site, search)
        timed_out = timed_out or any(plan.timed_out for plan in plans)
        for sizes in (plan.operation.sizes for plan in plans):
            endless += any(option.is_endless_at(sizes[key]) for key, option in options.items())
        row = [_cell(one, site, plan, old) for one, plan, old in zip(cases, plans, today, strict=True)]
        cells += row
        for cell, plan, old in () if listed else zip(row, plans, today, strict=True):
            gap = max(gap, (plan.solver_cost - plan.least_cost) / gap_scale(cell.npv, old))
    notes = list(site.notes)
    if all(getattr(case, key).currency is Currency.LOCAL for key in (*UNITS, "reference")):
        notes.append(say("No cost is marked Foreign, so the exchange rate changes nothing."))
    if case.ticked:
        notes.append(say("The NPV grid uses the Equipment sheet's units, not the ticked catalogue entries."))
    if endless:
        notes.append(
            say(
                "In {count} of {cells} cells the NPV still rises far beyond the site's needs, so their figures are "
                "no optimum. Give a largest size or an export limit.",
                count=endless,
                cells=len(cells),
            )
        )
    if gap > 2 * case.search.gap:  # a plan also serves cells whose NPV is smaller than its own
        notes.append(say("Some cells are not proven best: another plan could earn up to {gap:.1%} more.", gap=gap))
    if timed_out:
        notes.append(say("The time limit was reached in some cells of the NPV grid: a better plan may exist."))
    return GridResult(taxes, rates, exchange, tuple(cells), tuple(notes))
