"""What a route is asked to solve, and what it may remember for the next time."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints
from trigen_xl.solvers.cutting_planes import Allowance
from trigen_xl.solvers.highs import Basis
from trigen_xl.solvers.programme import INF, Programme, Solution
from trigen_xl.solvers.simplex import Vertices


class Size(NamedTuple):
    column: Ints
    guess: float
    reach: float  # how far a first step may go
    weight: float  # the cost by which a kW more or less can matter to an on/off search
    switched: bool  # the unit has on/off decisions
    stores: bool  # it is of no use unless the steps are coupled
    first_step: float  # from a good guess, as a share of it


@dataclass(frozen=True)
class Task:
    programme: Programme  # the running cost
    sizes: Mapping[str, Size]
    invest: Callable[[Programme, Mapping[str, Ints]], None]  # charges a programme for these size columns
    groups: Ints  # each step's month
    worth: Allowance  # the NPV that a present cost stands for
    gap: float  # accepted with integer decisions, as a share of that
    deadline: float
    falls_short: Callable[[Solution], bool]  # whether a solution pays a forbidding price, as for unmet demand
    refuse_if_hopeless: Callable[[], None]  # raises where every solution must, which a MILP is slow to prove
    coarser: Callable[[], Task | None]  # the same task in fewer, longer steps, if there is one

    @property
    def columns(self) -> Ints:
        return np.array([size.column for size in self.sizes.values()], np.intp)

    def after(self, share: float) -> float:
        """The moment when this share of the remaining time has passed."""
        return share * self.deadline + (1 - share) * time.monotonic()

    def accepts(self, cost: float, bound: float) -> bool:
        """Whether a plan of this cost is within the accepted gap of this bound."""
        return cost - bound <= self.gap * self.worth(cost)

    def within(self, share: float) -> Allowance:
        return lambda cost: share * self.worth(cost)

    def until(self, share: float, deadline: float) -> Allowance:
        """The same; but after the deadline, any plan will do."""
        return lambda cost: share * self.worth(cost) if time.monotonic() < deadline else INF

    def priced(self) -> Programme:
        programme = self.programme.copy()
        self.invest(programme, {key: size.column for key, size in self.sizes.items()})
        return programme


@dataclass
class Memory:
    """Where the last solve ended. The next one starts there, which is quick if it is alike."""

    vertices: Vertices | None = None  # of independent steps, with their links
    links: Floats | None = None
    bases: dict[int, Basis] = field(default_factory=dict)  # of coupled steps, by the programme's count of columns
    sizes: dict[str, float] = field(default_factory=dict)
