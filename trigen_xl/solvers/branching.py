"""The best options of every step, by one best-first branch and bound over all steps at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Flags, Floats, Ints
from trigen_xl.solvers.simplex import Batch, Optima, Vertices, solve


class Options(NamedTuple):
    """A `Choice` among the columns of a step's matrix."""

    columns: Ints
    first: Ints
    last: Ints


class _Nodes(NamedTuple):
    step: Ints
    first: Ints  # nodes × choices: the options that are still allowed
    last: Ints
    rank: Floats  # the cost, less a trifle for each branching so that ties are followed to the end
    values: Floats
    basis: Ints
    at_high: Flags

    def take(self, which: Ints) -> _Nodes:
        return _Nodes._make(part.take(which, axis=0) for part in self)


def restricted(batch: Batch, choices: Sequence[Options], first: Ints, last: Ints) -> Batch:
    """The LPs with only the options from `first` to `last` of each choice."""
    high = batch.high.copy()
    for at, choice in enumerate(choices):
        high[:, choice.columns] *= (choice.last >= first[:, at, None]) & (choice.first <= last[:, at, None])
    return batch._replace(high=high)


def _splits(nodes: _Nodes, choices: Sequence[Options], tolerance: float) -> tuple[Ints, Ints, Ints]:
    """Each node's first choice that mixes options (−1: none), the option to split it after, and the options used."""
    mixed, after, used = np.full(len(nodes.step), -1), np.zeros(len(nodes.step), np.intp), np.empty_like(nodes.first)
    for at, choice in reversed(list(enumerate(choices))):
        values = nodes.values[:, choice.columns]
        values = values * (values > tolerance)
        lowest, highest = nodes.last[:, at], nodes.first[:, at]
        for column, active in enumerate(values.T > 0):
            lowest = np.where(active, np.minimum(lowest, choice.last[column]), lowest)
            highest = np.where(active, np.maximum(highest, choice.first[column]), highest)
        middle = values @ (choice.first + choice.last - 0.5) / (values @ np.full(values.shape[1], 2.0) + 1e-300)
        split = np.where(lowest == 0, 0, middle.astype(np.intp).clip(lowest, highest - 1))  # "off" is parted first
        mixed, after = np.where(highest > lowest, at, mixed), np.where(highest > lowest, split, after)
        used[:, at] = highest
    return mixed, after, used


def best_options(
    matrix: Floats,
    batch: Batch,
    choices: Sequence[Options],
    first: Ints,
    last: Ints,
    start: Optima | Vertices,
    tolerance: float,
) -> tuple[Floats, Ints]:
    """Each step's least cost with one option, from `first` to `last`, of every choice; and those options.

    `start` is where to pivot from, or else the optima with those options free to mix.
    """
    count = len(batch.cost)

    def solved(step: Ints, lowest: Ints, highest: Ints, origin: Optima | Vertices) -> _Nodes:
        found = origin
        if isinstance(found, Vertices):
            found = solve(matrix, restricted(batch.take(step), choices, lowest, highest), found, tolerance)
        rank = found.costs * (1 - 1e-11 * (lowest - highest + last).sum(axis=1) * np.sign(found.costs))
        return _Nodes(step, lowest, highest, rank, found.values, *found.vertices).take(np.flatnonzero(rank < np.inf))

    nodes = solved(np.arange(count), np.tile(first, (count, 1)), np.tile(last, (count, 1)), start)
    costs, chosen = np.full(count, np.inf), np.zeros((count, len(choices)), np.intp)
    while len(nodes.step):
        least, best = np.full(count, np.inf), np.full(count, -1)
        np.minimum.at(least, nodes.step, nodes.rank)
        leading = np.flatnonzero(nodes.rank == least[nodes.step])
        best[nodes.step[leading]] = leading
        best = best[best >= 0]
        tops = nodes.take(best)
        mixed, after, used = _splits(tops, choices, tolerance)
        done = tops.take(np.flatnonzero(mixed < 0))
        costs[done.step], chosen[done.step] = np.einsum("nj,nj->n", batch.cost[done.step], done.values), used[mixed < 0]
        parted = np.flatnonzero(mixed >= 0)
        if not len(parted):
            break
        waiting = np.isinf(costs)[nodes.step]
        waiting[best] = False
        children, each = tops.take(np.tile(parted, 2)), np.arange(len(parted))
        children.last[each, mixed[parted]] = after[parted]
        children.first[each + len(parted), mixed[parted]] = after[parted] + 1
        children = solved(*children[:3], Vertices(children.basis, children.at_high))
        nodes = _Nodes._make(map(np.concatenate, zip(nodes.take(np.flatnonzero(waiting)), children, strict=True)))
    return costs, chosen
