"""How many units to run in each step where starts cost money: a shortest path through the steps."""

from __future__ import annotations

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints


def cheapest_counts(costs: Floats, running: Ints, price: Floats, previous: Ints, groups: Ints) -> tuple[Ints, Floats]:
    """Each step's state, and its cost with its starts.

    `costs` is steps × states, `running` states × kinds of unit, and `price` steps × kinds of unit.

    Each run of steps within a group is solved alone. One that is its own past, as a typical day is, ends as it began;
    any other begins with whatever suits it, so that no path can cost less.
    """
    count, levels = costs.shape
    heads = np.flatnonzero((previous != np.arange(count) - 1) | (np.diff(groups, prepend=-1) != 0))
    tails, runs = np.append(heads[1:], count) - 1, np.arange(len(heads))
    table = heads + np.arange((tails - heads).max() + 1)[:, None]
    table[table > tails] = count  # a free step pads the shorter runs
    costs, price = np.vstack([costs, np.zeros(levels)]), np.vstack([price, np.zeros(price.shape[1])])
    started = (running - running[:, None]).clip(0)
    elsewhere = np.where(np.eye(levels, dtype=bool), 0.0, np.inf)
    value, came_from = np.broadcast_to(elsewhere, (len(runs), levels, levels)), []  # run × count before it × count now
    for steps in table:
        total = value[..., None] + np.einsum("ru,abu->rab", price[steps], started)[:, None]
        came_from.append(total.argmin(axis=2))
        value = total.min(axis=2) + costs[steps, None, :]
    value = np.where((previous[heads] == tails)[:, None, None], value + elsewhere, value)
    before, now = np.divmod(value.reshape(len(runs), -1).argmin(axis=1), levels)
    counts, earlier = np.zeros((2, count + 1), dtype=np.intp)
    for steps, origins in zip(table[::-1], came_from[::-1], strict=True):
        counts[steps] = now
        earlier[steps] = now = origins[runs, before, now]
    paid = costs[np.arange(count + 1), counts] + (price * started[earlier, counts]).sum(axis=1)
    return counts[:-1], paid[:-1]
