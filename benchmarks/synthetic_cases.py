"""Synthetic sizing cases and URDB tariffs, so that a bare clone can check its agreement with other tools.

The loads come from whole numbers alone, and so are the same with every Python and on every machine.
"""

from __future__ import annotations

import datetime
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ANSWERS = Path(__file__).with_name("synthetic_answers.json")
DEMAND = "synthetic-demand.csv"
_FIRST_HOUR = datetime.datetime(2018, 1, 1)  # a Monday, as SAM's year always starts
# Per cent of the day's highest use, hour by hour.
_ACTIVITY = (48, 45, 44, 44, 46, 55, 72, 86, 92, 95, 97, 100, 99, 97, 96, 95, 94, 96, 98, 95, 86, 74, 62, 53)
_HOT_WATER = (15, 10, 10, 12, 25, 60, 100, 95, 70, 50, 40, 38, 40, 35, 30, 30, 36, 50, 68, 80, 78, 60, 40, 24)

_SITE = {
    "study": "optimum",
    "demand": DEMAND,
    "off_peak": 0.085,
    "peak": 0.18,
    "sell": 0.035,
    "gas": 0.034,
    "engine_el": 0.38,
    "engine_th": 0.44,
    "engine_capex": 1700.0,
    "engine_om": 0.016,
    "boiler": 0.88,
    "absorption_cop": 0.7,
    "absorption_capex": 180.0,
    "electric_cop": 3.8,
    "rate": 0.07,
    "years": 15,
}
_STORE = {"store_capex": 18.0, "store_loss": 0.004}
SIZING = {
    "no-store": _SITE,
    "store": _SITE | _STORE,
    "store-demand-charge": _SITE | _STORE | {"demand_charge": 16.0},
}


def _schedule(winter: dict[int, int], summer: dict[int, int]) -> list[list[int]]:
    """URDB's 12 × 24 periods, from the hours at which each period starts. Summer is June to September."""
    seasons = (summer if 6 <= month <= 9 else winter for month in range(1, 13))
    return [[starts[max(start for start in starts if start <= hour)] for hour in range(24)] for starts in seasons]


def _rates(*rates: float) -> list[list[dict[str, Any]]]:
    return [[{"rate": rate}] for rate in rates]


def _tiers(unit: str, limits: tuple[float, ...], rates: tuple[float, ...]) -> list[dict[str, Any]]:
    ends = [*({"max": limit} for limit in limits), {}]
    return [{"rate": rate, "unit": unit, **end} for rate, end in zip(rates, ends, strict=True)]


_ALWAYS = _schedule({0: 0}, {0: 0})
_ONE_PERIOD = {"energyweekdayschedule": _ALWAYS, "energyweekendschedule": _ALWAYS}
_ALL_YEAR = {"flatdemandmonths": [0] * 12}
_MONTHLY = {"fixedchargefirstmeter": 312.5, "fixedchargeunits": "$/month"}
_TIME_OF_USE = {
    "energyratestructure": [[{"rate": rate, "adj": 0.0043}] for rate in (0.0712, 0.0968, 0.0801, 0.1175, 0.1893)],
    "energyweekdayschedule": _schedule({0: 0, 8: 1, 21: 0}, {0: 2, 8: 3, 12: 4, 18: 3, 22: 2}),
    "energyweekendschedule": _schedule({0: 0}, {0: 2}),
}
TARIFFS: dict[str, dict[str, Any]] = {
    "time-of-use": _TIME_OF_USE | _MONTHLY,
    "time-of-use-demand": {
        **_TIME_OF_USE,
        **_MONTHLY,
        **_ALL_YEAR,
        "flatdemandstructure": _rates(11.37),
        "demandratestructure": _rates(0.0, 2.14, 17.82),
        "demandweekdayschedule": _schedule({0: 0, 8: 1, 21: 0}, {0: 0, 12: 2, 18: 0}),
        "demandweekendschedule": _ALWAYS,
    },
    "seasonal-demand-tiers": {
        **_ONE_PERIOD,
        "energyratestructure": _rates(0.0634),
        "flatdemandstructure": [_tiers("kW", (300,), (9.41, 7.26)), _tiers("kW", (300,), (15.73, 12.08))],
        "flatdemandmonths": [0, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0],
    },
    "declining-blocks": {
        **_ONE_PERIOD,
        **_MONTHLY,
        "energyratestructure": [_tiers("kWh", (50_000, 250_000), (0.1284, 0.0957, 0.0731))],
    },
    "blocks-per-kw": {
        **_ONE_PERIOD,
        **_ALL_YEAR,
        "energyratestructure": [_tiers("kWh/kW", (200, 400), (0.0912, 0.0688, 0.0473))],
        "flatdemandstructure": _rates(8.65),
    },
    "ratchet": {
        **_ONE_PERIOD,
        **_ALL_YEAR,
        "energyratestructure": _rates(0.0779),
        "flatdemandstructure": _rates(14.29),
        "lookbackpercent": 0.95,
        "lookbackrange": 11,
    },
    "minimum-bill": {
        **_ONE_PERIOD,
        **_MONTHLY,
        "energyratestructure": _rates(0.0915),
        "mincharge": 25_300.0,
        "minchargeunits": "$/month",
    },
}


def _draws() -> Iterator[int]:
    """Whole numbers from -10 to 10, by Park and Miller's generator."""
    state = 1
    while True:
        state = state * 48_271 % (2**31 - 1)
        yield state % 21 - 10


def loads() -> list[tuple[datetime.datetime, int, int, int]]:
    """Each hour of a large hotel's year, with its electricity, heat and cooling in W."""
    draws, rows, spell = _draws(), [], 0
    for day in range(365):
        spell = spell * 2 // 3 + 3 * next(draws)  # the weather lingers for a few days
        season = 260 - 280 * min(abs(day - 200), 365 - abs(day - 200)) // 182  # 26 °C in July, -2 °C in January
        occupancy = (82 if day % 7 >= 5 else 100) + next(draws) // 2
        for hour in range(24):
            tenths_c = season + spell + 45 - 8 * min(abs(hour - 15), 24 - abs(hour - 15))
            electricity = 50 * _ACTIVITY[hour] * occupancy + 1500 * next(draws) + 400 * max(tenths_c - 180, 0)
            heat = 42 * _HOT_WATER[hour] * occupancy + 2700 * max(140 - tenths_c, 0)
            cooling = 30_000 + 55 * _ACTIVITY[hour] * max(tenths_c - 150, 0)
            rows.append((_FIRST_HOUR + datetime.timedelta(days=day, hours=hour), electricity, heat, cooling))
    return rows


def write(folder: Path) -> None:
    """The demand, `cases/NAME.json` as `cases.py` reads them, and `tariffs/NAME.json`."""
    lines = ["time,electricity_kw,heat_kw,cooling_kw"]
    lines += [",".join([f"{time:%Y-%m-%d %H:%M}", *(f"{w / 1000:.3f}" for w in watts)]) for time, *watts in loads()]
    records = {name: {"name": f"Synthetic {name}", **record} for name, record in TARIFFS.items()}
    for kind, files in (("cases", SIZING), ("tariffs", records)):
        (folder / kind).mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / kind / f"{name}.json").write_text(json.dumps(content), encoding="utf-8")
    (folder / DEMAND).write_text("\n".join(lines) + "\n", encoding="utf-8")
