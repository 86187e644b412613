"""The sizes that each unit may take, and what a size costs over the project's life."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from trigen_xl.engine.cashflow import PresentValues
from trigen_xl.engine.results import Sizes
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model import curves
from trigen_xl.model.case import Case
from trigen_xl.model.equipment import UNITS, Status
from trigen_xl.model.series import Ints
from trigen_xl.solvers.programme import INF, Programme

BOUGHT = (Status.FIXED, Status.SIZED, Status.PEAK)
_HEADROOM = 4.0  # an open range is searched up to this many times what the site could use
_CURVE_POINTS = 40


@dataclass(frozen=True)
class Option:
    """One of `listed`; or, where that is empty, zero or any size from `low` to `high`."""

    listed: tuple[float, ...] = ()
    low: float = 0.0
    high: float = 0.0
    open_ended: bool = False  # `high` is ours, not the user's
    exact_at: tuple[float, ...] = ()  # further sizes at which a cost curve's straight pieces meet

    @property
    def largest(self) -> float:
        return max(self.listed, default=self.high)

    @property
    def smallest(self) -> float:
        return min(self.listed, default=0.0)

    @property
    def least_built(self) -> float:
        """The smallest size above zero; 0 where any will do."""
        return min(filter(None, self.listed), default=self.low)

    def is_endless_at(self, size: float) -> bool:
        """Whether only our own limit stopped the search."""
        return self.open_ended and size >= 0.999 * self.high

    def parted_at(self, size: float) -> list[Option]:
        """The sizes above zero that are below `size`, and the others; a side with none is left out."""
        if self.listed:
            sides = [tuple(one for one in self.listed if not one or (one < size) == below) for below in (True, False)]
            return [Option(side) for side in sides if any(side)]
        ranges = [Option((), self.low, min(self.high, size - 0.01)), replace(self, low=max(self.low, size))]
        return [side for side in ranges if side.low <= side.high]


Options = Mapping[str, Option]


def held(sizes: Sizes) -> Options:
    return {key: Option((float(sizes.get(key, 0.0)),)) for key in UNITS}


def options_of(case: Case, timeline: Timeline) -> Options:
    cold = float(timeline.cooling_kw.max())
    heat = float(timeline.heat_kw.max()) / case.connection.coil_efficiency
    power = float(timeline.electricity_kw.max())
    peaks = {"engine": power, "absorption": cold, "chiller": cold}
    all_heat = heat
    if case.absorption.status is not Status.ABSENT:
        all_heat += cold / float(curves.efficiency_at(case, "absorption", np.ones(1))[0])
    usable = {
        "engine": power + cold + all_heat + (case.connection.export_limit_kw or 0.0),
        "absorption": cold,
        "chiller": cold,
        "heat_store": 48 * all_heat,
        "cold_store": 48 * cold,
    }
    found = {}
    for key in UNITS:
        unit, factor = getattr(case, key), curves.size_factor(case, key)
        if unit.status is Status.ABSENT:
            found[key] = Option((0.0,))
        elif unit.status is Status.PEAK:
            found[key] = Option((peaks.get(key, heat),))
        elif unit.status is not Status.SIZED:
            found[key] = Option((INF if unit.size is None else unit.size * factor,))
        elif unit.sizes:
            found[key] = Option(tuple(sorted({size * factor for size in unit.sizes})))
        else:
            low = unit.min_size * factor
            high = _HEADROOM * max(usable.get(key, all_heat), low) if unit.max_size is None else unit.max_size * factor
            found[key] = Option((), low, high, unit.max_size is None) if high > 0 else Option((0.0,))
    return found


def equipment_costs(case: Case, sizes: Sizes) -> dict[str, float]:
    return {
        key: curves.equipment_cost(case, key, sizes[key]) if getattr(case, key).status in BOUGHT else 0.0
        for key in UNITS
    }


def present_investment(case: Case, values: PresentValues, key: str, size: float) -> float:
    """The present after-tax cost of owning this unit, overhauls and salvage included."""
    if size <= 0 or getattr(case, key).status not in BOUGHT:
        return 0.0
    cost = values.per_equipment_cost[key] * curves.equipment_cost(case, key, size)
    return cost + values.per_size[key] * size + values.per_unit_built[key]


def _breakpoints(case: Case, key: str, option: Option) -> list[float]:
    unit = getattr(case, key)
    low = max(option.low, min(0.01, option.high))
    scale = curves.size_factor(case, key) * getattr(unit, "count", 1)
    inner = [size * scale for size, _ in curves.price_points(case, key)]
    if not inner and unit.cost_exponent != 1:
        spread = np.geomspace(max(low, option.high / 2000), option.high, _CURVE_POINTS).tolist()
        inner = sorted({*spread, *option.exact_at})
    return [low, *(size for size in inner if low < size < option.high), option.high]


def chord_error(case: Case, values: PresentValues, key: str, option: Option, size: float) -> float:
    """What a size costs beyond the straight pieces that a search takes for its cost curve."""
    if option.listed or not size or getattr(case, key).cost_exponent == 1:
        return 0.0
    points = _breakpoints(case, key, option)
    straight = np.interp(size, points, [present_investment(case, values, key, point) for point in points])
    return present_investment(case, values, key, size) - float(straight)


def add_investment(
    programme: Programme, case: Case, values: PresentValues, options: Options, sizes: Mapping[str, Ints], gas: float
) -> None:
    """Charge for the size columns, piece by straight piece; `gas` is the present cost of having gas at all."""
    built = {}
    bought = [key for key in UNITS if getattr(case, key).status in BOUGHT]
    lumps = []  # costs that fall due once, if any of their units is built
    for keys, cost in ((bought, values.if_built), (["engine", "boiler"], gas)):
        if any(options[key].smallest > 0 for key in keys):
            programme.constant += cost
        elif cost > 0:  # a net lump gain is left out, or a token unit would be built to collect it
            lumps.append((keys, cost))
    for key, size in sizes.items():
        option = options[key]
        if option.listed:
            starts = ends = np.array([listed for listed in option.listed if listed > 0])
        else:
            points = np.array(_breakpoints(case, key, option))
            starts, ends = points[:-1], points[1:]
        first, last = (np.array([present_investment(case, values, key, s) for s in side]) for side in (starts, ends))
        proportional = np.allclose([first / starts, last / ends], last[-1] / ends[-1], rtol=1e-12, atol=0)
        if proportional and not (option.listed or option.low or any(key in keys for keys, _ in lumps)):
            programme.charge([(size, last[-1] / ends[-1])])
            continue
        chosen, along = programme.binaries(len(starts)), programme.columns(len(starts))
        programme.rows([(along, 1.0), (chosen, starts - ends)], high=0.0)
        programme.total([(chosen, starts), (along, 1.0), (size, -1.0)], 0.0, 0.0)
        programme.total([(chosen, 1.0)], float(option.smallest > 0), 1.0)
        programme.charge([(chosen, first), (along, (last - first) / np.maximum(ends - starts, 1e-12))])
        built[key] = chosen
    for keys, cost in lumps:
        any_built = programme.binaries()
        programme.charge([(any_built, cost)])
        for key in (key for key in keys if key in built):
            programme.total([(built[key], 1.0), (any_built, -1.0)], high=0.0)
    programme.constant += sum(
        present_investment(case, values, key, options[key].largest) for key in UNITS if key not in sizes
    )
