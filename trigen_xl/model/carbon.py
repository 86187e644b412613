"""The CO₂ of grid electricity, and a cut that the plant must reach."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from trigen_xl.model.declare import number, percent, text
from trigen_xl.model.series import Series


@dataclass(frozen=True)
class Carbon:
    region: str = text(
        "", "Country or US state", "Such as Portugal or Illinois. Its published factor replaces the typed one."
    )
    grid_decline: float = percent(
        0.0, "Fall of the grid's CO₂", "From year 2. Negative if it rises.", "% a year", low=-0.1, high=0.5
    )
    required_cut: float | None = percent(
        None, "Required CO₂ cut", "In every year, against today's plant in that year. Empty: none."
    )


@dataclass(frozen=True)
class YearCarbon:
    grid_kg_per_kwh: Series | None = number(None, "CO₂ of grid electricity", "kg/kWh", high=2.0)


class GridFactor(NamedTuple):
    region: str
    kg_per_kwh: float
    source: str
    year: int


@cache
def grid_factors() -> Mapping[str, GridFactor]:
    """By each region's name and by its code (PRT, US-IL), in lower case. The file credits its sources."""
    lines = Path(__file__).with_name("grid_co2.csv").read_text(encoding="utf-8").splitlines()
    found: dict[str, GridFactor] = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        factor = GridFactor(row["region"], float(row["kg_per_kwh"]), row["source"], int(row["year"]))
        found |= {name.casefold(): factor for name in (row["region"], row["code"]) if name}
    return found


def grid_factor_of(carbon: Carbon) -> GridFactor | None:
    """None where no region is named, or none that is known."""
    region = carbon.region.strip().casefold()
    return grid_factors().get(region) if region else None
