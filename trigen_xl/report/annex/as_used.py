"""The inputs as the run used them, which is how the annex lists them."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from trigen_xl.model.carbon import grid_factor_of
from trigen_xl.model.case import Case
from trigen_xl.model.messages import say
from trigen_xl.report.words import significant

if TYPE_CHECKING:
    from trigen_xl.studies.runner import Results

# What is worked out from a quote or a catalogue entry, and so has more digits than anyone typed.
_CONVERTED = ("cost_per_size", "fixed_om_per_size", "electric_efficiency", "heat_efficiency", "steam_efficiency", "cop")
_DIGITS = 4


def as_used(results: Results) -> Case:
    """The resolved plant, with the units that only other options have, and the grid's CO₂ that was in force."""
    plant = replace(results.plant, **_of_other_options(results))
    for key in results.studied.chosen_units:
        plant = _rounded(plant, key)
    return _with_grid_co2(plant)


def _of_other_options(results: Results) -> dict[str, Any]:
    others = [row.plant.case for row in (results.options_study.rows if results.options_study else ()) if row.appraisal]
    return {
        key: replace(results.case.sections[key], status=unit.status, size=unit.technology.size)
        for other in others
        for key, unit in other.units.items()
        if unit.is_bought and not (unit.owner or key in results.plant.units or key in results.case.chosen_units)
    }


def _rounded(plant: Case, key: str) -> Case:
    section = plant.sections[key]
    figures: dict[str, Any] = {
        field: significant(getattr(section, field), _DIGITS) for field in _CONVERTED if hasattr(section, field)
    }
    points = (
        replace(
            row,
            efficiency=significant(row.efficiency, _DIGITS) or 0.0,
            heat_efficiency=significant(row.heat_efficiency, _DIGITS),
        )
        if row.unit.key == key
        else row
        for row in plant.load_points
    )
    rounded: dict[str, Any] = {key: replace(section, **figures)}
    return replace(plant, load_points=tuple(points), **rounded)


def _with_grid_co2(plant: Case) -> Case:
    """Hourly factors, or a region's, take the place of the typed one."""
    if plant.year_carbon.grid_kg_per_kwh is not None:
        source = say("The mean of the hourly factors")
    elif published := grid_factor_of(plant.carbon):
        source = say("{source}: {region}, {year}", **published._asdict())
    else:
        return plant
    factor = significant(plant.grid_co2_kg_per_kwh, _DIGITS) or 0.0
    sources = dict(plant.sources) | {"grid_co2_kg_per_kwh": source}
    return replace(
        plant, yardsticks=replace(plant.yardsticks, grid_co2_kg_per_kwh=factor), sources=tuple(sources.items())
    )
