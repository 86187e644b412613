"""Each step's mode, by dynamic programming over the content of one store and the history of the units.

In a mode m, a step's least cost g is convex and piecewise linear in the store's gain q. With the share k of the content
that a step keeps, the least cost from step t on is

    V_t(history, e) = min over m and q of   starts(history, m) + g_t,m(q) + V_t+1(next history, k e + q)

V is kept at a few levels of content, and interpolated between them. The minimum then lies at a level or at a corner of
g. A store forgets within days, so the year is cut into stretches, each with a look ahead, which run side by side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from trigen_xl.solvers.arrays import Floats, Ints, largest_and_where
from trigen_xl.solvers.history import FORBIDDEN, History, step_back

_MOST_PASSES = 4  # forwards, until each stretch begins as the one before it ends
_SAME = 1e-9  # of the capacity


class StepCosts(NamedTuple):
    """The corners of g, as modes × corners × steps. The last corner may repeat."""

    gains: Floats
    costs: Floats
    slopes: Floats  # of the piece that follows each corner but the last


class Store(NamedTuple):
    capacity: float
    kept: float  # k
    worth: Floats  # of a unit of content at the end of each step: it values what is left after a look ahead


class Path(NamedTuple):
    modes: Ints
    content: Floats  # at the end of each step


class Stretches(NamedTuple):
    steps: Ints  # place × stretch: its own steps, then those that it looks ahead to
    lengths: Ints  # of its own steps
    before: Ints  # the stretch that ends where it begins

    @classmethod
    def of(cls, previous: Ints, length: int, look_ahead: int) -> Stretches:
        each = np.arange(len(previous))
        is_first = previous != each - 1
        firsts = np.flatnonzero((each - np.maximum.accumulate(each * is_first)) % length == 0)
        lengths, following, steps = np.diff(firsts, append=len(previous)), np.argsort(previous), [firsts]
        for _ in range(lengths.max() + look_ahead - 1):
            steps.append(following[steps[-1]])
        return cls(np.array(steps), lengths, firsts.searchsorted(previous[firsts], side="right") - 1)


class StoreDp:
    """Tables have the stretches on their last axis."""

    def __init__(self, costs: StepCosts, store: Store, history: History, stretches: Stretches, levels: int) -> None:
        self.store, self.history, self.stretches, self.levels = store, history, stretches, levels
        self.spacing = (store.capacity or 1.0) / (levels - 1)
        self._count = len(stretches.lengths)
        self._prices = history.start_prices[:, stretches.steps[0]]
        self._gains, self._costs, self._slopes = (
            np.moveaxis(part[..., stretches.steps], 2, 0).copy() for part in costs
        )
        self._intercepts = self._costs[:, :, :-1] - self._slopes * self._gains[:, :, :-1]
        self._cost_after = self._backwards()

    def _cost_of(self, place: int, gains: Floats) -> Floats:
        """g, for gains of modes × any × stretches, or `FORBIDDEN` beyond its ends."""
        corners, tolerance = self._gains[place], _SAME * self.spacing
        cost = (self._intercepts[place, :, :, None] + self._slopes[place, :, :, None] * gains[:, None]).max(axis=1)
        cost += FORBIDDEN * ((gains < corners[:, :1] - tolerance) | (gains > corners[:, -1:] + tolerance))
        return cost

    def _backwards(self) -> Floats:
        """V after each place, as place × state × level × stretch."""
        history, levels, count, steps = self.history, self.levels, self._count, self.stretches.steps
        moves, own, level = history.moves(self._prices[:, None]), history.modes_of, np.arange(levels)
        decay = np.maximum(1 - abs(self.store.kept * level[:, None] - level), 0.0)  # interpolates V at k × e
        level_gains = self.spacing * np.arange(1 - levels, levels, dtype=np.float64)[None, :, None]
        # A corner of g moves every level by the same whole levels and fraction. V is padded for those out of range.
        shifts = (self._gains / self.spacing).clip(-levels, levels - 1)
        whole = np.floor(shifts)
        fractions, offsets = shifts - whole, whole.astype(np.intp) * count + np.arange(count)
        padded = np.full((history.count, 3 * levels, count), FORBIDDEN)
        cost_from = padded[:, levels : 2 * levels]
        cost_from[:] = -self.spacing * level[:, None] * self.store.worth[steps[-1]]
        origins = ((np.arange(history.count)[:, None] * 3 * levels + levels + level) * count)[:, None, None, :, None]
        cost_after = np.empty((self.stretches.lengths.max(), history.count, levels, count))
        flat = padded.ravel()
        for place in reversed(range(len(steps))):
            if place < len(cost_after):
                cost_after[place] = cost_from
            between = self._cost_of(place, level_gains)[own].min(axis=1)
            # As state × level after × stretch × level before.
            to_level = sliding_window_view(between, levels, axis=1)[..., ::-1].swapaxes(2, 3)
            least = (to_level + cost_from[:, :, None]).min(axis=1)
            places = origins + offsets[place][own][:, :, :, None]
            lower, at_corner = flat.take(places), flat[count:].take(places)
            at_corner -= lower
            at_corner *= fractions[place][own][:, :, :, None]
            at_corner += lower
            at_corner += self._costs[place][own][:, :, :, None]
            np.minimum(least, at_corner.min(axis=(1, 2)), out=least)
            cost_from[:] = decay @ np.minimum(step_back(moves, least), FORBIDDEN)
        return cost_after

    def _step(self, place: int, state: Ints, content: Floats) -> tuple[Ints, Ints, Floats]:
        """The best mode from this state and content, and the state and content that it leaves."""
        history, levels, count, each = self.history, self.levels, self._count, np.arange(self._count)
        kept, corners = self.store.kept * content, self._gains[place]
        after = np.empty((len(corners), levels + corners.shape[1], count))
        after[:, :levels], after[:, levels:] = self.spacing * np.arange(levels)[:, None], kept + corners
        after = after.clip(0.0, self.store.capacity)
        cost = self._cost_of(place, after - kept)
        position, following = after / self.spacing, history.next_state[state].T
        whole = np.minimum(position.astype(np.intp), levels - 2)
        places = (following[:, None] * levels + whole) * count + each
        lower, upper = self._cost_after[place].take(places), self._cost_after[place].take(places + count)
        cost += lower + (position - whole) * (upper - lower)
        cost += (np.einsum("un,unm->mn", self._prices, history.starts[:, state]) + history.forbidden[state].T)[:, None]
        best = largest_and_where(-cost.reshape(-1, count)[::-1])[1]
        modes, option = np.divmod(cost.shape[0] * cost.shape[1] - 1 - best, cost.shape[1])  # among ties, the first
        return modes, following[modes, each], after[modes, option, each]

    def path(self) -> Path:
        stretches, shape = self.stretches, (len(self._cost_after), self._count)
        modes, states, contents = np.zeros(shape, np.intp), np.full(shape, -1), np.zeros(shape)
        state, content = np.zeros(self._count, np.intp), np.zeros(self._count)
        for _ in range(_MOST_PASSES):
            first = state, content
            for place in range(shape[0]):
                modes[place], state, content = self._step(place, state, content)
                if (state == states[place]).all() and abs(content - contents[place]).max() <= _SAME * self.spacing:
                    break  # from here on, all run as in the last pass
                states[place], contents[place] = state, content
            ends = stretches.lengths[stretches.before] - 1, stretches.before
            state, content = states[ends], contents[ends]
            if (state == first[0]).all() and abs(content - first[1]).max() <= _SAME * self.spacing:
                break
        own = (np.arange(shape[0])[:, None] < stretches.lengths).T
        return Path(modes.T[own], contents.T[own])
