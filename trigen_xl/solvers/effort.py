"""How much a search has done. It ends by that, not by the clock, so a busy computer gives the same answer."""

from __future__ import annotations

import numpy as np

from trigen_xl.solvers.task import Task

# Budgets are stated for this accepted gap and an hourly year. They grow as the gap shrinks, within limits, and shrink
# for more steps, so that a search ends well within the usual time limit.
_USUAL_GAP, _USUAL_STEPS = 0.005, 8760
_LEAST_FACTOR, _MOST_FACTOR = 0.3, 10.0
_RESERVE = 12  # the work that may follow one look at the clock, before the next


class Effort:
    """A unit of `work` is one solve of all the steps' small LPs: about 15 ms for an hourly year."""

    def __init__(self, task: Task) -> None:
        self._task, self.work, self.ran_out_of_time = task, 0.0, False
        shorter = min(_USUAL_STEPS / task.layout.step_count, 1.0)
        self._factor = float(np.clip(_USUAL_GAP / task.gap, _LEAST_FACTOR, _MOST_FACTOR) * np.sqrt(shorter))

    def after(self, budget: float) -> float:
        """The work that will have been done once this budget is spent."""
        return self.work + self._factor * budget

    def allows(self, work: float = np.inf) -> bool:
        """Until this much work is done; or, as a backstop, until the time is nearly up at the pace so far."""
        if self.work >= work:
            return False
        pace_s = self._task.seconds_used / max(self.work, 2 * _RESERVE)
        self.ran_out_of_time |= self._task.seconds_left < _RESERVE * pace_s
        return not self.ran_out_of_time
