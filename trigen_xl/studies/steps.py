"""Every step of year 1 as named columns, for the worksheet function and for Python."""

from __future__ import annotations

from typing import Any

import numpy as np

from trigen_xl.engine.results import Appraisal
from trigen_xl.model import released
from trigen_xl.model.demand import CARRIERS
from trigen_xl.technologies.flows import Role

_RELEASED_FLOWS = (
    *("import_kw", "export_kw", "engine_kw", "engine_heat_kw", "boiler_kw", "electric_boiler_kw", "heat_pump_kw"),
    *("absorption_kw", "chiller_kw", "dump_kw", "fuel_kw", "heat_store_kw", "heat_store_kwh"),
    *("cold_store_kw", "cold_store_kwh"),
)
_ROLES = {Role.OUTPUT: "out", Role.INPUT: "in", Role.OWN_USE: "own_use"}


def step_columns(appraisal: Appraisal) -> dict[str, Any]:
    """A unit that the released columns lack adds one for each of its ports, such as `pv_electricity_out_kw`."""
    timeline, dispatch = appraisal.timeline, appraisal.plant.dispatch
    named = released.flows_of(dispatch)
    flows = {name: named[name] for name in _RELEASED_FLOWS}
    for key in (key for key in appraisal.case.units if key not in released.UNITS):
        ports = (port for port in dispatch.flows_kw if port.unit == key)
        flows |= {f"{key}_{port.bus.carrier}_{_ROLES[port.role]}_kw": dispatch.kw(port) for port in ports}
        if key in dispatch.content_kwh:
            flows[f"{key}_kwh"] = dispatch.content_kwh[key]
    return {
        "step": list(timeline.names) if timeline.starts is None else timeline.starts.astype("datetime64[m]").tolist(),
        "month": timeline.month + 1,
        "hour": timeline.minute / 60,
        "hours_per_year": timeline.hours,
        **{f"{name}_demand_kw": getattr(timeline, f"{name}_kw") for name in CARRIERS},
        **{name: np.round(values, 6) + 0.0 for name, values in flows.items()},
    }
