"""Today's plant, which every new one is compared with."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from trigen_xl.model.case import Case
from trigen_xl.technologies.converter import Converter
from trigen_xl.technologies.technology import Status

_OLD_UNITS = ("boiler", "electric_boiler", "heat_pump", "chiller")  # that the Reference section can describe


def old_units(case: Case) -> dict[str, Converter]:
    """The units that the project removes."""
    old, units = case.reference, {}
    for key in _OLD_UNITS:
        kind = type(case.sections[key])
        assert issubclass(kind, Converter)
        if (figure := getattr(old, f"{key}_{kind.rated_by}")) is not None:
            om_per_kwh = getattr(old, f"{key}_om_per_kwh")
            if key != "boiler":  # typed per kWh of electricity
                om_per_kwh /= figure
            more: dict[str, Any] = {kind.rated_by: figure} | ({"fuel": old.boiler_fuel} if key == "boiler" else {})
            units[key] = kind(status=Status.EXISTING, om_per_kwh=om_per_kwh, currency=old.currency, **more)
    return units


def reference_case(case: Case) -> Case:
    """The Existing units, with the old units added or put in their place, and no limit that comes with the project."""
    old = old_units(case)
    sections: dict[str, Any] = {
        key: replace(section, status=Status.ABSENT)
        for key, section in case.sections.items()
        if section.status not in (Status.EXISTING, Status.ABSENT)
    }
    sections |= old
    return replace(
        case,
        connection=replace(case.connection, import_limit_kw=None),
        yardsticks=replace(case.yardsticks, require_high_efficiency=False),
        carbon=replace(case.carbon, required_cut=None),
        load_points=tuple(row for row in case.load_points if row.unit.key not in old),
        temperature_points=tuple(row for row in case.temperature_points if row.unit.key not in old),
        **sections,
    )
