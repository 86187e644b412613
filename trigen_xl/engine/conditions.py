"""What the site asks of each bus, and what each unit can give, in every period and step."""

from __future__ import annotations

from functools import partial

import numpy as np

from trigen_xl.engine.periods import Periods
from trigen_xl.engine.placing import by_date
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.case import Case
from trigen_xl.model.series import Floats
from trigen_xl.technologies.flows import COOLING, ELECTRICITY, HEAT, STEAM, Bus
from trigen_xl.technologies.weather import Condition, Surroundings


def demand_kw(case: Case, timeline: Timeline, periods: Periods) -> dict[Bus, Floats]:
    """(periods, steps) for each bus. Heat is what must reach the coil."""
    demand = case.demand
    heat_kw = timeline.heat_kw / case.connection.coil_efficiency * periods.grown(demand.heat_growth)
    return {
        ELECTRICITY: timeline.electricity_kw * periods.grown(demand.electricity_growth),
        HEAT: heat_kw * (1 - demand.steam_share),
        COOLING: timeline.cooling_kw * periods.grown(demand.cooling_growth),
    } | ({STEAM: heat_kw * demand.steam_share} if case.has_steam else {})


def first_year_demand_kw(case: Case, timeline: Timeline) -> dict[Bus, Floats]:
    return {bus: kw[0] for bus, kw in demand_kw(case, timeline, Periods.repeated(1)).items()}


def conditions_of(case: Case, timeline: Timeline, periods: Periods) -> dict[str, Condition]:
    in_service = _in_service(case, timeline) if case.outages and case.engines else 1.0
    surroundings = Surroundings(case.climate, partial(by_date, case, timeline), in_service, periods.ages_years[:, None])
    return {key: unit.technology.condition(unit, surroundings) for key, unit in case.units.items()}


def first_year_conditions(case: Case, timeline: Timeline) -> dict[str, Condition]:
    """Each figure is one number, or one for each step."""
    found = conditions_of(case, timeline, Periods.repeated(1))
    return {key: Condition(*(np.squeeze(figure) for figure in condition)) for key, condition in found.items()}


def _in_service(case: Case, timeline: Timeline) -> Floats:
    """The share of each step in which the engines may run."""
    share = np.ones(len(timeline))
    for outage in case.outages:
        in_month = timeline.month == outage.month - 1
        if timeline.starts is None:
            share[in_month] -= outage.hours / max(timeline.hours[in_month].sum(), 1e-9)
        else:
            day = (timeline.starts.astype("datetime64[D]") - timeline.starts.astype("datetime64[M]")).astype(int) + 1
            first = int(np.argmax(in_month & (day == min(outage.day, day[in_month].max(initial=1)))))
            share[(first + np.arange(round(outage.hours / timeline.duration_h[0]))) % len(timeline)] = 0.0
    return share.clip(0.0)
