"""What the site asks of each bus, and what each unit can give, in every period and step."""

from __future__ import annotations

from functools import partial

import numpy as np

from trigen_xl.engine.periods import Periods
from trigen_xl.engine.placing import by_date
from trigen_xl.engine.stops import in_service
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
    on_steps, ages_years = partial(by_date, case, timeline), periods.ages_years[:, None]
    surroundings = Surroundings(case.climate, on_steps, in_service(case, timeline), ages_years)
    return {key: unit.technology.condition(unit, surroundings) for key, unit in case.units.items()}


def first_year_conditions(case: Case, timeline: Timeline) -> dict[str, Condition]:
    """Each figure is one number, or one for each step."""
    found = conditions_of(case, timeline, Periods.repeated(1))
    return {key: Condition(*(np.squeeze(figure) for figure in condition)) for key, condition in found.items()}
