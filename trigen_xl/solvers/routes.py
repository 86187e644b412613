"""The routes for a short horizon and for independent steps."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

import numpy as np

from trigen_xl.solvers.arrays import Floats
from trigen_xl.solvers.boxes import BoxSearch
from trigen_xl.solvers.cutting_planes import Master, Start, descend
from trigen_xl.solvers.highs import Solver
from trigen_xl.solvers.programme import INF, Solution
from trigen_xl.solvers.steps import Steps
from trigen_xl.solvers.switching import Switching
from trigen_xl.solvers.task import Memory, Task

_CLOSE, _EXACT = 1e-6, 1e-9  # how near the best NPV, as a share of it, the sizes and the peaks alone are taken


def whole(task: Task, known: Solution | None = None) -> Solution | None:
    """One plain LP or MILP; None where the time limit left no solution."""
    programme = task.priced()
    solver = Solver.whole(programme)
    if not programme.choices:
        return solver.solve(seconds=task.deadline - time.monotonic())
    if (relaxed := solver.solve(relaxed=True, seconds=task.deadline - time.monotonic())) is None:
        return None
    allowed = task.gap * min(task.worth(relaxed.cost), task.worth(known.cost) if known else INF) / 2
    return solver.solve(gap=allowed, seconds=task.deadline - time.monotonic())


def by_steps(task: Task, memory: Memory, close: float = _CLOSE) -> Solution:
    """For a programme in which no row couples the steps."""
    programme = task.priced()
    shared, within, _ = programme.split_rows()
    steps = Steps(programme, within, task.groups, memory.vertices)
    low, high = programme.limits(steps.links)
    point, reach, weights = low + (high - low) / 10, high / 20, np.zeros(len(low))
    for columns, guess in programme.guesses:
        at = np.isin(steps.links, columns)
        point[at], reach[at] = np.clip(guess, low[at], high[at]), guess / 2
    if memory.links is not None and len(memory.links) == len(low):
        point, reach = memory.links.clip(low, high), high / 1000
    for size in task.sizes.values():
        at = steps.links == size.column
        point[at], reach[at], weights[at] = size.guess, size.reach, size.weight
    first = steps.relaxed(point)
    memory.vertices = steps.vertices
    if not programme.shared and not programme.choices:
        return Solution(first.values(), first.cost + programme.offset, first.cost + programme.offset)
    master = Master(programme, shared, steps.links, first.planes)
    close = close if task.sizes else _EXACT
    close = max(close, task.gap / 100) if programme.choices else close
    proposal, trial, bound = descend(master, steps.relaxed, low, high, Start(point, first, reach), task.within(close))
    memory.vertices, memory.links = steps.vertices, proposal.point
    if not programme.choices:
        return proposal.completed(trial, bound)
    switching = Switching(steps, task.columns)
    boxes = BoxSearch(master, switching.exact, weights, task.within(task.gap), task.deadline)
    bound = boxes.run(proposal.point, bound, partial(_settle_peaks, boxes, switching, task))
    return replace(boxes.best[0].completed(boxes.best[1], bound), timed_out=boxes.timed_out)


def _settle_peaks(boxes: BoxSearch, switching: Switching, task: Task, point: Floats) -> None:
    """Take turns: the best options under the peaks, and the best peaks for those options."""
    low, high = boxes.sizes_at(point)
    while (low < high).any():
        before, held = boxes.cost, partial(switching.held, chosen=switching.chosen(point))
        start = Start(point, held(point), high / 200)
        boxes.master.reset([start.trial.planes])
        proposal, trial, _ = descend(boxes.master, held, low, high, start, task.within(_EXACT))
        boxes.offer(proposal, trial)
        point = proposal.point
        if before - boxes.cost <= task.within(task.gap / 50)(boxes.cost) or time.monotonic() > task.deadline:
            return
