"""The eight units and 22 flows of formats 1 and 2.

Their names live on in result panels, step columns, defined names, JSON keys and worksheet functions, so this file never
changes. Whatever is newer derives from the units and their flows.
"""

from __future__ import annotations

import numpy as np

from trigen_xl.model.series import Floats
from trigen_xl.technologies.flows import ELECTRICITY, HEAT_BUSES, Dispatch, Role

# Each with the unit of its size.
UNITS = {
    "engine": "kW",
    "boiler": "kW",
    "electric_boiler": "kW",
    "heat_pump": "kW",
    "absorption": "kW",
    "chiller": "kW",
    "heat_store": "kWh",
    "cold_store": "kWh",
}
# The flows by which scenarios are compared.
COMPARED_FLOWS = (
    *("engine_kw", "import_kw", "export_kw", "fuel_kw", "engine_heat_kw"),
    *("dump_kw", "boiler_kw", "absorption_kw", "chiller_kw"),
)


def flows_of(dispatch: Dispatch) -> dict[str, Floats]:
    """By their released names. The grid's, the dump's, the own use and the fuel are those of the whole plant."""
    nothing = np.zeros(dispatch.shape)
    flows = {
        "import_kw": dispatch.import_kw,
        "export_kw": dispatch.export_kw,
        "engine_kw": dispatch.output_kw("engine", ELECTRICITY),
        "engine_heat_kw": dispatch.output_kw("engine", *HEAT_BUSES),  # after the heat exchanger, before dumping
        "engine_input_kw": dispatch.input_kw("engine"),
        "engines_on": dispatch.running.get("engine", nothing),
        "parasitic_kw": dispatch.total_kw(Role.OWN_USE),
        "dump_kw": dispatch.dump_kw,
        "fuel_kw": dispatch.fuel_kw,
    }
    for key in ("boiler", "electric_boiler", "heat_pump", "absorption", "chiller"):
        flows[f"{key}_kw"], flows[f"{key}_input_kw"] = dispatch.output_kw(key), dispatch.input_kw(key)
    for key in ("heat_store", "cold_store"):
        flows[f"{key}_kw"] = dispatch.input_kw(key) - dispatch.output_kw(key)  # charging is positive
        flows[f"{key}_kwh"] = dispatch.content_kwh.get(key, nothing)
    return flows
