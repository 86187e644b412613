"""An LP that is nearer to the on/off problem than the plain relaxation is. Its duals are nearly the best for a bound.

It leaves out the modes that a step cannot take under the scanned peaks, and it charges starts and running hours for
fractions of units. It only guides: its cost bounds nothing.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trigen_xl.solvers.arrays import Flags, Floats
from trigen_xl.solvers.layout import Entry, Layout
from trigen_xl.solvers.modes import Modes

_LEAST_SIZE = 0.01  # of the largest demand: a smaller unit's fractions would only spoil the LP's scaling


def guiding_layout(layout: Layout, modes: Modes, possible: Flags, shared: Floats) -> Layout:
    """`possible` is modes × steps, and `shared` gives the sizes. New columns and rows follow the layout's own."""
    is_open = np.zeros(layout.high.shape, bool)
    for mode, steps in enumerate(possible):
        is_open |= modes.open_columns(modes.schedule(np.array([mode])), len(is_open)) & steps

    def units_per_column(at: int) -> Floats:
        """The running units that a 1 in each of a choice's columns stands for. The columns add up to the size."""
        size = layout.high[modes.columns[at]].max() if modes.sizes[at] is None else shared[modes.sizes[at]]
        return np.asarray(
            modes.choices[at].running[modes.choices[at].first] / max(size, _LEAST_SIZE * layout.typical_kw)
        )

    cost = layout.cost.copy()
    for choice, price in modes.programme.running_prices:
        at = modes.choices.index(choice)
        cost[modes.columns[at]] += units_per_column(at)[:, None] * modes.by_step(price)
    guiding = replace(layout, cost=cost, high=np.where(is_open, layout.high, 0.0))
    for commitment in modes.programme.commitments:
        if np.any(commitment.start_price):
            at, kw = modes.choices.index(commitment.choice), layout.typical_kw  # a unit counts as so many, for scaling
            units = dict(zip(modes.columns[at], (kw * units_per_column(at)).tolist(), strict=True))
            guiding = _with_starts(guiding, units, modes.by_step(commitment.start_price) / kw)
    return guiding


def _with_starts(layout: Layout, units: dict[int, float], price: Floats) -> Layout:
    """running = Σ units × column, and running − running before ≤ started."""
    row, running, started, zeros = len(layout.row_low), len(layout.cost), len(layout.cost) + 1, np.zeros_like(price)
    entries = [Entry(row, column, factor) for column, factor in units.items() if factor]
    entries += [Entry(row, running, -1.0), Entry(row + 1, running, 1.0), Entry(row + 1, started, -1.0)]
    return replace(
        layout,
        cost=np.vstack([layout.cost, zeros, price]),
        low=np.vstack([layout.low, zeros, zeros]),
        high=np.vstack([layout.high, zeros + np.inf, zeros + np.inf]),
        entries=layout.entries + entries,
        lagged=[*layout.lagged, Entry(row + 1, running, -1.0)],
        row_low=np.vstack([layout.row_low, zeros, zeros - np.inf]),
        row_high=np.vstack([layout.row_high, zeros, zeros]),
    )
