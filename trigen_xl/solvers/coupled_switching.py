"""Choices in coupled steps: a bound, and a workable plan."""

from __future__ import annotations

import time

import numpy as np

from trigen_xl.solvers.arrays import Flags, Floats, Ints
from trigen_xl.solvers.coupled import Coupled
from trigen_xl.solvers.cutting_planes import Planes, Trial
from trigen_xl.solvers.programme import Solution
from trigen_xl.solvers.simplex import Batch, row_sums
from trigen_xl.solvers.switching import Switching

_STRIDES = (8, 8, 4, 4, 4, 2, 2)  # each round of a dive decides one step in this many; then all that are left
_MOST_ROUNDS, _MOST_TRIES = 60, 2  # after these tries, a unit that cannot keep to an option is held off
_PEAK_ROOM = 1.02  # a stair's edge lies just below the step's import
_NUDGE = 1e-4  # a kW, in the programme's units: it only breaks ties
_URGENCY = 1e4  # above any price, below that of unmet demand


class CoupledSwitching:
    """The LP's prices stand in for the rows that couple the steps (a Lagrangian relaxation)."""

    def __init__(self, coupled: Coupled, switching: Switching) -> None:
        self.coupled, self.switching, self.steps = coupled, switching, switching.steps
        self._limits = coupled.solver.limits(self.steps.links)

    def _priced(self, low: Floats, high: Floats) -> Batch:
        """The steps within these links, costed by what each departure from the last LP adds at least."""
        steps, solver, caps = self.steps, self.coupled.solver, self.coupled.programme.caps
        reduced, prices = solver.reduced_costs(), solver.row_prices()
        for cap in caps:
            prices[cap.rows] = reduced[cap.columns].clip(max=0.0)
            reduced[cap.columns] -= prices[cap.rows]
        batch = steps.within(low, high)
        cost = row_sums(steps.table([prices[rows] for rows in steps.rows]), steps.matrix, batch.matrices)
        cost[:, : steps.copies.start] += steps.table([reduced[block.numbers] for block in steps.programme.stepwise])
        cost[:, steps.copies.stop :] = 0.0
        return batch._replace(cost=cost)

    def _lift(self, low: Floats, high: Floats, links: Floats) -> tuple[float, Floats]:
        """What whole options add to the last LP's cost at least, for any sizes in this box; and the peaks they want.

        `links` are the LP's.
        """
        steps, ends = self.steps, [limits.copy() for limits in self._limits]
        for size, *own in zip(self.coupled.links, low, high, strict=True):
            for side, end in zip(ends, own, strict=True):
                side[steps.links == size] = end
        batch = self._priced(*ends)
        mixed = steps.solve(batch)
        whole, wanted = self.switching.best(batch, mixed)[0], np.zeros(len(links))
        lift = float((whole - mixed.costs).sum())
        if not self.switching.peaks.any():
            return lift, wanted
        if steps.programme.starts:  # stairs leave out starts
            whole = self.switching.least(batch, mixed)
        shares = -batch.cost[:, steps.copies] * self.switching.peaks  # of each peak's price, that each step bears
        at_links = whole - (shares * links[steps.link]).sum(axis=1)
        stairs = self.switching.stairs(batch, mixed.vertices, links).reaching(at_links, links)
        whole[stairs.step] = stairs.floor
        prices = self.coupled.solver.reduced_costs()[steps.links].clip(0)
        np.add.at(prices, steps.link[stairs.step], shares[stairs.step])
        climbed = float((whole - mixed.costs).sum())
        for link in np.unique(stairs.link):
            edges, rises = stairs.hull(link)
            costs = rises + prices[link] * edges
            climbed, wanted[link] = climbed + costs.min(), edges[costs.argmin()]
        return max(lift, climbed), wanted

    def estimate(self, point: Floats, low: Floats, high: Floats) -> Trial:
        """A bound at this point, and planes that hold in this box."""
        trial = self.coupled.relaxed(point)
        links = trial.values()[self.steps.links]
        here = self._lift(point, point, links)[0]
        anywhere = here if np.array_equal(low, high) else self._lift(low, high, links)[0]
        return Trial(trial.cost + here, Planes(trial.planes.constants + anywhere, trial.planes.slopes), trial.values)

    def dive(self, point: Floats, deadline: float, wanted: Ints | None = None) -> Ints | None:
        """Workable options (steps × choices), which the LP is left holding. All steps try any that are `wanted` first.

        Some steps take their best options, the LP adapts the others, and so on. Until the end an option is only urged,
        by a surcharge on the others: where the LP cannot follow, the step takes the option that it ran to instead.
        """
        coupled, programme = self.coupled, self.coupled.programme
        shape = (*programme.steps, len(programme.choices))
        chosen = np.zeros(shape, np.intp) if wanted is None else wanted.reshape(shape)
        tries, place = np.full(programme.steps, int(wanted is not None)), np.arange(shape[1])
        self._hold(chosen, tries > 0, np.zeros(shape, bool))
        solution = coupled.solution(point)
        peaks = self._lift(point, point, solution.values[self.steps.links])[1] if wanted is None else np.zeros(1)
        for round_ in range(_MOST_ROUNDS):
            coupled.hold_thresholds(solution)
            if not tries.all():
                chosen[tries == 0] = self._wanted(solution, peaks).reshape(shape)[tries == 0]
            nearest = np.stack(
                [c.towards(solution.values, chosen[..., at]) for at, c in enumerate(programme.choices)], -1
            )
            astray = (nearest != chosen).any(axis=-1)
            if not astray.any():
                self._hold(chosen, np.zeros_like(astray), np.ones(shape, bool))
                return chosen.reshape(self.steps.count, -1)
            again = astray & (tries > 0)
            chosen[again] = np.where(
                (tries[again] < _MOST_TRIES)[:, None], nearest[again], chosen[again] * (nearest == chosen)[again]
            )
            stride = _STRIDES[round_] if round_ < len(_STRIDES) and time.monotonic() < deadline else 1
            tries += again | ((tries == 0) if stride == 1 else astray & (place % stride == 3 * round_ % stride))
            self._hold(chosen, tries > 0, (tries > _MOST_TRIES)[..., None] & (chosen == 0))
            solution = coupled.solution(point)
        return None

    def _wanted(self, solution: Solution, peaks: Floats) -> Ints:
        """Each step's best options at the LP's prices, under these peaks at least; among equals, the nearest."""
        steps = self.steps
        links = np.maximum(solution.values[steps.links], _PEAK_ROOM * peaks)
        batch = self._priced(links, links)
        for choice, options in zip(steps.programme.choices, self.switching.choices, strict=True):
            position = choice.position(solution.values).reshape(-1, 1)
            batch.cost[:, options.columns] += _NUDGE * abs(choice.positions - position)
        return self.switching.best(batch, steps.solve(batch))[1]

    def _hold(self, chosen: Ints, urged: Flags, forced: Flags) -> None:
        solver = self.coupled.solver
        for at, choice in enumerate(self.coupled.programme.choices):
            for columns, first, last in zip(choice.columns, choice.first, choice.last, strict=True):
                outside = choice.where & ((chosen[..., at] < first) | (chosen[..., at] > last))
                solver.surcharge(columns, _URGENCY * (outside & urged))
                solver.bound(columns, 0.0, solver.limits(columns)[1] * ~(outside & forced[..., at]))
