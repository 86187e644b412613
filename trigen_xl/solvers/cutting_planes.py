"""Cutting planes (Kelley, 1960) in a trust region: only a handful of columns, the links, couple a year's steps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints
from trigen_xl.solvers.highs import Solver
from trigen_xl.solvers.programme import INF, Programme, Rows, Solution

_MOST_TRIALS = 300
Allowance = Callable[[float], float]  # how far above the least possible cost a cost may stay


class Planes(NamedTuple):
    """The running cost of each group of steps is at least constant + slopes · links."""

    constants: Floats
    slopes: Floats

    def at(self, point: Floats) -> float:
        return float((self.constants + self.slopes @ point).sum())


class Trial(NamedTuple):
    """The steps, solved at one point of the links."""

    cost: float
    planes: Planes
    values: Callable[[], Floats]  # of the programme's columns, but for the master's
    more: tuple[Planes, ...] = ()  # that hold too, and matter elsewhere


class Proposal(NamedTuple):
    point: Floats
    solution: Solution  # of the master
    running: float  # what the planes promise here

    @property
    def own_cost(self) -> float:
        return self.solution.cost - self.running

    def completed(self, trial: Trial, bound: float) -> Solution:
        return Solution(self.solution.values + trial.values(), self.total(trial), bound)

    def total(self, trial: Trial) -> float:
        return self.own_cost + trial.cost


class Master:
    """The shared columns, with their rows and costs, above planes that stand for the running cost."""

    def __init__(self, programme: Programme, rows: Sequence[Rows], links: Ints, first: Planes) -> None:
        self.links, self._running = links, programme.columns(len(first.constants), low=-INF)
        programme.charge([(self._running, programme.unit)])
        self._solver = Solver(programme, programme.shared, rows)
        self._own_rows = self._solver.row_count
        self.low, self.high = self._solver.limits(links)
        self.planes: list[Planes] = []
        self.add([first])

    def add(self, planes: Sequence[Planes]) -> None:
        self.planes += planes
        constants, slopes = (np.array(part) for part in zip(*planes, strict=True))
        scale = np.maximum(abs(slopes).max(axis=2, initial=0.0) / 1e4, 1.0)  # planes that price unmet demand are steep
        # HiGHS drops a branch whose rows miss its absolute tolerance, as sums near 1e10 do by rounding alone.
        scale = np.maximum(scale, ((abs(constants) + abs(slopes) @ self.high) / 1e7).clip(max=1e4))
        terms = [(link, -slopes[..., at] / scale) for at, link in enumerate(self.links)]
        self._solver.add([Rows([*terms, (self._running, 1 / scale)], scale.shape, constants / scale, INF)])

    def reset(self, planes: Sequence[Planes]) -> None:
        self._solver.keep_rows(self._own_rows)
        self.planes = []
        self.add(planes)

    def propose(self, low: Floats, high: Floats) -> Proposal | None:
        """The cheapest point of this box; None if it holds no allowed one."""
        self._solver.bound(self.links, low, high)
        if (solution := self._solver.solve()) is None:
            return None
        return Proposal(
            solution.values[self.links].clip(low, high), solution, float(solution.values[self._running].sum())
        )


class Start(NamedTuple):
    """A point whose planes the master has, and how far to step from it: a short step costs few pivots."""

    point: Floats
    trial: Trial
    reach: Floats


def descend(
    master: Master, evaluate: Callable[[Floats], Trial], low: Floats, high: Floats, start: Start, allowance: Allowance
) -> tuple[Proposal, Trial, float]:
    """The best point of the box for a convex running cost, its trial, and a proven bound."""
    centre, trial, reach = start
    proposal = master.propose(centre, centre) if np.all((low <= centre) & (centre <= high)) else None
    best, cost = ((proposal, trial), proposal.total(trial)) if proposal else (None, INF)
    for remaining in reversed(range(_MOST_TRIALS)):
        if (anywhere := master.propose(low, high)) is None:
            break
        bound, enough = anywhere.solution.bound, cost - allowance(cost) if best else INF
        if best and (bound >= enough or not remaining):
            return *best, min(bound, cost)
        for widening in (1, 4, 16):
            proposal = master.propose(
                np.maximum(centre - widening * reach, low), np.minimum(centre + widening * reach, high)
            )
            if proposal and proposal.solution.bound < enough:
                break
        else:
            proposal = anywhere
        trial = evaluate(proposal.point)
        gain, promised = cost - proposal.total(trial), cost - proposal.solution.cost
        if gain > 0:
            far = abs(proposal.point - centre) >= 0.99 * reach
            reach = np.where(far & (gain >= promised / 2), 2 * reach, reach)
            best, cost, centre = (proposal, trial), proposal.total(trial), proposal.point
        elif best and trial.cost - proposal.running <= 1e-10 * abs(cost):  # only rounding is left
            return *best, min(bound, cost)
        elif -gain > promised / 2:
            reach = reach / 2
        master.add([trial.planes])
    raise ArithmeticError("The sizes could not be solved.")
