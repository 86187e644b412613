"""A proven bound over all sizes, by spatial branch and bound.

The range of the sizes is split into boxes. Each has its own cuts (`lagrangian.py`), which rise as it narrows, and it
shrinks to the part where its master could still beat the best plan. The box with the lowest bound goes first, so the
bound holds whenever the search ends. Where a box's trial sizes promise a better plan, one is drafted.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Flags, Floats
from trigen_xl.solvers.linking import Cuts
from trigen_xl.solvers.planner import Planner
from trigen_xl.solvers.surveyor import Survey

# These steer the search, and were tuned on hotels and hospitals. The bound holds whatever they are.
# What a box's width costs its bound, beside the size's own price: a minimum load moves with its unit's size, while the
# cost is nearly convex in any other.
_SWITCHED_WEIGHT, _STORE_WEIGHT = 8.0, 0.3
# A trial lies this share of the way from a box's middle to its master's best point, for a switched size and another.
_TOWARDS_SWITCHED, _TOWARDS_OTHER = 0.3, 0.6
_REACH = 3.0  # times the best size: no trial lies farther out, and the first one is there
_CORE = 1.2  # the switched sizes within this factor of the best are first cut free from the rest
_FAR = 3.0  # accepted gaps' worth of equipment: from so far off, a guide's prices are stale
_MOST_TRIALS = 8  # whose cuts a box keeps; older ones were made for wider boxes
_NARROWEST = 1e-4  # of a size


class _Box(NamedTuple):
    bound: float
    order: int  # breaks ties
    low: Floats
    high: Floats
    cuts: list[list[Cuts]]  # by trial


class BranchAndBound:
    def __init__(
        self, planner: Planner, convex: list[Cuts], improve: Callable[[Survey], None], bound: float, at_best: float
    ) -> None:
        """`convex` cuts and `bound` hold for all sizes, and `at_best` at the best plan's.

        `improve` looks for plans at a survey's sizes.
        """
        self.planner, self.master, self.sizes, layout = planner, planner.master, planner.sizes, planner.layout
        self._convex, self._improve, self._order = convex, improve, itertools.count()
        kinds = [planner.is_switched, planner.is_store]
        self._weights = planner.size_prices * np.select(kinds, [_SWITCHED_WEIGHT, _STORE_WEIGHT], 1.0)
        self._boxes = [
            _Box(bound, next(self._order), layout.shared_low[self.sizes], layout.shared_high[self.sizes], [])
        ]
        self._has_blocks = bool(planner.task.running.thresholds)  # their master is large, so it shrinks a box only once
        self._closed = np.inf  # the lowest bound of what has been closed or cut away
        self._floor = at_best  # the lowest bound at any one set of sizes: no branching can lift the bound above it

    @property
    def bound(self) -> float:
        return min(self._closed, self.planner.cost, self._boxes[0].bound if self._boxes else np.inf)

    @property
    def _cutoff(self) -> float:
        """A box whose bound is above this is closed: it is within the accepted gap, or near all that can be proven."""
        cost, allowance = self.planner.cost, self.planner.allowance
        return min(cost - 0.99 * allowance, self._floor - 0.3 * max(allowance, cost - self._floor))

    @property
    def is_finished(self) -> bool:
        return not self._boxes or self._boxes[0].bound >= self._cutoff

    @property
    def _best(self) -> Floats:
        """The best plan's sizes, but none so small that it gives no scale."""
        assert self.planner.best is not None
        return np.maximum(self.planner.best.point.shared[self.sizes], self.planner.least_scales)

    def _cuts(self, box: _Box) -> list[Cuts]:
        return [*self._convex, *itertools.chain(*box.cuts)]

    def step(self) -> None:
        """Add cuts to the box with the lowest bound, and split it if its width is what keeps them low."""
        if (narrowed := self._narrowed(heapq.heappop(self._boxes), shrinks=not self._has_blocks)) is None:
            return
        planner, lagrangian, (old, proposed) = self.planner, self.planner.lagrangian, narrowed
        top = (_REACH * np.maximum(self._best, old.low)).clip(old.low, old.high)
        trial, missing = self._trial(old, top, proposed), planner.cost - old.bound
        slack = max(planner.slack, 0.03 * min(missing, 10 * planner.allowance))  # a far bound needs no fine scan
        survey = self._survey(trial, self._cuts(old), slack, is_outlying=(trial >= top * 0.999) & (top < old.high))
        reach_kw, cuts = max((top - old.low) @ planner.is_switched / 2, 1e-3 * planner.layout.typical_kw), []
        for guide, assessment in zip(survey.guides, survey.assessments, strict=True):
            slopes = lagrangian.slopes(assessment, guide.duals, reach_kw)
            cuts += lagrangian.cuts(old.low, old.high, guide.duals, slopes, slack)
        box = old._replace(cuts=[*old.cuts, cuts][-_MOST_TRIALS:])
        self.master.reset(self._cuts(box))
        at_trial = self.master.propose(self.sizes, trial, trial, gap=planner.slack)
        narrowed = self._narrowed(box)
        if narrowed is None:
            return
        box, proposed = narrowed
        lost_to_width = survey.bound - at_trial.bound if at_trial else np.inf
        has_gained = box.bound - old.bound > 0.1 * missing or (box.high - box.low < 0.7 * (old.high - old.low)).any()
        if has_gained and lost_to_width < 0.5 * (planner.cost - box.bound):
            heapq.heappush(self._boxes, box._replace(order=next(self._order)))
        else:
            self._split(box, proposed)

    def _narrowed(self, box: _Box, shrinks: bool = True) -> tuple[_Box, Floats] | None:
        """The box with its master's bound, shrunk; and the master's best sizes. None where it is closed."""
        master, planner, cutoff = self.master, self.planner, self._cutoff
        self.master.reset(self._cuts(box))
        proposal = master.propose(self.sizes, box.low, box.high, gap=planner.slack, seconds=planner.task.seconds_left)
        if proposal is None:  # a box always holds an allowed size, so the time is up or the arithmetic has failed
            self._closed = min(self._closed, box.bound)
            return None
        if proposal.bound >= cutoff:
            self._closed = min(self._closed, proposal.bound)
            return None
        proposed = proposal.linking[self.sizes]
        low, high = master.shrunk(box.low, box.high, cutoff) if shrinks else (box.low, box.high)
        if (low > box.low).any() or (high < box.high).any():
            self._closed = min(self._closed, cutoff)
        low, high = (
            self._allowed(np.minimum(low, proposed), 1, proposed),
            self._allowed(np.maximum(high, proposed), -1, proposed),
        )
        return box._replace(bound=max(box.bound, proposal.bound), low=low, high=np.maximum(low, high)), proposed

    def _allowed(self, sizes: Floats, side: int, otherwise: Floats) -> Floats:
        """The nearest sizes on this side that may be bought."""
        found = [self.planner.bills.allowed_size(*pair, side) for pair in zip(self.sizes, sizes, strict=True)]
        return np.array([other if size is None else size for size, other in zip(found, otherwise, strict=True)])

    def _trial(self, box: _Box, top: Floats, proposed: Floats) -> Floats:
        is_switched = self.planner.is_switched
        if not box.cuts:  # cuts at the best sizes are flat; one from far above them closes the far sizes for good
            return self._allowed(np.where(is_switched, self._best, top).clip(box.low, top), -1, proposed)
        towards = np.where(is_switched, _TOWARDS_SWITCHED, np.where(proposed > top, 1.0, _TOWARDS_OTHER))
        return self._allowed(towards * np.minimum(proposed, top) + (1 - towards) * (box.low + top) / 2, -1, proposed)

    def _survey(self, trial: Floats, cuts: list[Cuts], slack: float, is_outlying: Flags) -> Survey:
        """Stale prices make sizes look better than they are. New ones cost an LP, so only where they look as good as
        the best, or lie beyond all guides. Where they still look better than the best, they get a plan.
        """
        planner, surveyor = self.planner, self.planner.surveyor
        survey, promising = surveyor.survey(trial, cuts, slack), min(self._floor, planner.cost) - planner.slack
        if planner.needs_prices:
            guide_sizes = survey.guides[0].shared[self.sizes]
            is_far = planner.size_prices @ abs(guide_sizes - trial) > _FAR * planner.allowance
            looks_good = survey.bound < promising + (planner.allowance if is_far else -planner.allowance / 3)
            if not (looks_good or (is_outlying & (guide_sizes < trial / 2)).any()):
                return survey
            if guide := planner.guide(survey.assessments[0], survey.shared):
                surveyor.guides.append(guide)
                survey = surveyor.survey(trial, cuts, slack, guide)
        if survey.bound < promising:
            self._floor = survey.bound
            self._improve(survey)
        return survey

    def _split(self, box: _Box, proposed: Floats) -> None:
        """In the middle; but a very wide range near its low end, where its good sizes lie."""
        best, scale = self._best, np.maximum(self._best, box.low)
        widths = np.minimum(box.high - box.low, 2 * np.maximum(scale, proposed))
        widths *= widths > _NARROWEST * scale
        if not widths.any():
            self._closed = min(self._closed, box.bound)
            return
        at = np.minimum((box.low + box.high) / 2, 2 * scale)
        for edge in (best / _CORE, best * _CORE):
            at = np.where(self.planner.is_switched & (box.low < 0.95 * edge) & (box.high > 1.05 * edge), edge, at)
        is_split = np.arange(len(widths)) == (widths * self._weights).argmax()
        for low, high in ((box.low, np.where(is_split, at, box.high)), (np.where(is_split, at, box.low), box.high)):
            heapq.heappush(self._boxes, box._replace(order=next(self._order), low=low, high=high))
