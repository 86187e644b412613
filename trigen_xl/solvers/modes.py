"""A mode is one way to run a step: a range of options for each choice, such as two engines on and the chiller off."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Flags, Floats, Ints
from trigen_xl.solvers.layout import Layout
from trigen_xl.solvers.programme import Choice, Programme

# The work of a search grows in line with the number of modes.
_FEW = 8  # up to so many, the segments of part-load curves are modes of their own
_MOST = 48  # beyond these, the units without a history may mix on and off within a mode


class Schedule(NamedTuple):
    """The options that each step may take, as choices × steps."""

    first: Ints
    last: Ints


def _ranges(choice: Choice, parts: int) -> list[tuple[int, int]]:
    """The options of each count of units, in so many parts at most; with 0 parts, all options in one range."""
    if not parts:
        return [(0, len(choice.running) - 1)]
    by_count = [np.flatnonzero(choice.running == count) for count in np.unique(choice.running)]
    return [(part[0], part[-1]) for own in by_count for part in np.array_split(own, min(parts, len(own)))]


def _parts(programme: Programme) -> list[int]:
    choices = programme.choices

    def count(parts: list[int]) -> int:
        return math.prod(len(_ranges(choice, own)) for choice, own in zip(choices, parts, strict=True))

    parts = [max(len(choice.running) for choice in choices)] * len(choices)
    while parts[0] > 1 and count(parts) > _FEW:
        parts = [parts[0] - 1] * len(choices)
    counted = [one.choice for one in programme.commitments] + [choice for choice, _ in programme.running_prices]
    for at in reversed(range(1, len(choices))):
        if count(parts) > _MOST and choices[at] not in counted:
            parts[at] = 0
    return parts


def _size_of(layout: Layout, column: int) -> int | None:
    """The shared column that a choice's columns add up to, found by the one that stands for "off"."""
    rows = [entry.row for entry in layout.entries if entry.column == column]
    sizes = [int(link.shared) for link in layout.links if [link.row] == rows and not np.ndim(link.shared)]
    return sizes[0] if sizes else None


class Modes:
    def __init__(self, programme: Programme, layout: Layout) -> None:
        self.programme, self.choices, self.step_count = programme, programme.choices, layout.step_count
        ranges = [_ranges(choice, parts) for choice, parts in zip(self.choices, _parts(programme), strict=True)]
        self.first, self.last = np.array(list(itertools.product(*ranges)), np.intp).transpose(
            2, 1, 0
        )  # choices × modes
        self.count = self.first.shape[1]
        self.columns = [[layout.column_of(columns) for columns in choice.columns] for choice in self.choices]
        self.sizes = [_size_of(layout, columns[0]) for columns in self.columns]
        self._where = [self.by_step(choice.where) for choice in self.choices]
        self.running_costs = np.array([self.running_cost(self.first[:, [mode]]) for mode in range(self.count)])

    def by_step(self, value: object) -> Floats:
        return np.broadcast_to(np.asarray(value), self.programme.steps).ravel()

    def schedule(self, modes: Ints) -> Schedule:
        """For one mode in each step, or a list of one for all."""
        return Schedule(self.first[:, modes], self.last[:, modes])

    def running(self, choice: Choice, options: Ints) -> Ints:
        """The units that a choice runs, for options given as choices × anything."""
        return choice.running[options[self.choices.index(choice)]]

    def running_cost(self, options: Ints) -> Floats:
        """Each step's price for its running units."""
        costs = (self.by_step(price) * self.running(choice, options) for choice, price in self.programme.running_prices)
        return sum(costs, np.zeros(self.step_count))

    def start_cost(self, options: Ints, previous: Ints) -> float:
        cost = 0.0
        for commitment in self.programme.commitments:
            running = self.running(commitment.choice, options)
            cost += float(self.by_step(commitment.start_price) @ (running - running[previous]).clip(0))
        return cost

    def open_columns(self, schedule: Schedule, column_count: int) -> Flags:
        """Stepwise columns × steps: those that may be above zero."""
        is_open = np.ones((column_count, self.step_count), bool)
        for choice, columns, where, first, last in zip(self.choices, self.columns, self._where, *schedule, strict=True):
            is_open[columns] = ((choice.last[:, None] >= first) & (choice.first[:, None] <= last)) | (where == 0)
        return is_open

    def restricted(self, layout: Layout, schedule: Schedule) -> Layout:
        return replace(layout, high=np.where(self.open_columns(schedule, len(layout.high)), layout.high, 0.0))

    def each(self, layout: Layout) -> list[Layout]:
        return [self.restricted(layout, self.schedule(np.array([mode]))) for mode in range(self.count)]

    def nearest_options(self, stepwise: Floats) -> Ints:
        """Choices × steps: the option in the middle of each mix. Within a part-load curve it gives the same output."""
        options = []
        for choice, columns in zip(self.choices, self.columns, strict=True):
            places, each = np.arange(len(columns)), np.arange(len(choice.running))[:, None]
            inside = (choice.first <= each) & (each <= choice.last)
            middles = inside @ places / inside.sum(axis=1)
            mix = places @ stepwise[columns] / stepwise[columns].sum(axis=0).clip(1e-12)
            options.append(abs(middles[:, None] - mix).argmin(axis=0))
        return np.array(options)

    def distances(self, stepwise: Floats, thresholds: Floats) -> Floats:
        """Modes × steps: by how many kW of running units each mode differs from an LP's mix, once that is rounded.

        A fraction of a unit is rounded up where it is above the step's threshold.
        """
        distances = np.zeros((self.count, self.step_count))
        for choice, columns, first in zip(self.choices, self.columns, self.first, strict=True):
            size_kw = stepwise[columns].sum(axis=0)
            units = np.ceil(choice.running[choice.first] @ stepwise[columns] / size_kw.clip(1e-9) - thresholds)
            distances += abs(choice.running[first, None] - units) * size_kw / choice.running.max()
        return distances

    def write_binaries(self, options: Ints, values: Floats) -> None:
        """Into values by the programme's numbers."""
        for choice, taken in zip(self.choices, options, strict=True):
            for option, binaries in enumerate(choice.binaries):
                values[binaries.ravel()] = taken == option
