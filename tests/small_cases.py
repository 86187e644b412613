"""Synthetic cases small enough to work out by hand."""

from types import SimpleNamespace

import numpy as np

from trigen_xl.engine.calendar import year_of_steps
from trigen_xl.model import released
from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, DemandForm, TypicalDay, TypicalHour, YearDemand
from trigen_xl.model.names import with_values
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import Band, Tariff

NO_HURRY = 3600.0  # for `search_seconds`, so that no result depends on the speed of the machine
NEVER_STOPPING = {f"{key}_availability": None for key in ("engine", "engine2", "engine3", "engine4")}


def flows(operation):
    """Year 1's flows by their released names, such as `.engine_kw`."""
    return SimpleNamespace(**released.flows_of(operation.dispatch))


def _case(buy, sell, values, **demand):
    tariff = Tariff(name="Flat", export_price_per_kwh=sell)
    case = Case(tariffs=(tariff,), bands=(Band(name="All", price_per_kwh=buy),), **demand)
    return with_values(case, {"search_seconds": NO_HURRY, **NEVER_STOPPING, **values})


def day_case(power, heat, cold, buy=0.1, sell=0.0, **values):
    """One day that repeats all year."""
    loads = np.array([np.broadcast_to(kw, 24) for kw in (power, heat, cold)], dtype=float).T
    hours = tuple(
        TypicalHour(day="Day", hour=hour, electricity_kw=e, heat_kw=h, cooling_kw=c)
        for hour, (e, h, c) in enumerate(loads)
    )
    days = (TypicalDay(name="Day", days_per_year=365),)
    return _case(buy, sell, values, demand=Demand(form=DemandForm.TYPICAL_DAYS), typical_days=days, typical_hours=hours)


def one_day_case(*loads, **values):
    """The same in 24 steps, all billed in January: twelve times quicker."""
    return day_case(*loads, **{"typical_days[1].months": (1,), **values})


def year_case(power, heat=0, cold=0, buy=0.1, sell=0.0, year=2025, step=60, **values):
    starts = year_of_steps(year, step)
    series = YearDemand(*(Series(starts, np.zeros(len(starts)) + kw) for kw in (power, heat, cold)))
    return _case(buy, sell, values, demand=Demand(form=DemandForm.FULL_YEAR), year_demand=series)
