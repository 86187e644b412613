"""Solves a task by the quickest route that its programme allows."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from trigen_xl.solvers import routes
from trigen_xl.solvers.coupled_route import CoupledRoute
from trigen_xl.solvers.programme import INF, Programme, Solution
from trigen_xl.solvers.simplex import StalledError
from trigen_xl.solvers.task import Memory, Task

_LONG_HORIZON = 2000  # steps; below it, one plain LP or MILP is quick or has the last word
_MANY_STEPS = 200


@cache
def _prepared() -> ThreadpoolController:
    # Once glibc has freed a block this large it keeps smaller ones, and stops paging our working arrays in and out.
    np.empty(30_000_000, np.uint8)
    return ThreadpoolController()


def is_long(programme: Programme) -> bool:
    return math.prod(programme.steps) >= _LONG_HORIZON


def solve(task: Task, memory: Memory | None = None, whole: bool = False) -> Solution | None:
    """None where no workable plan was found in time. `whole` solves one plain LP or MILP: the fast routes' oracle."""
    solution, long = None, is_long(task.programme)
    if not whole and (long or _is_hard(task)):
        try:
            with _prepared().limit(limits=1):  # on matrices this narrow, threads only wait for each other
                solution = _by_parts(task, memory or Memory())
        except StalledError:
            solution = None
    if solution is not None and _needlessly_short(task, solution):
        solution = None
    if solution is None and task.programme.choices:
        task.refuse_if_hopeless()
    if solution is None or not (long or task.accepts(solution.cost, solution.bound)):
        solution = _better(solution, routes.whole(task, solution))
    if solution is None or _needlessly_short(task, solution):
        return None
    late = time.monotonic() > task.deadline and not task.accepts(solution.cost, solution.bound)
    return replace(solution, timed_out=True) if late else solution


def _is_hard(task: Task) -> bool:
    """Whether one plain MILP could take long, though the horizon is short."""
    programme = task.programme
    if programme.choices or programme.thresholds:
        return True
    return programme.steps[1] >= _MANY_STEPS and any(block.integer for block in task.priced().shared)


def _needlessly_short(task: Task, solution: Solution) -> bool:
    """Whether it leaves demand unmet without proof that every plan must."""
    return solution.cost - solution.bound > 0.1 * abs(solution.bound) and task.falls_short(solution)


def _better(first: Solution | None, second: Solution | None) -> Solution | None:
    if first is None or second is None:
        return second or (first and replace(first, timed_out=True))
    best = min(first, second, key=lambda solution: solution.cost)
    return replace(best, bound=max(first.bound, second.bound), timed_out=second.timed_out)


def _by_parts(task: Task, memory: Memory) -> Solution | None:
    programme = task.programme
    if not programme.split_rows()[2]:
        return routes.by_steps(task, memory)
    plain = programme.decoupled([state.columns for state in programme.states])
    if programme.column_count in memory.bases and memory.sizes.keys() == task.sizes.keys():
        return CoupledRoute(_starting_at(task, memory.sizes), memory, plain).solve()
    if task.sizes and not (programme.choices or programme.thresholds) and (coarse := task.coarser()):
        # The same year in hours takes a quarter of the time or less, and its best sizes are very near.
        _by_parts(coarse, found := Memory())
        task = _starting_at(task, found.sizes or {key: size.guess for key, size in task.sizes.items()}, sure=4.0)
        near = routes.by_steps(replace(task, programme=plain), memory, close=INF).values
        return CoupledRoute(task, memory, plain, near).solve()
    near = routes.by_steps(replace(task, programme=plain.relaxed()), memory, close=1e-3).values
    sizes = {key: size.guess if size.stores else float(near[size.column]) for key, size in task.sizes.items()}
    return CoupledRoute(_starting_at(task, sizes), memory, plain, near).solve()


def _starting_at(task: Task, sizes: Mapping[str, float], sure: float = 1.0) -> Task:
    """With each size's short first step, made `sure` times shorter still."""
    moved = {}
    for key, size in task.sizes.items():
        guess = float(np.clip(sizes[key], *task.programme.limits(size.column)))
        moved[key] = size._replace(guess=guess, reach=size.first_step / sure * max(guess, size.guess / 5))
    return replace(task, sizes=moved)
