"""A plant with nothing to decide: one boiler of some kind and one electric chiller, as most sites have today."""

from __future__ import annotations

import numpy as np

from trigen_xl.engine.conditions import conditions_of, demand_kw
from trigen_xl.engine.options import Options
from trigen_xl.engine.periods import Periods
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.case import Case
from trigen_xl.technologies.converter import Converter
from trigen_xl.technologies.flows import (
    COOLING,
    ELECTRICITY,
    GAS,
    HEAT,
    IMPORT,
    LET_DOWN_HEAT,
    STEAM,
    STEAM_LET_DOWN,
    Dispatch,
    Port,
    Role,
)


def forced_dispatch(case: Case, timeline: Timeline, options: Options, periods: Periods) -> Dispatch | None:
    """The only dispatch that meets demand; None where there may be several, or none."""
    units = [unit for key, unit in case.units.items() if options[key].largest > 0]
    suppliers = {unit.product: unit for unit in units}
    is_simple = all(
        isinstance(unit.technology, Converter)
        and unit.inputs in ((GAS,), (ELECTRICITY,))
        and not unit.technology.is_switched(unit)
        for unit in units
    )
    if not is_simple or len(suppliers) < len(units) or ELECTRICITY in suppliers or {HEAT, STEAM} <= suppliers.keys():
        return None
    needed_kw, conditions = demand_kw(case, timeline, periods), conditions_of(case, timeline, periods)
    flows_kw = {IMPORT: needed_kw[ELECTRICITY]}
    if STEAM in suppliers:
        flows_kw[STEAM_LET_DOWN] = flows_kw[LET_DOWN_HEAT] = needed_kw.pop(HEAT)
        needed_kw[STEAM] = needed_kw[STEAM] + flows_kw[STEAM_LET_DOWN]
    for bus in (bus for bus in (HEAT, STEAM, COOLING) if bus in needed_kw and needed_kw[bus].any()):
        if (unit := suppliers.get(bus)) is None:
            return None
        output_kw, (capacity, efficiency, _) = needed_kw[bus], conditions[unit.key]
        if np.any(capacity == 0) or np.any(output_kw > options[unit.key].smallest * capacity):
            return None
        input_kw = output_kw / (unit.technology.rated_efficiency(unit) * efficiency)
        flows_kw[Port(unit.key, bus, Role.OUTPUT)] = output_kw
        flows_kw[Port(unit.key, unit.inputs[0], Role.INPUT)] = input_kw
        if unit.inputs[0] == ELECTRICITY:
            flows_kw[IMPORT] = flows_kw[IMPORT] + input_kw
        if unit.technology.parasitic:
            flows_kw[Port(unit.key, ELECTRICITY, Role.OWN_USE)] = own_kw = output_kw * unit.technology.parasitic
            flows_kw[IMPORT] = flows_kw[IMPORT] + own_kw
    return Dispatch((len(periods), len(timeline)), flows_kw)
