"""Buses, and the flows between them and the units."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import Any, NamedTuple

import numpy as np

from trigen_xl.model.messages import Note, say
from trigen_xl.model.series import Floats


class Bus(NamedTuple):
    """A carrier that must balance in every step. A study has one site, whose name is empty."""

    carrier: str
    site: str = ""

    @property
    def name(self) -> Note:
        return _BUS_NAMES[self.carrier]


class Fuel(StrEnum):
    GAS = "Gas"
    BIOGAS = "Biogas"
    LPG = "LPG"
    OIL = "Oil"
    WOOD = "Wood"

    @property
    def bus(self) -> Bus:
        return Bus(self.name.lower())


ELECTRICITY, COOLING, GAS = Bus("electricity"), Bus("cooling"), Fuel.GAS.bus
HEAT = Bus("heat")  # hot water; where nothing needs steam, all heat
STEAM = Bus("steam")
HEAT_BUSES = (HEAT, STEAM)
FUEL_BUSES = tuple(fuel.bus for fuel in Fuel)
_BUS_NAMES = {
    "electricity": say("Electricity"),
    "heat": say("Heat"),
    "steam": say("Steam"),
    "cooling": say("Cooling"),
    **{fuel.bus.carrier: say(fuel.value) for fuel in Fuel},
}


class Role(Enum):
    OUTPUT = auto()  # from the unit into the bus
    INPUT = auto()  # from the bus into the unit
    OWN_USE = auto()  # from the bus, for the unit's pumps and fans


class Port(NamedTuple):
    """Where a unit meets a bus."""

    unit: str
    bus: Bus
    role: Role

    @property
    def sign(self) -> float:
        """In its bus's balance."""
        return 1.0 if self.role is Role.OUTPUT else -1.0


# What every site has besides its units.
IMPORT, EXPORT = Port("grid", ELECTRICITY, Role.OUTPUT), Port("grid", ELECTRICITY, Role.INPUT)
DUMP = Port("radiator", HEAT, Role.INPUT)
STEAM_LET_DOWN, LET_DOWN_HEAT = Port("calorifier", STEAM, Role.INPUT), Port("calorifier", HEAT, Role.OUTPUT)


@dataclass(frozen=True, eq=False)
class Dispatch:
    """Mean kW in every step, never negative; fuel is on LHV. Arrays are (steps,) or (periods, steps).

    On every bus but the fuels', outputs = inputs + own use + the site's demand. A fuel is bought as it is burnt.
    """

    shape: tuple[int, ...]
    flows_kw: Mapping[Port, Floats]
    content_kwh: Mapping[str, Floats] = field(default_factory=dict)  # above a store's floor, at the step's end
    running: Mapping[str, Floats] = field(default_factory=dict)  # how many of an engine's identical units run

    def kw(self, port: Port) -> Floats:
        return self.flows_kw[port] if port in self.flows_kw else np.zeros(self.shape)

    def total_kw(self, role: Role, units: Collection[str] | None = None, buses: Collection[Bus] = ()) -> Floats:
        """The sum of the flows in this role: of these units, or all; on these buses, or all."""
        total = np.zeros(self.shape)
        for port, kw in self.flows_kw.items():
            if port.role is role and (units is None or port.unit in units) and (not buses or port.bus in buses):
                total += kw
        return total

    def output_kw(self, unit: str, *buses: Bus) -> Floats:
        return self.total_kw(Role.OUTPUT, (unit,), buses)

    def input_kw(self, unit: str, *buses: Bus) -> Floats:
        return self.total_kw(Role.INPUT, (unit,), buses)

    def net_kw(self, bus: Bus) -> Floats:
        """What the plant and the grid leave on this bus for the site's demand."""
        return sum((port.sign * kw for port, kw in self.flows_kw.items() if port.bus == bus), np.zeros(self.shape))

    @property
    def import_kw(self) -> Floats:
        return self.kw(IMPORT)

    @property
    def export_kw(self) -> Floats:
        return self.kw(EXPORT)

    @property
    def dump_kw(self) -> Floats:
        return self.kw(DUMP)

    @property
    def fuel_kw(self) -> Floats:
        return self.total_kw(Role.INPUT, buses=FUEL_BUSES)

    @classmethod
    def stacked(cls, periods: Sequence[Dispatch]) -> Dispatch:
        """Periods with the same ports, as one dispatch."""

        def stack(tables: Sequence[Mapping[Any, Floats]]) -> dict[Any, Floats]:
            return {key: np.array([table[key] for table in tables]) for key in tables[0]}

        return cls(
            (len(periods), *periods[0].shape),
            stack([one.flows_kw for one in periods]),
            stack([one.content_kwh for one in periods]),
            stack([one.running for one in periods]),
        )

    def period(self, index: int) -> Dispatch:
        """One of several periods."""
        return Dispatch(
            self.shape[1:],
            {port: kw[index] for port, kw in self.flows_kw.items()},
            {unit: kwh[index] for unit, kwh in self.content_kwh.items()},
            {unit: count[index] for unit, count in self.running.items()},
        )
