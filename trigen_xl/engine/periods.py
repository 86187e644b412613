"""The years that are dispatched, and the project years that each stands for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trigen_xl.engine.cashflow import PresentValues
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.case import Case
from trigen_xl.model.demand import DemandForm
from trigen_xl.model.earning import change_over_the_years
from trigen_xl.model.series import Floats

Weights = dict[str, Floats]  # by cost category: what 1 at year-1 prices counts in each period, as a present value


@dataclass(frozen=True, eq=False)
class Periods:
    """A period is one dispatched year. A project year's figures are its shares of the periods' figures."""

    ages_years: Floats  # since year 1
    shares: Floats  # project years × periods

    def __len__(self) -> int:
        return len(self.ages_years)

    def weights(self, values: PresentValues) -> Weights:
        return {category: yearly @ self.shares for category, yearly in values.cost.items()}

    def grown(self, growth: float) -> Floats:
        """(1 + growth) ^ age, as a column."""
        return (1 + growth) ** self.ages_years[:, None]

    @classmethod
    def repeated(cls, years: int, age_years: float = 0.0) -> Periods:
        return cls(np.array([age_years]), np.ones((years, 1)))

    @classmethod
    def each_year(cls, years: int) -> Periods:
        return cls(np.arange(float(years)), np.eye(years))

    @classmethod
    def one_year(cls, years: int, index: int) -> Periods:
        """The other years count for nothing."""
        return cls(np.array([float(index)]), np.eye(years)[:, [index]])

    @classmethod
    def ends_and_middle(cls, years: int) -> Periods:
        """The years between are interpolated. A steady trend is at its extremes in the first and the last."""
        ages = np.unique([0, (years - 1) // 2, years - 1]).astype(float)
        return cls(ages, np.column_stack([np.interp(np.arange(years), ages, hat) for hat in np.eye(len(ages))]))


def prices_drift_apart(case: Case) -> bool:
    """Whether they grow at different rates, so that the best dispatch changes over the years."""
    return (len(set(vars(case.escalation).values())) > 1 or change_over_the_years(case)) and case.finance.years > 1


def plant_changes(case: Case) -> bool:
    """Whether a dispatch of year 1 might not do in a later year."""
    ages = any(unit.technology.ages for unit in case.units.values())
    cut_changes = case.carbon.required_cut is not None and case.carbon.grid_decline != 0
    return (case.demand.grows or ages or cut_changes) and case.finance.years > 1


def searches_every_year(case: Case, timeline: Timeline) -> bool:
    """Whether the search sees each year as it is, so that the discount rate cannot change the dispatch."""
    years_differ = prices_drift_apart(case) or plant_changes(case)
    return not years_differ or timeline.form is DemandForm.MONTHLY_BANDS or case.search.redispatch_years


def redispatches(case: Case, timeline: Timeline) -> bool:
    """Whether the chosen plant is dispatched again, year by year, after a search on fewer years."""
    return not searches_every_year(case, timeline) and (case.search.year_by_year or plant_changes(case))


def periods_to_search(case: Case, timeline: Timeline, values: PresentValues) -> Periods:
    years = case.finance.years
    if not (prices_drift_apart(case) or plant_changes(case)):
        return Periods.repeated(years)
    if searches_every_year(case, timeline):
        return Periods.each_year(years)
    if not plant_changes(case):
        return Periods.repeated(years)
    if case.demand.grows or case.carbon.required_cut is not None:  # the plant must serve its hardest year
        return Periods.ends_and_middle(years)
    return Periods.repeated(years, float(np.average(np.arange(years), weights=values.cost["electricity"])))


def periods_at_fixed_prices(case: Case) -> Periods:
    """For a way of running that takes no notice of how prices change."""
    changes = plant_changes(case)
    return Periods.ends_and_middle(case.finance.years) if changes else Periods.repeated(case.finance.years)
