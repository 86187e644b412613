"""What a technology writes its equations into: a linear programme, with the flows at each port as terms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from trigen_xl.model.series import Floats, Ints
from trigen_xl.solvers.programme import Choice, Programme
from trigen_xl.technologies.flows import Bus, Port, Role
from trigen_xl.technologies.weather import Condition

Terms = list[tuple[Any, Any]]  # a linear expression: (columns, coefficients), each for every period and step


def scaled(terms: Terms, by: Any) -> Terms:
    return [(columns, factor * by) for columns, factor in terms]


@dataclass(eq=False)
class Network:
    programme: Programme
    size_ranges: Mapping[str, tuple[float, float]]  # each unit's smallest and largest size
    conditions: Mapping[str, Condition]
    engines: Collection[str]
    duration_h: Floats
    previous: Ints | None  # each step's step before; None where the steps have no order in time

    flows: dict[Port, Terms] = field(default_factory=lambda: defaultdict(list))  # in kW
    contents: dict[str, Ints] = field(default_factory=dict)  # the stores' columns, in kWh
    switched: dict[str, Choice] = field(default_factory=dict)  # the units with on/off decisions
    # Each store with losses between its charge and its discharge: the columns of the two, in kW.
    two_way: dict[str, tuple[Ints, Ints]] = field(default_factory=dict)
    # Where such a store is held to one direction: True in the steps in which it may only charge.
    charging: Mapping[str, Any] = field(default_factory=dict)

    # Of each engine: its heat flows are those after its heat exchanger.
    exchanger_efficiencies: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.sizes = {
            key: self.programme.columns((), smallest, largest)
            for key, (smallest, largest) in self.size_ranges.items()
            if smallest < largest
        }

    def largest(self, key: str) -> float:
        return self.size_ranges[key][1]

    def size(self, key: str) -> Ints:
        """The unit's size as a column, free or held."""
        return self.sizes[key] if key in self.sizes else self.programme.columns((), *self.size_ranges[key])

    def capped(self, key: str, share: Any = 1.0) -> Ints:
        """A column for each step, from 0 to `share` × the unit's size."""
        # An unlimited unit with a share of 0 gives nothing, where ∞ × 0 would be undefined.
        most = np.where(share > 0, self.largest(key), 0.0) * share if np.ndim(share) else self.largest(key) * share
        columns = self.programme.each_step(high=most)
        if key in self.sizes:
            self.programme.cap(columns, self.sizes[key], share)
        return columns

    def add_flow(self, port: Port, columns: Ints, factor: Any = 1.0) -> None:
        if np.any(factor):
            self.flows[port].append((columns, factor))

    def total(self, role: Role, units: Collection[str] | None = None, buses: Collection[Bus] = ()) -> Terms:
        """As `Dispatch.total_kw`."""
        return [
            term
            for port, terms in self.flows.items()
            if port.role is role and (units is None or port.unit in units) and (not buses or port.bus in buses)
            for term in terms
        ]
