"""A pattern search over the sizes (Hooke and Jeeves, 1961), for a cost that has no slopes to follow."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from trigen_xl.solvers.arrays import Floats

_FAR = 20  # a gain of so many tolerances says that the best size is far off, and the step grows by half
_SHRINK = 0.4  # of a step that found nothing better on either side


class PatternSearch:
    """`allowed` gives the nearest size that may be bought, for the size's number, a wanted value and a side."""

    def __init__(
        self, cost_at: Callable[[Floats], float], allowed: Callable[[int, float, int], float | None], start: Floats
    ) -> None:
        self._cost_at, self._allowed, self._known = cost_at, allowed, dict[bytes, float]()
        self.sizes = start.copy()

    def _cost(self, sizes: Floats) -> float:
        if (key := sizes.round(6).tobytes()) not in self._known:
            self._known[key] = self._cost_at(sizes)
        return self._known[key]

    def _moved(self, at: int, change: float) -> Floats | None:
        size = self._allowed(at, self.sizes[at] + change, int(np.sign(change)))
        return None if size is None else np.where(np.arange(len(self.sizes)) == at, size, self.sizes)

    def run(self, steps: Floats, tolerance: float, may_go_on: Callable[[], bool]) -> Floats:
        """From these first steps; a step of 0 holds a size. A size is settled once its two neighbours cost
        about the same, within `tolerance`, or its step has shrunk four times; twice, at an end of its range.
        """
        steps, finest = steps.copy(), abs(steps) * _SHRINK**3.5
        while steps.any():
            for at in np.flatnonzero(steps).tolist():
                here, rises = self._cost(self.sizes), [0.0]
                for change in (steps[at], -steps[at]):
                    if not may_go_on():
                        return self.sizes
                    if (moved := self._moved(at, change)) is None or moved[at] == self.sizes[at]:
                        continue
                    rises.append(cost - here if (cost := self._cost(moved)) < np.inf else np.inf)
                    if rises[-1] < -tolerance / 8:
                        is_far = rises[-1] < -_FAR * tolerance and change == steps[at]
                        self.sizes, steps[at] = moved, change * (1 + is_far / 2)
                        break
                else:
                    is_finest = abs(steps[at]) < finest[at] * (_SHRINK**-2 if len(rises) < 3 else 1.0)
                    gentler = -1 if len(rises) == 3 and rises[2] < rises[1] else 1
                    is_even = len(rises) == 3 and abs(rises[1] - rises[2]) < 2 * tolerance
                    steps[at] *= 0.0 if is_finest or is_even or sum(rises) < 2 * tolerance else gentler * _SHRINK
        return self.sizes
