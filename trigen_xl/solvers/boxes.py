"""On/off sizing with a proven gap: branch and bound over boxes of sizes, each bounded by its own planes."""

from __future__ import annotations

import heapq
import itertools
import time
from collections.abc import Callable, Sequence

import numpy as np

from trigen_xl.solvers.arrays import Floats
from trigen_xl.solvers.cutting_planes import Allowance, Master, Planes, Proposal, Trial
from trigen_xl.solvers.programme import INF

_MOST_ROUNDS = 12  # of planes in one box
_POLISH_EVERY = 3
_NARROWEST = 1e-4  # of a size's range


class BoxSearch:
    """`exact` gives the trial at a point, with planes that hold between the two corners of a box.

    `weights` says how much a kW of each link's range matters. The links with none are peaks, and are never parted.
    """

    def __init__(
        self,
        master: Master,
        exact: Callable[[Floats, Floats, Floats], Trial],
        weights: Floats,
        allowance: Allowance,
        deadline: float,
    ) -> None:
        self.master, self._exact, self._weights = master, exact, weights
        self._allowance, self._deadline = allowance, deadline
        self._first = tuple(master.planes)
        self.best: tuple[Proposal, Trial]
        self.cost, self.timed_out = INF, False

    def offer(self, proposal: Proposal, trial: Trial) -> None:
        if proposal.total(trial) < self.cost:
            self.best, self.cost = (proposal, trial), proposal.total(trial)

    def sizes_at(self, point: Floats) -> tuple[Floats, Floats]:
        """The box in which only the peaks are free."""
        sizes = self._weights > 0
        return np.where(sizes, point, self.master.low), np.where(sizes, point, self.master.high)

    def _try_design(self, point: Floats, polish: Callable[[Floats], None]) -> tuple[float, float]:
        """Look for the best plan with these sizes. Returns their bound, and how far above it that plan stays."""
        known, self.cost = (self.best, self.cost) if self.cost < INF else None, INF
        bound = self._tighten(*self.sizes_at(point), self._first, -INF, 0.02)[0]
        if self.cost < INF:
            polish(self.best[0].point)
        margin = self.cost - bound if self.cost < INF else 0.0
        if known and known[1] < self.cost:
            self.best, self.cost = known
        return bound, margin

    def run(self, point: Floats, bound: float, polish: Callable[[Floats], None] = lambda _: None) -> float:
        """From the relaxation's best point and bound. Returns the bound for all designs.

        `polish` offers the best plan that it can find near a point.
        """
        master, order, closed = self.master, itertools.count(), INF
        # What the peaks leave open at one design, no parting can close: a box whose width matters less is left whole.
        own_bound, margin = self._try_design(point, polish)
        if not self._weights.any():
            return min(own_bound, self.cost)
        boxes, settled = [(bound, next(order), master.low, master.high, self._first)], self.cost
        for count in itertools.count(1):
            if not boxes or boxes[0][0] >= self._cutoff():
                break
            if time.monotonic() > self._deadline:
                self.timed_out = True
                break
            bound, _, low, high, inherited = heapq.heappop(boxes)
            bound, point = self._tighten(low, high, inherited, bound, 1.0)
            widths = (high - low) * self._weights * (high - low > _NARROWEST * (master.high - master.low))
            narrow = widths.max() <= 6 * margin * (2 * margin > self._allowance(self.cost))
            planes = tuple(master.planes)
            if count >= 16 and count.bit_count() == 1:
                margin = max(margin, self._try_design(self.best[0].point, polish)[1])
            elif bound < self._cutoff() and (narrow or count % _POLISH_EVERY == 0):
                polish(point)
            if bound >= self._cutoff() or narrow:
                closed = min(closed, bound)
                continue
            for part in _halves(low, high, point, int(widths.argmax())):
                heapq.heappush(boxes, (bound, next(order), *part, planes))
        if self.cost < settled:
            polish(self.best[0].point)
        return min([closed, self.cost, *(box[0] for box in boxes)])

    def _cutoff(self, share: float = 1.0) -> float:
        return self.cost - share * self._allowance(self.cost)

    def _tighten(
        self, low: Floats, high: Floats, planes: Sequence[Planes], bound: float, share: float
    ) -> tuple[float, Floats]:
        """Add planes while they raise the box's bound by a good part of what is missing. Also gives its best point.

        The bound is high enough within this `share` of the allowance.
        """
        self.master.reset(planes)
        point, worthwhile = low, True
        for remaining in reversed(range(_MOST_ROUNDS)):
            if (proposal := self.master.propose(low, high)) is None:
                return INF, point
            bound, point = max(bound, proposal.solution.bound), proposal.point
            enough = self.cost < INF and (bound >= self._cutoff(share) or time.monotonic() > self._deadline)
            if enough or not (worthwhile and remaining):
                break
            trial = self._exact(point, low, high)
            self.offer(proposal, trial)
            self.master.add([trial.planes, *trial.more])
            worthwhile = max(one.at(point) for one in (trial.planes, *trial.more)) - proposal.running > 0.3 * (
                self._cutoff(share) - bound
            )
        return bound, point


def _halves(low: Floats, high: Floats, point: Floats, along: int) -> list[tuple[Floats, Floats]]:
    """A narrow box is halved; a wide one is parted at its best point, which lies far below an open range's middle."""
    parted = np.arange(len(low)) == along
    at = np.where(low > high / 2, (low + high) / 2, point.clip(low + (high - low) / 8, (low + 3 * high) / 4))
    return [(low, np.where(parted, at, high)), (np.where(parted, at, low), high)]
