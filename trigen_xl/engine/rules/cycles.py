"""What links a rule's steps: a store's level and the engine's ramp, round the year or round each typical day."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from trigen_xl.model.series import Floats, Ints

_MOST_DOUBLINGS = 50


def store_levels(size_kwh: float, step_kept: Floats, step_added: Floats, previous: Ints) -> Floats:
    """The content after each step of a store that takes what is offered, and gives what is asked, while it can.

    A step keeps a share of the level x and adds some kWh: clip(kept · x + added, low, high). So does any run of
    steps. Runs of twice the length are joined until a store that began empty has forgotten it, which closes the cycle.
    """
    kept, added, before = step_kept, step_added, previous
    low, high = np.zeros_like(added), np.full_like(added, size_kwh)
    for _ in range(_MOST_DOUBLINGS):
        levels = added.clip(low, high)
        if abs((step_kept * levels[previous] + step_added).clip(0.0, size_kwh) - levels).max() <= 1e-12 * size_kwh:
            break
        low, high = ((kept * end[before] + added).clip(low, high) for end in (low, high))
        kept, added, before = kept * kept[before], kept * added[before] + added, before[before]
    return np.asarray(levels)


class Ramp(NamedTuple):
    """By how much an output may rise, and fall, from one step to the next."""

    up_kw: float
    down_kw: float


def ramped_above(kw: Floats, ramp: Ramp, previous: Ints) -> Floats:
    """The lowest course that stays at or above `kw` and keeps to the ramp. Upside down, a rise is a fall."""
    return -ramped_below(-kw, Ramp(ramp.down_kw, ramp.up_kw), previous)


def ramped_below(kw: Floats, ramp: Ramp, previous: Ints) -> Floats:
    """The highest course that stays at or below `kw` and keeps to the ramp."""
    following = np.argsort(previous)
    for neighbour, change_kw in ((previous, ramp.up_kw), (following, ramp.down_kw)):
        for doublings in range(_MOST_DOUBLINGS):
            lowered = np.minimum(kw, kw[neighbour] + change_kw * 2**doublings)
            if np.array_equal(lowered, kw):
                break
            kw, neighbour = lowered, neighbour[neighbour]
    return kw
