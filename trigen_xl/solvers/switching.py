"""Steps whose choices, such as on or off, are made exactly."""

from __future__ import annotations

import itertools

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints
from trigen_xl.solvers.branching import Options, best_options, restricted
from trigen_xl.solvers.cutting_planes import Planes, Trial
from trigen_xl.solvers.simplex import Batch, Optima, Vertices, solve
from trigen_xl.solvers.stairs import Stairs
from trigen_xl.solvers.starts import cheapest_counts
from trigen_xl.solvers.steps import Steps

_PIECES = 6  # of each staircase's hull, in one trial


class Switching:
    """`chosen` is always steps × choices: the option of each. The links that are no `sizes`, nor fixed, are peaks."""

    def __init__(self, steps: Steps, sizes: Ints) -> None:
        self.steps, programme = steps, steps.programme
        self.peaks = (np.less(*programme.limits(steps.links)) & ~np.isin(steps.links, sizes))[steps.link[0]]  # by copy
        self.choices = [
            Options(np.array([steps.place[id(columns)] for columns in choice.columns]), choice.first, choice.last)
            for choice in programme.choices
        ]
        # The options that are open for each count of running units; without start costs, one range for all.
        self._last = last = np.array([choice.last.max() for choice in self.choices])
        self._counts = np.array(list(itertools.product(*(range(one.running.max() + 1) for one in programme.starts))))
        self._ranges = [(np.zeros_like(last), last.copy()) for _ in self._counts]
        for counts, (lowest, highest) in zip(self._counts, self._ranges, strict=True):
            for starts, count in zip(programme.starts, counts, strict=True):
                at, options = programme.choices.index(starts.choice), np.flatnonzero(starts.running == count)
                lowest[at], highest[at] = options[0], options[-1]

    def _by_count(self, batch: Batch, start: Optima | Vertices) -> tuple[Floats, Ints]:
        """Each step's least cost for each count of units, and the options that reach it."""
        steps = self.steps
        if isinstance(start, Optima) and len(self._ranges) > 1:
            start = start.vertices
        found = [
            best_options(steps.matrix, batch, self.choices, *ends, start, steps.tolerance) for ends in self._ranges
        ]
        return np.stack([costs for costs, _ in found], axis=1), np.stack([chosen for _, chosen in found], axis=1)

    def _path(self, costs: Floats) -> tuple[Ints, Floats]:
        steps, starts = self.steps, self.steps.programme.starts
        if not starts:
            return np.zeros(steps.count, np.intp), costs[:, 0]
        previous = np.arange(steps.count).reshape(steps.programme.steps)[:, starts[0].previous].ravel()
        return cheapest_counts(costs, self._counts, steps.table([one.price for one in starts]), previous, steps.groups)

    def best(self, batch: Batch, mixed: Optima) -> tuple[Floats, Ints]:
        """The steps' least costs, starts included, and their options."""
        costs, chosen = self._by_count(batch, mixed)
        counts, paid = self._path(costs)
        return paid, chosen[np.arange(len(counts)), counts]

    def least(self, batch: Batch, mixed: Optima) -> Floats:
        """The steps' least costs without starts."""
        return np.asarray(self._by_count(batch, mixed)[0].min(axis=1))

    def held(self, point: Floats, chosen: Ints) -> Trial:
        steps = self.steps
        found = steps.solve(restricted(steps.within(point, point), self.choices, chosen, chosen), steps.vertices)
        options, starts = steps.programme.with_options(chosen)
        costs = found.costs + starts.ravel()
        planes = steps.planes(found, costs, found.reduced_costs[:, steps.copies])
        return Trial(float(costs.sum()), planes, lambda: steps.values(found) + options)

    def chosen(self, point: Floats) -> Ints:
        batch = self.steps.within(point, point)
        return self.best(batch, self.steps.solve(batch))[1]

    def stairs(self, batch: Batch, start: Vertices, point: Floats) -> Stairs:
        """The steps that would rather have the first choice off. Each is put on the lowest of its peaks at this point.

        `batch` has its copies free. A peak's copy is minus the peak.
        """
        steps, peaks = self.steps, self.steps.copies.start + np.flatnonzero(self.peaks)
        free = batch._replace(cost=batch.cost.copy())
        free.cost[:, peaks] = 0.0
        last, own = self._last, np.arange(len(self.choices)) == 0
        off = best_options(steps.matrix, free, self.choices, 0 * last, last * ~own, start, steps.tolerance)[0]
        on = best_options(steps.matrix, free, self.choices, 1 * own, last, start, steps.tolerance)[0]
        levels = np.where(steps.limited & self.peaks, point[steps.link], np.inf)
        step = np.flatnonzero((off < on) & (levels.min(axis=1) < np.inf))
        copy, each = levels[step].argmin(axis=1), np.arange(len(step))
        shut = restricted(free.take(step), self.choices, 0 * last[None], (last * ~own)[None])
        shut.low[each, steps.copies.start + copy] = 0.0
        found = solve(steps.matrix, shut, start.take(step), steps.tolerance)
        # Off costs at least its tangent at a peak of zero. The edge is where that meets the cost of running.
        slope = found.reduced_costs[each, steps.copies.start + copy]
        dearest = np.where((found.costs < np.inf) & (slope > 1e-9), found.costs, off[step])
        running = np.minimum(on[step], dearest - 0.001 * (dearest - off[step]))
        edge = (dearest - running) / slope.clip(1e-9)
        stairs = Stairs(step, steps.link[step, copy], off[step], running - off[step], edge)
        return stairs.take(np.flatnonzero((stairs.rise > 0) & (edge > 0)))

    def _stair_planes(
        self, found: Optima, heights: Floats, slopes: Floats, point: Floats, low: Floats, high: Floats
    ) -> list[Planes]:
        """Planes in which steps stand on their stairs wherever that is no lower at the point. They leave out starts."""
        steps = self.steps
        moving = steps.within(low, high).take(np.arange(steps.count))
        moving.cost[:, steps.copies] = -slopes
        stairs = self.stairs(moving, found.vertices, point)
        for_sizes = slopes * ~self.peaks
        moved = np.einsum("nj,nj->n", for_sizes, found.values[:, steps.copies])[stairs.step]
        stairs = stairs._replace(floor=stairs.floor + moved).reaching(heights, point)
        heights, slopes = heights.copy(), slopes.copy()
        heights[stairs.step], slopes[stairs.step] = stairs.floor, for_sizes[stairs.step]
        planes = [steps.planes(found, heights, slopes) for _ in range(_PIECES if len(stairs.step) else 0)]
        for link in np.unique(stairs.link):
            edges, rises = stairs.hull(link)
            group = steps.groups[stairs.step[stairs.link == link][0]] * (len(planes[0].constants) > 1)
            tilts = np.append(np.diff(rises) / np.diff(edges).clip(1e-12), 0.0)
            here = max(edges.searchsorted(point[link]) - 1, 0)
            pieces = [here, min(here + 1, len(edges) - 1), *np.linspace(0, len(edges) - 1, _PIECES - 2).astype(int)]
            for plane, piece in zip(planes, pieces, strict=True):
                plane.constants[group] += rises[piece] - tilts[piece] * edges[piece]
                plane.slopes[group, link] += tilts[piece]
        return planes

    def exact(self, point: Floats, low: Floats, high: Floats) -> Trial:
        """The steps with their best options, and planes that hold for any options while the links stay in this box.

        Each step may move its copies within the box, at the price of its slopes (strengthened Benders cuts). Whatever
        the slopes, its least cost is then a valid height. We try those of the relaxation and of the best options.
        """
        steps, batch = self.steps, self.steps.within(point, point)
        relaxed = steps.solve(batch)
        costs, options = self._by_count(batch, relaxed)
        chosen = options[np.arange(steps.count), self._path(costs)[0]]
        found = steps.solve(restricted(batch, self.choices, chosen, chosen), relaxed.vertices)
        least, slopes = costs.min(axis=1), np.zeros_like(found.values[:, steps.copies])
        heights = costs if np.array_equal(low, high) else np.full_like(costs, -np.inf)
        for guess in (relaxed, found):
            if len(short := np.flatnonzero(heights.min(axis=1) < least - 1e-9 * abs(least))):
                moving, tried = steps.within(low, high).take(short), guess.reduced_costs[short, steps.copies]
                moving.cost[:, steps.copies] = -tried
                reached = self._by_count(moving, relaxed.vertices.take(short))[0]
                reached += np.einsum("nj,nj->n", tried, found.values[short, steps.copies])[:, None]
                better = reached.min(axis=1) > heights[short].min(axis=1)
                heights[short[better]], slopes[short[better]] = reached[better], tried[better]
        values, starts = steps.programme.with_options(chosen)
        planes = steps.planes(found, self._path(heights)[1], slopes)
        more = self._stair_planes(found, heights.min(axis=1), slopes, point, low, high) if self.peaks.any() else []
        return Trial(float(found.costs.sum() + starts.sum()), planes, lambda: steps.values(found) + values, tuple(more))
