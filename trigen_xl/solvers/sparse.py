"""Rows as one sparse matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints
from trigen_xl.solvers.programme import INF, Rows


def flat(value: Any, shape: tuple[int, ...]) -> Floats:
    return np.full(shape, value, dtype=float).ravel()


class Sparse(NamedTuple):
    """low ≤ A x ≤ high, with A as (row, column, factor) in the order of rows, and no place twice."""

    rows: Ints
    columns: Ints
    factors: Floats
    low: Floats
    high: Floats

    @classmethod
    def dense(cls, matrix: Floats, low: Floats, high: Floats) -> Sparse:
        rows, columns = np.nonzero(matrix)
        return cls(rows, columns, matrix[rows, columns], low, high)

    @classmethod
    def joined(cls, parts: Sequence[Sparse]) -> Sparse:
        firsts = np.cumsum([0, *(len(part.low) for part in parts[:-1])])
        moved = [part._replace(rows=part.rows + first) for part, first in zip(parts, firsts, strict=True)]
        return cls._make(map(np.concatenate, zip(*moved, strict=True)))

    @classmethod
    def of(cls, all_rows: Sequence[Rows]) -> Sparse:
        """By the programme's column numbers."""
        nothing = np.empty(0, np.intp)
        entries, limits, count = [[nothing, nothing, np.empty(0)]], [np.empty((2, 0))], 0
        for rows in all_rows:
            numbers = np.arange(count, count := count + math.prod(rows.shape)).reshape(rows.shape)
            limits.append(np.array([flat(rows.low, rows.shape), flat(rows.high, rows.shape)]))
            entries += [[part.ravel() for part in np.broadcast_arrays(numbers, *term)] for term in rows.terms]
        numbers, columns, factors = (np.concatenate(part) for part in zip(*entries, strict=True))
        width = int(columns.max(initial=0)) + 1
        places = numbers * width + columns
        order = np.argsort(places, kind="stable")
        firsts = np.flatnonzero(np.diff(places[order], prepend=-1))
        factors = np.add.reduceat(factors[order], firsts) if len(firsts) else factors
        numbers, columns = np.divmod(places[order[firsts]], width)
        low, high = np.concatenate(limits, axis=1)
        wanted = (factors != 0) & ((low > -INF) | (high < INF))[numbers]
        return cls(numbers[wanted], columns[wanted], factors[wanted], low, high)
