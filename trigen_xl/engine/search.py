"""Hands a formulation to the solvers, with what only the plant knows: starting guesses, and what an NPV is."""

from __future__ import annotations

import time
from collections.abc import Mapping

import numpy as np

from trigen_xl.engine.cashflow import PresentValues
from trigen_xl.engine.formulation import Formulation
from trigen_xl.engine.operation import Plan
from trigen_xl.engine.options import add_investment, present_investment
from trigen_xl.engine.plant import STORES
from trigen_xl.engine.site import site_of
from trigen_xl.model.messages import InputError, Problem
from trigen_xl.model.series import Ints
from trigen_xl.solvers.programme import Programme
from trigen_xl.solvers.search import solve
from trigen_xl.solvers.task import Memory, Size, Task


def best_plan(
    form: Formulation,
    values: PresentValues,
    today: float | None = None,
    whole: bool = False,
    memory: Memory | None = None,
) -> Plan:
    """`today` is the reference's present cost, which turns a cost into an NPV. `whole` is the fast routes' oracle."""
    if (solution := solve(_task(form, values, today), memory, whole)) is None:
        remedy = "Raise the time limit, give fixed sizes, or use typical days."
        raise InputError([Problem("No workable plan was found within the time limit.", remedy, "search_seconds")])
    return form.plan(solution)


def _task(form: Formulation, values: PresentValues, today: float | None) -> Task:
    case, line, programme = form.case, form.timeline, form.programme
    usual = {"engine": line.electricity_kw, "absorption": line.cooling_kw, "cold_store": line.cooling_kw / 4}
    usual["heat_store"] = (line.heat_kw + line.cooling_kw * (form.options["absorption"].largest > 0) / 4) / 4
    sizes = {}
    for key, column in form.plant.sizes.items():
        largest = form.options[key].largest
        needed = usual[key].mean() if key in usual else (line.cooling_kw if key == "chiller" else line.heat_kw).max()
        guess = float(np.clip(needed, max(largest / 1000, form.options[key].smallest), largest))
        weight = abs(present_investment(case, values, key, largest)) / largest / programme.unit + 1
        switched = key in form.plant.switched
        step = 0.8 if key in STORES else 0.025 if key == "engine" else 0.1
        sizes[key] = Size(column, guess, guess / 2, weight * (4 if switched else 1), switched, key in STORES, step)

    def invest(into: Programme, columns: Mapping[str, Ints]) -> None:
        add_investment(into, case, values, form.options, columns, form.gas_cost)

    def worth(cost: float) -> float:
        if today is None:  # a cautious stand-in for the NPV
            return abs(cost) / 20
        return max(abs(today / programme.unit - cost), 1e-3 * abs(today) / programme.unit, 1e-6)

    def coarser() -> Task | None:
        hourly = line.hourly()
        if hourly is None:
            return None
        return _task(Formulation(case, site_of(case, hourly), form.options, form.weights), values, today)

    return Task(
        programme,
        sizes,
        invest,
        line.month + 12 * np.arange(programme.steps[0])[:, None],
        worth,
        case.search.gap,
        time.monotonic() + case.search.seconds,
        lambda solution: bool(form.shortfalls(solution)),
        form.check_largest,
        coarser,
    )
