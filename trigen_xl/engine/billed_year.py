"""Lays the billing periods of one utility on a year of steps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trigen_xl.model.bills import BillingPeriod, Utility, billing_periods, utilities_in_use
from trigen_xl.model.case import Case
from trigen_xl.model.series import Floats, Ints, Times

_LEAP_DAY = 31 + 28  # as `_dates` counts


@dataclass(frozen=True, eq=False)
class BilledYear:
    periods: list[BillingPeriod]  # those that the year holds days of, newest first
    bill: Ints  # each step's index among them; -1 where no bill covers its date
    shares: Floats  # of each period's days, which the year holds

    def steps_of(self, index: int) -> Ints:
        return np.flatnonzero(self.bill == index)


def hours_of_the_bills(case: Case) -> Times:
    """The year up to the last electricity bill, or else the last gas bill, with its true weekdays."""
    stop = np.datetime64(billing_periods(case.bills, utilities_in_use(case)[0])[-1].stop, "D")
    days = 366 if _LEAP_DAY in _dates(np.arange(stop - 365, stop)) else 365
    return np.arange(stop - days, stop, dtype="datetime64[h]").astype("datetime64[m]")


def billed_year(case: Case, utility: Utility, starts: Times) -> BilledYear:
    """A step belongs to the newest bill that covers its day and month, whatever the year."""
    step_days = starts.astype("datetime64[D]")
    dates_of_year = _dates(np.unique(step_days))
    owner = np.full(12 * 31, -1)
    periods: list[BillingPeriod] = []
    shares = []
    all_periods = billing_periods(case.bills, utility)
    first_day = np.datetime64(all_periods[-1].stop, "D") - 366
    for period in reversed(all_periods):
        dates = _dates(np.arange(max(np.datetime64(period.start, "D"), first_day), np.datetime64(period.stop, "D")))
        free = dates[owner[dates] < 0]
        if held := int(np.isin(dates_of_year, free).sum()):
            owner[free] = len(periods)
            periods.append(period)
            shares.append(held / period.days)
    return BilledYear(periods, owner[_dates(step_days)], np.array(shares))


def _dates(days: Times) -> Ints:
    """A number for each day and month: 31 × month + day, both from 0."""
    months = days.astype("datetime64[M]")
    return np.asarray(months.astype(np.intp) % 12 * 31 + (days - months).astype(np.intp))
