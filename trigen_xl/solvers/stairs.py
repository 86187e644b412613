"""What a peak costs an engine with a minimum load.

Below a step's demand, a monthly peak forbids "off", so the step pays for running at a loss. Summed over the month, that
is a staircase in the peak, whose convex hull lies far above anything that the steps can show one by one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints


class Stairs(NamedTuple):
    """Each of these steps costs `floor`, plus `rise` while its link is at most `edge`. No peak has a price in them."""

    step: Ints
    link: Ints
    floor: Floats
    rise: Floats
    edge: Floats

    def take(self, which: Ints) -> Stairs:
        return Stairs._make(part[which] for part in self)

    def reaching(self, heights: Floats, point: Floats) -> Stairs:
        """Those that cost about as much as their steps' `heights`, or more, at this point of the links."""
        costs = self.floor + self.rise * (point[self.link] <= self.edge)
        return self.take(np.flatnonzero(costs >= heights[self.step] - 0.01 * self.rise))

    def hull(self, link: int) -> tuple[Floats, Floats]:
        """The corners of the convex hull beneath this link's staircase, from 0 to where it ends."""
        own = np.flatnonzero(self.link == link)
        own = own[np.argsort(self.edge[own])]
        remaining = self.rise[own].sum() - np.cumsum(np.append(0.0, self.rise[own]))
        corners: list[tuple[float, float]] = []
        for x, y in zip([0.0, *self.edge[own].tolist()], remaining.tolist(), strict=True):
            while len(corners) > 1:
                (x0, y0), (x1, y1) = corners[-2:]
                if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                    break
                corners.pop()
            corners.append((x, y))
        edges, heights = np.array(corners).T
        return edges, heights
