"""The table of bills as received, gathered into the billing periods of each supply."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise
from typing import Any

from trigen_xl.model.case import Case
from trigen_xl.model.demand import DemandForm, ReceivedBill
from trigen_xl.model.fuels import KWH_IN_GAS_UNIT
from trigen_xl.model.messages import InputError, Problem
from trigen_xl.model.reference import reference_case
from trigen_xl.model.schedule import coverage, folded, rows_of
from trigen_xl.model.series import Flags
from trigen_xl.model.tariff import HeatingValue
from trigen_xl.technologies.flows import GAS, HEAT_BUSES, Bus
from trigen_xl.technologies.technology import Unit

ONE_DAY = datetime.timedelta(days=1)
NO_BOILER = Problem(
    "There are gas bills, but today's plant has no gas boiler.",
    "Make the gas boiler Existing, or give the old boiler's efficiency under Reference plant.",
    "boiler_status",
)


class Utility(Enum):
    """What is billed: its columns of use and of money, and the demand that it gives."""

    ELECTRICITY = "electricity_kwh", "electricity_paid", "electricity"
    GAS = "gas", "gas_paid", "heat"

    def __init__(self, use_column: str, paid_column: str, carrier: str) -> None:
        self.use_column, self.paid_column, self.carrier = use_column, paid_column, carrier

    def is_in(self, row: ReceivedBill) -> bool:
        columns = (self.use_column, self.paid_column, *["peak_kw"] * (self is Utility.ELECTRICITY))
        return any(getattr(row, column) is not None for column in columns)


@dataclass(frozen=True)
class BillingPeriod:
    """One bill: the rows of one utility that have the same dates."""

    utility: Utility
    start: datetime.date
    stop: datetime.date  # the first day that is not billed
    rows: dict[int, ReceivedBill]  # by their number in the table, from 1

    @property
    def days(self) -> int:
        return (self.stop - self.start).days

    @property
    def use(self) -> float:
        """In kWh, or in the unit of the gas bill."""
        return float(sum(getattr(row, self.utility.use_column) or 0.0 for row in self.rows.values()))

    @property
    def paid(self) -> float | None:
        amounts = [
            amount for row in self.rows.values() if (amount := getattr(row, self.utility.paid_column)) is not None
        ]
        return sum(amounts) if amounts else None

    @property
    def kwh_by_band(self) -> dict[str, float]:
        return {
            folded(row.band): kwh for row in self.rows.values() if row.band and (kwh := row.electricity_kwh) is not None
        }

    @property
    def peak_kw_by_band(self) -> dict[str, float]:
        """The peak at any time is under an empty name."""
        return {folded(row.band): row.peak_kw for row in self.rows.values() if row.peak_kw}

    def cell(self, column: str) -> str:
        """The name of this column's first filled cell."""
        filled = (number for number, row in self.rows.items() if getattr(row, column) is not None)
        return f"bills[{next(filled, min(self.rows))}].{column}"


def billing_periods(bills: tuple[ReceivedBill, ...], utility: Utility) -> list[BillingPeriod]:
    """Oldest first. Some bills end on their last day, others on the day of the reading that starts the next."""
    groups: dict[tuple[datetime.date, datetime.date], dict[int, ReceivedBill]] = {}
    for number, row in enumerate(bills, 1):
        if utility.is_in(row):
            groups.setdefault((row.start, row.end), {})[number] = row
    dates = sorted(groups)
    days_between = [(later[0] - earlier[1]).days for earlier, later in pairwise(dates)]
    usual = 0 if days_between.count(0) > days_between.count(1) else 1
    periods = []
    for (start, end), between in zip(dates, [*days_between, usual], strict=False):
        is_end_billed = (between if between in (0, 1) else usual) == 1 and end < datetime.date.max
        periods.append(BillingPeriod(utility, start, end + ONE_DAY * is_end_billed, groups[start, end]))
    return periods


def utilities_in_use(case: Case) -> list[Utility]:
    """Those whose bills give a demand. A metered year comes before them."""
    form = case.demand.form
    billed = [utility for utility in Utility if any(getattr(row, utility.use_column) for row in case.bills)]
    if form is DemandForm.FULL_YEAR:
        return [utility for utility in billed if getattr(case.year_demand, f"{utility.carrier}_kw") is None]
    return billed if form is DemandForm.MONTHLY_BILLS else []


def latest_year(periods: list[BillingPeriod]) -> list[BillingPeriod]:
    """The bills that reach into the last 365 days."""
    return [period for period in periods if (periods[-1].stop - period.stop).days < 365]


def billed_bands(case: Case) -> dict[str, Flags] | None:
    """The bands' times in today's tariff or, if that lacks a name of the bills, in the first that has all."""
    named = {folded(row.band) for row in case.bills if row.band and Utility.ELECTRICITY.is_in(row)}
    today = folded(case.supply.reference_tariff)
    for tariff in sorted(case.tariffs, key=lambda tariff: folded(tariff.name) != today):
        rows = rows_of(case, tariff, case.bands)
        if named <= {folded(row.name) for row in rows}:
            return coverage(rows)
    return None


def todays_unit(case: Case, source: Bus, products: tuple[Bus, ...]) -> Unit[Any] | None:
    """The most efficient of today's units that make one of these products from this source."""
    units = [unit for unit in reference_case(case).units.values() if unit.product in products and source in unit.inputs]
    return max(units, key=lambda unit: unit.technology.rated_efficiency(unit), default=None)


def heat_kwh_per_gas_unit(case: Case) -> float:
    """kWh in the bill's unit ÷ (HHV / LHV, if it is billed on HHV) × boiler efficiency × coil efficiency."""
    gas, boiler = case.gas, todays_unit(case, GAS, HEAT_BUSES)
    if boiler is None:
        raise InputError([NO_BOILER])
    lhv_kwh = KWH_IN_GAS_UNIT.get(gas.unit, gas.kwh_per_m3) / (gas.hhv_per_lhv if gas.basis is HeatingValue.HHV else 1)
    return float(lhv_kwh * boiler.technology.rated_efficiency(boiler) * case.connection.coil_efficiency)


def kitchen_gas_per_day(case: Case, periods: list[BillingPeriod]) -> float:
    """Cooking does not follow the seasons, so its share of the year's gas is the same amount on every day."""
    year = latest_year(periods)
    return case.demand.kitchen_share * sum(period.use for period in year) / sum(period.days for period in year)
