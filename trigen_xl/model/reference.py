"""Today's plant, which every new one is compared with."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from trigen_xl.model.case import Case
from trigen_xl.model.equipment import UNITS, Absorption, Boiler, Compressor, Engine, Machine, Status, Store

# The units that the Reference section can describe, with the kind of each and the input that rates it.
_OLD_KINDS = {
    "boiler": (Boiler, "efficiency"),
    "electric_boiler": (Boiler, "efficiency"),
    "heat_pump": (Compressor, "cop"),
    "chiller": (Compressor, "cop"),
}


def old_units(case: Case) -> dict[str, Machine]:
    """The units that the project removes."""
    old, units = case.reference, {}
    for key, (kind, field) in _OLD_KINDS.items():
        if (figure := getattr(old, f"{key}_{field}")) is not None:
            om = getattr(old, f"{key}_om_per_kwh") / (1.0 if key == "boiler" else figure)  # per kWh of output
            units[key] = kind(status=Status.EXISTING, om_per_kwh=om, currency=old.currency, **{field: figure})
    return units


def reference_case(case: Case) -> Case:
    """The Existing units, with the old units added or put in their place."""
    blank = {"engine": Engine(), "absorption": Absorption(), "heat_store": Store(), "cold_store": Store()}
    units: dict[str, Any] = {
        key: replace(blank.get(key, getattr(case, key)), status=Status.ABSENT)
        for key in UNITS
        if getattr(case, key).status is not Status.EXISTING
    }
    old: dict[str, Any] = old_units(case)
    return replace(
        case,
        connection=replace(case.connection, import_limit_kw=None),
        yardsticks=replace(case.yardsticks, require_high_efficiency=False),
        load_points=tuple(row for row in case.load_points if row.unit.key not in old),
        **(units | old),
    )
