"""A programme whose steps hang together, as through a store: one warm-started LP, solved for trial sizes."""

from __future__ import annotations

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints
from trigen_xl.solvers.cutting_planes import Planes, Trial
from trigen_xl.solvers.highs import Basis, Solver
from trigen_xl.solvers.programme import Programme, Solution


class Coupled:
    """The relaxation, in which options mix and caps are bounds: a row for each cap would double the work."""

    def __init__(self, programme: Programme, sizes: Ints, start: Floats | Basis | None = None) -> None:
        self.programme, self.links, self._start = programme, sizes, start
        self.solver = Solver(programme, [*programme.shared, *programme.stepwise], programme.constraints)

    def solution(self, point: Floats) -> Solution:
        solver = self.solver
        solver.bound(self.links, point, point)
        for cap in self.programme.caps:
            solver.bound(cap.columns, 0.0, cap.share * point[self.links == cap.size])
        if self._start is not None:
            solver.start_near(self._start)
            self._start = None
        if (solution := solver.solve(relaxed=True)) is None:
            raise ArithmeticError("The dispatch could not be solved.")
        return solution

    def relaxed(self, point: Floats) -> Trial:
        solution, reduced = self.solution(point), self.solver.reduced_costs()
        slopes = reduced[self.links]
        for cap in self.programme.caps:
            slopes[self.links == cap.size] += (reduced[cap.columns].clip(max=0.0) * cap.share).sum()
        planes = Planes(np.array([solution.cost - slopes @ point]), slopes[None])
        return Trial(solution.cost, planes, lambda: solution.values)

    def hold_thresholds(self, sides: Solution | bool) -> None:
        """Fix each threshold's side, as given or where a solution lies. That can only overstate a cost."""
        for binaries, terms, level in self.programme.thresholds:
            reached = sides if isinstance(sides, bool) else sides.of(terms) > level
            self.solver.bound(binaries, reached, reached)
