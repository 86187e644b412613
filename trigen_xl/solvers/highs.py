"""A programme, or a part of one, solved by HiGHS."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints
from trigen_xl.solvers.programme import INF, Block, Programme, Rows, Solution

Basis = highspy.HighsBasis


def _flat(value: Any, shape: tuple[int, ...]) -> Floats:
    return np.full(shape, value, dtype=float).ravel()


class Solver:
    """Keeps its basis, so that solving again after changed bounds takes few iterations.

    Columns keep the programme's numbers; those of the blocks that were left out are zero.
    """

    def __init__(self, programme: Programme, blocks: Sequence[Block], rows: Sequence[Rows]) -> None:
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex: no costly set-up at each warm start
        self._numbers = np.concatenate([block.numbers.ravel() for block in blocks])
        count = len(self._numbers)
        self._place = np.full(programme.column_count, -1, dtype=np.int32)
        self._place[self._numbers] = np.arange(count)
        self._low = np.concatenate([_flat(block.low, block.numbers.shape) for block in blocks])
        self._high = np.concatenate([_flat(block.high, block.numbers.shape) for block in blocks])
        integer = np.concatenate([np.full(block.numbers.size, block.integer) for block in blocks])
        self.integers = self._numbers[integer & (self._low < self._high)]
        self._whole = False
        self._cost = cost = np.zeros(count)
        for columns, prices in programme.costs:
            if np.size(columns) and self._place[columns.flat[0]] >= 0:
                places, prices = np.broadcast_arrays(self._place[columns], prices)
                cost += np.bincount(places.ravel(), prices.ravel(), count)
        nothing = np.empty(0, np.int32)
        highs.addCols(count, cost, self._low, self._high, 0, nothing, nothing, np.empty(0))
        highs.changeObjectiveOffset(programme.offset)
        self.row_count = 0
        self._first_rows = rows
        self.add(rows)

    @classmethod
    def whole(cls, programme: Programme) -> Solver:
        """The plain LP or MILP."""
        rows = [*programme.constraints, *(cap.rows for cap in programme.caps), *programme.milp_rows]
        return cls(programme, [*programme.shared, *programme.stepwise, *programme.milp_blocks], rows)

    def add(self, rows: Sequence[Rows]) -> None:
        """Add these rows, but for those without a limit."""
        entries, limits, count = [], [], 0
        for one in rows:
            numbers = np.arange(count, count := count + math.prod(one.shape)).reshape(one.shape)
            limits.append([_flat(one.low, one.shape), _flat(one.high, one.shape)])
            entries += [[a.ravel() for a in np.broadcast_arrays(numbers, *term)] for term in one.terms]
        if not entries:
            return
        low, high = np.concatenate(limits, axis=1)
        kept, width = (low > -INF) | (high < INF), len(self._numbers)
        numbers, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
        places = numbers * width + self._place[columns]
        order = np.argsort(places, kind="stable")
        firsts = np.flatnonzero(np.diff(places[order], prepend=-1))
        values, (numbers, columns) = np.add.reduceat(values[order], firsts), np.divmod(places[order[firsts]], width)
        wanted = (values != 0) & kept[numbers]
        starts = np.searchsorted(numbers[wanted], np.flatnonzero(kept)).astype(np.int32)
        columns = columns[wanted].astype(np.int32)
        self._highs.addRows(len(starts), low[kept], high[kept], len(columns), starts, columns, values[wanted])
        self.row_count += len(starts)

    def keep_rows(self, count: int) -> None:
        """Drop every row after the first `count`."""
        self._highs.deleteRows(self.row_count - count, np.arange(count, self.row_count, dtype=np.int32))
        self.row_count = count

    def limits(self, columns: Ints) -> tuple[Floats, Floats]:
        """The bounds that the programme gave these columns."""
        return self._low[self._place[columns]], self._high[self._place[columns]]

    def bound(self, columns: Any, low: Any, high: Any) -> None:
        shape = np.shape(columns)
        places = np.ravel(self._place[columns])
        self._highs.changeColsBounds(len(places), places, _flat(low, shape), _flat(high, shape))

    def surcharge(self, columns: Ints, price: Floats) -> None:
        """Add this to the price that the programme gave these columns."""
        places = self._place[columns].ravel()
        self._highs.changeColsCost(len(places), places, self._cost[places] + price.ravel())

    def _spread(self, values: Any) -> Floats:
        spread = np.zeros(len(self._place))
        spread[self._numbers] = values
        return spread

    def reduced_costs(self) -> Floats:
        """Of the last relaxed solve."""
        return self._spread(self._highs.getSolution().col_dual)

    def row_prices(self) -> dict[Rows, Floats]:
        """Of the last relaxed solve, for the rows that it was built with."""
        duals, prices = np.array(self._highs.getSolution().row_dual), {}
        for rows in self._first_rows:
            kept = np.broadcast_to((np.asarray(rows.low) > -INF) | (np.asarray(rows.high) < INF), rows.shape)
            prices[rows] = np.zeros(rows.shape)
            prices[rows][kept], duals = np.split(duals, [kept.sum()])
        return prices

    def basis(self) -> Basis:
        return self._highs.getBasis()

    def start_near(self, start: Floats | Basis) -> None:
        """Let the next solve begin at this basis, or build one from these values. HiGHS ignores a misfit."""
        if isinstance(start, Basis):
            self._highs.setBasis(start)
        else:
            solution = highspy.HighsSolution()
            solution.col_value = start[self._numbers]
            self._highs.setSolution(solution)
        # Perturbing the costs takes a third of each warm solve. It pays only where long sums make many steps tie.
        if all(rows.shape for rows in self._first_rows):
            self._highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)

    def solve(self, relaxed: bool = False, gap: float = 0.0, seconds: float = INF) -> Solution | None:
        """None where no solution was found. `gap` is a cost; it and `seconds` do not limit a plain LP."""
        highs, whole = self._highs, bool(len(self.integers)) and not relaxed
        if whole != self._whole:
            count = len(self.integers)
            highs.changeColsIntegrality(count, self._place[self.integers], np.full(count, whole, np.uint8))
            self._whole = whole
        highs.setOptionValue("time_limit", max(seconds, 1.0) if whole or relaxed else INF)
        if whole:
            highs.setOptionValue("mip_rel_gap", 1e-9)
            highs.setOptionValue("mip_abs_gap", gap)
        highs.run()
        if seconds == INF and highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:  # a warm start went astray
            highs.clearSolver()
            highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 1.0)
            highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        timed_out = status == highspy.HighsModelStatus.kTimeLimit
        if status != highspy.HighsModelStatus.kOptimal and not (timed_out and info.primal_solution_status == 2):
            return None
        cost = info.objective_function_value
        return Solution(
            self._spread(highs.getSolution().col_value), cost, info.mip_dual_bound if whole else cost, timed_out
        )
