"""A programme's steps as small LPs, independent once the shared columns, such as sizes and peaks, are given."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from trigen_xl.solvers import simplex
from trigen_xl.solvers.arrays import Floats, Ints
from trigen_xl.solvers.cutting_planes import Planes, Trial
from trigen_xl.solvers.programme import Programme, Rows
from trigen_xl.solvers.simplex import Batch, Optima, StalledError, Vertices

_OUT_OF_REACH = 1e3  # times the largest bound, it stands in for an infinite one


class Steps:
    """Each step has the stepwise columns, a copy of each shared column that it uses (the `links`), and slacks.

    Planes come one for each of `groups` where that helps: a month's cost depends on that month's peaks alone.
    """

    def __init__(self, programme: Programme, rows: Sequence[Rows], groups: Ints, start: Vertices | None = None) -> None:
        self.programme, self.rows, blocks = programme, rows, programme.stepwise
        self.count = math.prod(programme.steps)
        self.place = place = {id(block.numbers): at for at, block in enumerate(blocks)}
        copies = [(at, *term) for at, one in enumerate(rows) for term in one.terms if id(term[0]) not in place]
        self.copies = slice(len(blocks), len(blocks) + len(copies))
        self.matrix = np.hstack([np.zeros((len(rows), self.copies.stop)), -np.eye(len(rows))])
        varying = []
        for at, one in enumerate(rows):
            for columns, factor in one.terms:
                if id(columns) in place and np.ndim(factor):
                    varying.append((at, place[id(columns)], np.broadcast_to(factor, programme.steps).ravel()))
                elif id(columns) in place:
                    self.matrix[at, place[id(columns)]] += factor
        for column, (at, _, _) in enumerate(copies, len(blocks)):
            self.matrix[at, column] = 1.0
        matrices = np.tile(self.matrix, (self.count, 1, 1)) if varying else np.empty((self.count, 0, 0))
        for at, column, factors in varying:
            matrices[:, at, column] += factors
        linked = self.table([columns for _, columns, _ in copies]).astype(np.intp)
        self.links = np.flatnonzero(np.bincount(linked.ravel()))
        self.link, self.factor = self.links.searchsorted(linked), self.table([factor for *_, factor in copies])
        self.groups = np.broadcast_to(groups, programme.steps).ravel()
        prices: list[Any] = [0.0] * self.matrix.shape[1]
        for columns, price in programme.costs:
            if id(columns) in place:
                prices[place[id(columns)]] = prices[place[id(columns)]] + price
        lows = [*(block.low for block in blocks), *[0.0] * len(copies), *(one.low for one in rows)]
        highs = [*(block.high for block in blocks), *[0.0] * len(copies), *(one.high for one in rows)]
        ends = np.abs(np.concatenate([np.ravel(one) for one in (*lows, *highs)]))
        largest = float(ends[ends < np.inf].max(initial=1.0))
        self.tolerance, reach = 1e-10 * largest, _OUT_OF_REACH * largest
        low, high = [np.maximum(one, -reach) for one in lows], [np.minimum(one, reach) for one in highs]
        self._batch = Batch(self.table(prices), self.table(low), self.table(high), matrices)
        self.limited = self._batch.high[:, [self.copies.stop + at for at, _, _ in copies]] < reach  # each copy's row
        fits = start and (start.basis.shape[1], start.at_high.shape) == (len(rows), self._batch.cost.shape)
        self.vertices = start if start and fits else Vertices.slack(self.count, self.matrix)

    def table(self, columns: Sequence[Any]) -> Floats:
        """Steps × columns, from each column's one value or its value in each step."""
        alike = np.array([0.0 if np.ndim(column) else column for column in columns], dtype=float)
        table = np.repeat(alike[None], self.count, axis=0)
        for at, column in enumerate(columns):
            if np.ndim(column):
                table.reshape(*self.programme.steps, -1)[..., at] = column
        return table

    def within(self, low: Floats, high: Floats) -> Batch:
        """The LPs with each copy free between these values of the links. The next call changes them."""
        ends = low[self.link] * self.factor, high[self.link] * self.factor
        self._batch.low[:, self.copies], self._batch.high[:, self.copies] = np.minimum(*ends), np.maximum(*ends)
        return self._batch

    def solve(self, batch: Batch, start: Vertices | None = None) -> Optima:
        """Without `start`, from and into the vertices that are kept."""
        found = simplex.solve(self.matrix, batch, start or self.vertices, self.tolerance)
        if np.isinf(found.costs).any():
            raise StalledError
        if start is None:
            self.vertices = found.vertices
        return found

    def planes(self, found: Optima, heights: Floats, slopes: Floats) -> Planes:
        """Through each step's height at the copies of `found`, with these slopes along the copies."""
        groups = self.groups * (len(self.links) > slopes.shape[1])
        constants = np.bincount(groups, heights - np.einsum("nj,nj->n", slopes, found.values[:, self.copies]))
        shape = len(constants), len(self.links)
        places = (groups[:, None] * shape[1] + self.link).ravel()
        totals = np.bincount(places, (slopes * self.factor).ravel(), math.prod(shape))
        return Planes(constants.astype(float), totals.astype(float).reshape(shape))

    def values(self, found: Optima) -> Floats:
        """By the programme's numbers."""
        spread = np.zeros(self.programme.column_count)
        for at, block in enumerate(self.programme.stepwise):
            spread[block.numbers.ravel()] = found.values[:, at]
        return spread

    def relaxed(self, point: Floats) -> Trial:
        """The steps at this point of the links, with options free to mix."""
        found = self.solve(self.within(point, point))
        planes = self.planes(found, found.costs, found.reduced_costs[:, self.copies])
        return Trial(float(found.costs.sum()), planes, lambda: self.values(found))
