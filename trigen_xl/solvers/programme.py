"""A programme, built from arrays, that keeps its structure: what belongs to one step, and what the steps share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints

Terms = Sequence[tuple[Any, Any]]  # (column numbers, coefficients), broadcast against each other
INF = float("inf")


@dataclass(frozen=True, eq=False)
class Block:
    """Columns that were made together."""

    numbers: Ints
    low: Any
    high: Any
    integer: bool = False


@dataclass(frozen=True, eq=False)
class Rows:
    """One row for each element of `shape`; where that is (), one row that sums every element of every term."""

    terms: Terms
    shape: tuple[int, ...]
    low: Any
    high: Any


@dataclass(frozen=True, eq=False)
class Cap:
    """Each of `columns` is at most `share` times the one column `size`."""

    columns: Ints
    size: Ints
    share: Any

    @cached_property
    def rows(self) -> Rows:
        return Rows([(self.columns, 1.0), (self.size, -self.share)], self.columns.shape, -INF, 0.0)


@dataclass(frozen=True, eq=False)
class Choice:
    """In each step, only the columns of one option may be above zero."""

    columns: Sequence[Ints]
    first: Ints  # each column belongs to the options from its `first` to its `last`
    last: Ints
    positions: Floats  # of the columns on one scale, such as the load, to tell which option is nearest
    where: Any  # the steps in which the choice has to be enforced
    binaries: list[Ints]  # one per option

    def position(self, values: Floats) -> Floats:
        """Where these values lie on the scale, in each step."""
        shares = np.stack([values[columns] for columns in self.columns], axis=-1)
        return np.asarray(shares @ self.positions / shares.sum(axis=-1).clip(1e-12))

    def towards(self, values: Floats, chosen: Ints) -> Ints:
        """In each step, `chosen` if these values keep to it; else the nearest option on the side that they stray to."""
        used = np.stack([(values[columns] > 1e-6) & self.where for columns in self.columns], axis=-1)
        options = np.arange(self.last.max() + 1)
        inside = (self.first <= options[:, None]) & (options[:, None] <= self.last)
        low, high = (
            np.where(inside, self.positions, INF).min(axis=1),
            np.where(inside, self.positions, -INF).max(axis=1),
        )
        position, now = self.position(values)[..., None], chosen[..., None]
        distance = np.maximum(low - position, position - high)
        below, above = (used & (self.last < now)).any(axis=-1), (used & (self.first > now)).any(axis=-1)
        side = np.where(np.expand_dims(below, -1), options < now, options > now)
        return np.where(below | above, np.where(side, distance, INF).argmin(axis=-1), chosen)


@dataclass(frozen=True, eq=False)
class Starts:
    """A price for each unit that runs in a step and did not in the one before."""

    choice: Choice
    running: Ints  # units, in each option
    price: Floats
    previous: Ints


@dataclass(frozen=True, eq=False)
class State:
    """Stepwise columns that the next step's rows use too, such as a store's content."""

    columns: Ints
    previous: Ints  # each step's step before


@dataclass(frozen=True)
class Solution:
    values: Floats
    cost: float
    bound: float  # proven: no solution costs less
    timed_out: bool = False

    def of(self, terms: Terms) -> Any:
        return sum(self.values[columns] * factor for columns, factor in terms)


class Programme:
    """Minimises the cost of its columns, plus `constant`. `steps` is the shape of its stepwise columns.

    Prices and `constant` are given in money. Solvers count in `unit`s of it, so that no currency upsets their
    tolerances.
    """

    def __init__(self, steps: tuple[int, ...] = (), unit: float = 1.0) -> None:
        self.steps, self.unit, self.constant, self.column_count = steps, unit, 0.0, 0
        self.shared: list[Block] = []
        self.stepwise: list[Block] = []
        self.constraints: list[Rows] = []
        self.caps: list[Cap] = []
        self.choices: list[Choice] = []
        self.states: list[State] = []
        self.guesses: list[tuple[Ints, float]] = []  # where a search may start, for shared columns such as peaks
        self.starts: list[Starts] = []  # one for each unit whose starts cost money
        self.thresholds: list[tuple[Ints, Terms, Any]] = []  # binaries that are 1 where the terms exceed the level
        # Choices and starts as a plain MILP needs them. The other routes do without.
        self.milp_blocks: list[Block] = []
        self.milp_rows: list[Rows] = []
        self.costs: list[tuple[Any, Any]] = []

    @property
    def offset(self) -> float:
        return self.constant / self.unit

    def _block(self, into: list[Block], shape: Any, low: Any, high: Any, integer: bool = False) -> Ints:
        first = self.column_count
        self.column_count += math.prod(shape) if isinstance(shape, tuple) else shape
        into.append(Block(np.arange(first, self.column_count).reshape(shape), low, high, integer))
        return into[-1].numbers

    def columns(self, shape: Any = (), low: Any = 0.0, high: Any = INF, integer: bool = False) -> Ints:
        return self._block(self.shared, shape, low, high, integer)

    def binaries(self, shape: Any = ()) -> Ints:
        return self.columns(shape, high=1.0, integer=True)

    def each_step(self, low: Any = 0.0, high: Any = INF) -> Ints:
        return self._block(self.stepwise, self.steps, low, high)

    def charge(self, terms: Terms, price: Any = 1.0) -> None:
        self.costs += [(columns, factor * (price / self.unit)) for columns, factor in terms]

    def rows(self, terms: Terms, low: Any = -INF, high: Any = INF) -> None:
        """One row for each element of the terms' common shape."""
        shape = np.broadcast_shapes(*(np.shape(part) for term in terms for part in term), np.shape(low), np.shape(high))
        self.constraints.append(Rows(terms, shape, low, high))

    def total(self, terms: Terms, low: float = -INF, high: float = INF) -> None:
        """One row that sums every element of every term."""
        self.constraints.append(Rows(terms, (), low, high))

    def cap(self, columns: Ints, size: Ints, share: Any = 1.0) -> None:
        self.caps.append(Cap(columns, size, share))

    def carry(self, columns: Ints, previous: Ints) -> Ints:
        """Declare these stepwise columns a state, and return each step's columns of the step before."""
        self.states.append(State(columns, previous))
        return columns[:, previous]

    def choose(self, options: Sequence[Sequence[Ints]], positions: Sequence[float], where: Any = True) -> Choice:
        """Allow one of these sets of bounded stepwise columns in each step; neighbours in the list may overlap."""
        used = [
            (block, inside)
            for block in self.stepwise
            if (inside := [at for at, option in enumerate(options) if any(one is block.numbers for one in option)])
        ]
        first, last = np.array([(inside[0], inside[-1]) for _, inside in used]).T
        binaries = [self._block(self.milp_blocks, self.steps, 0.0, 1.0 * where, integer=True) for _ in options]
        ends = np.where(where, 1.0, -INF), np.where(where, 1.0, INF)
        self.milp_rows.append(Rows([(on, 1.0) for on in binaries], self.steps, *ends))
        for block, inside in used:
            terms = [(block.numbers, 1.0), *((binaries[at], -block.high) for at in inside)]
            self.milp_rows.append(Rows(terms, self.steps, -INF, np.where(where, 0.0, INF)))
        self.choices.append(
            Choice([block.numbers for block, _ in used], first, last, np.array(positions), where, binaries)
        )
        return self.choices[-1]

    def charge_starts(self, starts: Starts) -> None:
        self.starts.append(replace(starts, price=starts.price / self.unit))
        started = self._block(self.milp_blocks, self.steps, 0.0, INF)
        now = list(zip(starts.choice.binaries, starts.running, strict=True))
        before = [(on[:, starts.previous], -units) for on, units in now]
        self.milp_rows.append(Rows([*now, *before, (started, -1.0)], self.steps, -INF, 0.0))
        self.charge([(started, starts.price)])

    def with_options(self, chosen: Ints) -> tuple[Floats, Floats]:
        """The binaries' values for these options (steps × choices), and what each step's starts cost."""
        values, cost = np.zeros(self.column_count), np.zeros(self.steps)
        for choice, options in zip(self.choices, chosen.T.reshape(-1, *self.steps), strict=True):
            for option, binaries in enumerate(choice.binaries):
                values[binaries] = options == option
            for starts in self.starts:
                if starts.choice is choice:
                    running = starts.running[options]
                    cost = cost + starts.price * (running - running[:, starts.previous]).clip(0)
        return values, cost

    def options_in(self, values: Floats) -> Ints:
        """The reverse of `with_options`."""
        return np.stack(
            [np.argmax([values[on].ravel() for on in choice.binaries], axis=0) for choice in self.choices], 1
        )

    def limits(self, columns: Ints) -> tuple[Floats, Floats]:
        """The bounds of these shared columns."""
        low, high = np.empty((2, self.column_count))
        for block in self.shared:
            low[block.numbers], high[block.numbers] = block.low, block.high
        return low[columns], high[columns]

    def split_rows(self) -> tuple[list[Rows], list[Rows], list[Rows]]:
        """The rows on shared columns alone, those within one step, and those that couple steps."""
        stepwise = {id(block.numbers) for block in self.stepwise}
        shared = np.zeros(self.column_count, dtype=bool)
        for block in self.shared:
            shared[block.numbers] = True
        found: tuple[list[Rows], list[Rows], list[Rows]] = [], [], []
        for rows in (*self.constraints, *(cap.rows for cap in self.caps)):
            own = [term for term in rows.terms if np.size(term[0]) and not shared[term[0].flat[0]]]
            alike = all(id(columns) in stepwise for columns, _ in own)
            found[0 if not own else 1 if alike and rows.shape == self.steps else 2].append(rows)
        return found

    def copy(self) -> Programme:
        """One that can be added to without changing this."""
        twin = Programme()
        vars(twin).update({name: part[:] if isinstance(part, list) else part for name, part in vars(self).items()})
        return twin

    def decoupled(self, dropped: Sequence[Ints]) -> Programme:
        """A stand-in with independent steps, to start from.

        These stepwise columns are zero. Rows that still couple steps are left out, and the totals in them are zero.
        """
        gone = np.zeros(self.column_count, dtype=bool)
        gone[np.array(dropped, dtype=np.intp)] = True

        def kept(terms: Terms) -> list[tuple[Any, Any]]:
            return [term for term in terms if not gone[term[0]].any()]

        twin = self.copy()
        twin.stepwise = [block for block in self.stepwise if not gone[block.numbers].any()]
        twin.caps = [cap for cap in self.caps if not gone[cap.columns].any()]
        twin.constraints = [replace(rows, terms=terms) for rows in self.constraints if (terms := kept(rows.terms))]
        # A store's own equation may be left with its size alone, which it must not force to zero.
        emptied = set(twin.split_rows()[0])
        twin.constraints = [rows for rows in twin.constraints if rows.shape != self.steps or rows not in emptied]
        coupling = set(twin.split_rows()[2])
        twin.constraints = [rows for rows in twin.constraints if rows not in coupling]
        for rows in coupling:
            for columns, _ in rows.terms:
                gone[columns] = True
        twin.shared = [
            Block(block.numbers, 0.0, 0.0)
            if np.all(block.low == -INF) and gone[block.numbers].any()
            else replace(block, integer=False)
            for block in self.shared
        ]
        return twin

    def relaxed(self) -> Programme:
        """A copy in which options may mix and starts are free."""
        twin = self.copy()
        twin.choices, twin.starts, twin.milp_blocks, twin.milp_rows = [], [], [], []
        return twin
