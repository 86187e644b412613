"""The route for coupled steps: sizes by cutting planes, then any integer decisions."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints
from trigen_xl.solvers.boxes import BoxSearch
from trigen_xl.solvers.coupled import Coupled
from trigen_xl.solvers.coupled_switching import CoupledSwitching
from trigen_xl.solvers.cutting_planes import Master, Start, descend
from trigen_xl.solvers.programme import Programme, Solution
from trigen_xl.solvers.routes import by_steps
from trigen_xl.solvers.steps import Steps
from trigen_xl.solvers.switching import Switching
from trigen_xl.solvers.task import Memory, Task

_CLOSE = 4e-5  # how near the best NPV, as a share of it, the sizes are taken where there are no integer decisions


class CoupledRoute:
    """It starts from the memory's basis if one fits, or else from the values of a plan `near` by.

    `plain` is the programme's stand-in with independent steps.
    """

    def __init__(self, task: Task, memory: Memory, plain: Programme, near: Floats | None = None) -> None:
        self.task, self.memory, self.programme, self.plain = task, memory, task.programme, plain
        programme, sizes = task.programme, task.sizes.values()
        self.lp = Coupled(programme, task.columns, memory.bases.get(programme.column_count, near))
        self.share = task.gap / 20 if programme.choices or programme.thresholds else _CLOSE
        guess, reach = np.array([size.guess for size in sizes]), np.array([size.reach for size in sizes])
        self.start = Start(guess, self.lp.relaxed(guess), reach)
        outer = Programme(unit=programme.unit)
        own = {key: outer.columns((), *programme.limits(size.column)) for key, size in task.sizes.items()}
        task.invest(outer, own)
        self.master = Master(outer, outer.constraints, np.array(list(own.values()), np.intp), self.start.trial.planes)

    def solve(self) -> Solution | None:
        """None where no workable plan was found."""
        task, master, programme = self.task, self.master, self.programme
        sized_by = task.after(0.4) if programme.choices else task.deadline  # the rest goes to finding a good plan
        relaxed = self._descend(self.start, master.low, master.high, sized_by)
        self.memory.bases[programme.column_count] = self.lp.solver.basis()
        self.memory.sizes = dict(zip(task.sizes, relaxed.values[self.lp.links].tolist(), strict=True))
        if programme.choices:
            return self._with_choices(relaxed, sized_by)
        if programme.thresholds:
            return replace(self._best_sides(relaxed, master.low, master.high), bound=relaxed.bound)
        return relaxed

    def _descend(self, start: Start, low: Floats, high: Floats, deadline: float) -> Solution:
        allowance = self.task.until(self.share, deadline)
        proposal, trial, bound = descend(self.master, self.lp.relaxed, low, high, start, allowance)
        return Solution(trial.values(), proposal.total(trial), bound)

    def _resized(self, point: Floats, low: Floats, high: Floats) -> Solution:
        """The best sizes for the integer decisions that the LP now holds; its bound holds for those alone."""
        start = Start(point, self.lp.relaxed(point), self.start.reach)
        self.master.reset([start.trial.planes])
        return self._descend(start, low, high, self.task.deadline)

    def _with_choices(self, relaxed: Solution, sized_by: float) -> Solution | None:
        task, programme, sizes = self.task, self.programme, self.task.sizes.values()
        steps = CoupledSwitching(
            self.lp, Switching(Steps(programme, programme.split_rows()[1], task.groups), task.columns)
        )
        weights = np.array([size.weight for size in sizes])
        boxes = BoxSearch(self.master, steps.estimate, weights, task.within(task.gap / 2), sized_by)
        bound = boxes.run(relaxed.values[self.lp.links].clip(self.master.low, self.master.high), relaxed.bound)
        point = boxes.best[0].point
        if programme.thresholds:
            self._best_sides(replace(relaxed, values=boxes.best[1].values()), point, point)
        best = self._dived(steps, point)
        if best and task.accepts(best.cost, bound):
            return replace(best, bound=bound, timed_out=boxes.timed_out)
        out_of_time = time.monotonic() > task.deadline
        if best and out_of_time:
            return replace(best, bound=bound, timed_out=True)
        # Where the bound is loose it also misleads. The stand-in's options are exact for all but the coupling.
        plain = by_steps(replace(task, programme=self.plain, deadline=task.after(0.8)), Memory())
        other = self._dived(steps, plain.values[task.columns], programme.options_in(plain.values))
        best = min(filter(None, (best, other)), key=lambda plan: plan.cost, default=None)
        return best and replace(best, bound=bound, timed_out=boxes.timed_out or out_of_time or plain.timed_out)

    def _dived(self, steps: CoupledSwitching, point: Floats, wanted: Ints | None = None) -> Solution | None:
        if (chosen := steps.dive(point, self.task.deadline, wanted)) is None:
            return None
        # The options stay workable if the units without any grow, and those may have been left too small.
        switched = [size.switched for size in self.task.sizes.values()]
        plan = self._resized(point, point, np.where(switched, point, self.master.high))
        while self.programme.thresholds:  # until the flows stay on the sides that they are billed for
            self.lp.hold_thresholds(before := plan)
            point = plan.values[self.lp.links]
            plan = self._resized(point, point, point)
            if plan.cost >= before.cost - 1e-9 * abs(before.cost):
                break
        options, starts = self.programme.with_options(chosen)
        return replace(plan, values=plan.values + options, cost=plan.cost + float(starts.sum()))

    def _best_sides(self, relaxed: Solution, low: Floats, high: Floats) -> Solution:
        """Take turns: the best sizes for the thresholds' sides, and the sides that their flows reach.

        That can end at a plan that is best only nearby, so it starts from the relaxation, from all sides above and from
        all below. The LP is left holding the best sides.
        """
        task = self.task

        def turn(sides: Solution | bool, last: Solution) -> Solution:
            self.lp.hold_thresholds(sides)
            return self._resized(last.values[self.lp.links], low, high)

        found = []
        for sides in (relaxed, True, False):
            before = turn(sides, relaxed)
            while before.cost - (after := turn(before, before)).cost > task.within(self.share)(after.cost):
                before = after
            found.append(after)
            if task.accepts(after.cost, relaxed.bound) or time.monotonic() > task.deadline:
                break
        best = min(found, key=lambda plan: plan.cost)
        return turn(best, best)
