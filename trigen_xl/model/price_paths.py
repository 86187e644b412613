"""Prices that follow a forecast, year by year."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from trigen_xl.model.declare import REQUIRED, number, whole
from trigen_xl.model.finance import MAX_YEARS
from trigen_xl.model.series import Floats


def _index(label: str) -> float | None:
    index: float | None = number(None, label, "price or index")
    return index


@dataclass(frozen=True, kw_only=True)
class PathYear:
    """After the year, the fields are those of `Escalation`."""

    year: int = whole(REQUIRED, "Project year", "", "From 1.", low=1, high=MAX_YEARS, key=True)
    electricity: float | None = _index("Electricity")
    demand: float | None = _index("Demand charges")
    fixed: float | None = _index("Fixed charges")
    export: float | None = _index("Export")
    gas: float | None = _index("Gas")
    carbon: float | None = _index("Carbon")
    om: float | None = _index("O&M")


def index_by_year(path: Mapping[int, float], growth: float, years: int) -> Floats:
    """Prices in the years 0 to n, relative to year 1; 0 in year 0, which has no running costs.

    Between the years of `path` they follow a straight line, and after its last they grow at the rate.
    """
    typed, values = np.array(sorted(path.items()) or [(1, 1.0)], dtype=float).T
    year = np.arange(years + 1.0)
    index = np.interp(year, typed, values / values[0]) * (1.0 + growth) ** (year - typed[-1]).clip(0)
    index[0] = 0.0
    return np.asarray(index)
