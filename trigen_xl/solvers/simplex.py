"""Thousands of small LPs with one matrix, solved at once by the bounded dual simplex method.

For a plant's step this is the merit order: a year has only a few dozen different bases.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Flags, Floats, Ints

_AT_ONCE = 9000  # LPs; more would not fit the processor's cache
_MOST_PIVOTS = 400
_PIVOT = 1e-9
_DUAL = 1e-11  # of a step's prices
_MIXERS = np.array([pow(0x9E3779B97F4A7C15, power, 2**63) for power in range(1, 257)])


class StalledError(ArithmeticError):
    """The pivots do not end: the caller solves the programme another way."""


class Batch(NamedTuple):
    """Each LP minimises `cost` · x, where matrix · x = 0 and x lies between finite bounds."""

    cost: Floats  # LPs × columns
    low: Floats
    high: Floats
    matrices: Floats  # LPs × rows × columns, where coefficients vary by step; else empty, and all share one matrix

    def take(self, which: Ints) -> Batch:
        return Batch._make(part.take(which, axis=0) for part in self)


class Vertices(NamedTuple):
    """Where each LP stands. Any regular basis is a valid start, and a good one saves pivots."""

    basis: Ints  # LPs × rows
    at_high: Flags  # LPs × columns

    def take(self, which: Ints) -> Vertices:
        return Vertices._make(part.take(which, axis=0) for part in self)

    @classmethod
    def slack(cls, count: int, matrix: Floats) -> Vertices:
        """For a matrix whose last columns are its rows' slacks."""
        rows, columns = matrix.shape
        return cls(np.tile(np.arange(columns - rows, columns), (count, 1)), np.zeros((count, columns), dtype=bool))


class Optima(NamedTuple):
    values: Floats
    reduced_costs: Floats
    costs: Floats  # infinite where an LP has no solution
    vertices: Vertices


def _inverses(matrix: Floats, basis: Ints) -> Floats:
    """Each different basis is inverted once, and afresh, so that no rounding builds up."""
    codes = basis @ _MIXERS[: basis.shape[1]]
    different = np.unique(codes[np.append(True, codes[1:] != codes[:-1])[: len(codes)]])  # neighbours are mostly alike
    which, one_of = different.searchsorted(codes), np.empty(len(different), np.intp)
    one_of[which] = np.arange(len(codes))
    try:
        return np.linalg.inv(matrix[:, basis[one_of]].transpose(1, 0, 2)).take(which, axis=0)
    except np.linalg.LinAlgError as error:
        raise StalledError from error


def _own_inverses(matrices: Floats, basis: Ints) -> Floats:
    try:
        return np.asarray(np.linalg.inv(np.take_along_axis(matrices, basis[:, None, :], axis=2)), float)
    except np.linalg.LinAlgError as error:
        raise StalledError from error


def row_sums(weights: Floats, matrix: Floats, matrices: Floats) -> Floats:
    """Each LP's rows, summed with its weights."""
    return np.einsum("ni,nij->nj", weights, matrices) if matrices.size else weights @ matrix


def solve(matrix: Floats, batch: Batch, start: Vertices, tolerance: float) -> Optima:
    """`tolerance` is how far a value may lie outside its bounds."""
    if len(batch.cost) <= _AT_ONCE:
        return _pivot(matrix, batch, start, tolerance)
    parts = (slice(first, first + _AT_ONCE) for first in range(0, len(batch.cost), _AT_ONCE))
    found = [
        _pivot(matrix, Batch._make(one[part] for one in batch), Vertices._make(one[part] for one in start), tolerance)
        for part in parts
    ]
    values, reduced, costs, vertices = zip(*found, strict=True)
    joined = Vertices._make(map(np.concatenate, zip(*vertices, strict=True)))
    return Optima(np.concatenate(values), np.concatenate(reduced), np.concatenate(costs), joined)


def _pivot(matrix: Floats, batch: Batch, start: Vertices, tolerance: float) -> Optima:
    (cost, low, high, matrices), basis, at_high = batch, start.basis.copy(), start.at_high
    count, width = cost.shape
    pending, found = np.arange(count), None
    for _ in range(_MOST_PIVOTS):
        each = np.arange(len(pending))
        basic = basis + width * each[:, None]
        inverse = _own_inverses(matrices, basis) if matrices.size else _inverses(matrix, basis)
        prices = np.einsum("ni,nij->nj", cost.take(basic), inverse)
        reduced = cost - row_sums(prices, matrix, matrices)
        tie = (abs(prices) @ np.full(len(matrix), _DUAL) + 1e-300).repeat(width).reshape(-1, width)
        at_high = (at_high & (reduced <= tie)) | (reduced < -tie)
        values = np.where(at_high, high, low)
        values.ravel()[basic] = 0.0
        rest = -np.einsum("nij,nj->ni", matrices, values) if matrices.size else values @ -matrix.T
        values.ravel()[basic] = inner = np.einsum("nij,nj->ni", inverse, rest)
        excess = inner - np.minimum(np.maximum(inner, low.take(basic)), high.take(basic))
        costs = np.einsum("nj,nj->n", cost, values)
        if found is None:
            found = Optima(values, reduced, costs, Vertices(basis, at_high))
        else:
            found.values[pending], found.reduced_costs[pending], found.costs[pending] = values, reduced, costs
            found.vertices.basis[pending], found.vertices.at_high[pending] = basis, at_high
        going = np.flatnonzero(abs(excess) @ np.ones(len(matrix)) > tolerance)
        if not len(going):
            return found
        pending, each, leaving = pending[going], each[: len(going)], abs(excess[going]).argmax(axis=1)
        (cost, low, high, matrices), (basis, at_high) = (
            Batch(cost, low, high, matrices).take(going),
            Vertices(basis, at_high).take(going),
        )
        above = excess[going, leaving] > 0
        relief = row_sums(inverse[going, leaving] * np.where(above, 1.0, -1.0)[:, None], matrix, matrices)
        relief *= 1.0 - 2.0 * at_high
        relief.ravel()[basis + width * each[:, None]] = 0.0
        relief *= (relief > _PIVOT) & (low < high)
        worth = relief / (
            abs(reduced.take(going, axis=0)) + tie.take(going, axis=0) / 2
        )  # among ties, the largest pivot
        entering = worth.argmax(axis=1)
        at_high[each, basis[each, leaving]] = above
        basis[each, leaving] = entering
        if not (possible := worth[each, entering] > 0).all():
            found.costs[pending[~possible]] = np.inf
            pending, going = pending[possible], np.flatnonzero(possible)
            (cost, low, high, matrices), (basis, at_high) = (
                Batch(cost, low, high, matrices).take(going),
                Vertices(basis, at_high).take(going),
            )
            if not len(pending):
                return found
    raise StalledError
