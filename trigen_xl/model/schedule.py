"""Tariff windows on the grid of month × day type × five minutes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from trigen_xl.model.case import Case
from trigen_xl.model.demand import DayType, DemandForm
from trigen_xl.model.series import Flags
from trigen_xl.model.tariff import Adder, Block, Days, DemandCharge, Offered, Tariff, TariffNote, TariffTerms, Window

SLOT_MINUTES = 5
SLOTS = 1440 // SLOT_MINUTES
# Indices into `DayType`. A public holiday is no weekday, Saturday or Sunday.
DAY_TYPES = {
    Days.EVERY_DAY: (0, 1, 2, 3),
    Days.WEEKDAYS: (0,),
    Days.MONDAY_TO_SATURDAY: (0, 1),
    Days.SATURDAY: (1,),
    Days.SUNDAY: (2,),
    Days.HOLIDAYS: (3,),
    Days.WEEKEND: (1, 2),
    Days.SUNDAY_AND_HOLIDAYS: (2, 3),
    Days.WEEKEND_AND_HOLIDAYS: (1, 2, 3),
    Days.OTHER_TIMES: (0, 1, 2, 3),
}
Row = TypeVar("Row", bound=Window | Block | Adder | TariffTerms | TariffNote)
Named = TypeVar("Named", bound=Window)
# The tables whose rows each belong to a tariff.
TARIFF_TABLES = ("bands", "demand_charges", "blocks", "adders", "tariff_terms", "tariff_notes")


def folded(name: str) -> str:
    """A name without the differences that people do not mean."""
    return " ".join(name.split()).casefold()


def tariff_named(case: Case, name: str) -> Tariff:
    """An empty name is the first tariff."""
    return next(tariff for tariff in case.tariffs if not name or folded(tariff.name) == folded(name))


def rows_of(case: Case, tariff: Tariff, rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if folded(row.tariff or case.tariffs[0].name) == folded(tariff.name)]


def first_rows(rows: Iterable[Named]) -> list[Named]:
    """The first of each name, which holds its prices."""
    found: dict[str, Named] = {}
    for row in rows:
        found.setdefault(folded(row.name), row)
    return list(found.values())


def terms_of(case: Case, tariff: Tariff) -> TariffTerms:
    return next(iter(rows_of(case, tariff, case.tariff_terms)), TariffTerms())


def tariffs_for_today(case: Case) -> list[Tariff]:
    """Today's, and those that take its place whenever they are cheaper."""
    always = (one for one in case.tariffs if terms_of(case, one).offered is Offered.ALWAYS)
    return list(dict.fromkeys([tariff_named(case, case.supply.reference_tariff), *always]))


def tariffs_for_the_plant(case: Case) -> list[Tariff]:
    """The one that is named for it, or else today's; and those that it may take instead."""
    named = tariff_named(case, case.supply.plant_tariff or case.supply.reference_tariff)
    others = (one for one in case.tariffs if terms_of(case, one).offered is not Offered.IF_NAMED)
    return list(dict.fromkeys([named, *others]))


def _covered(window: Window) -> Flags:
    minutes = np.arange(0, 1440, SLOT_MINUTES)
    after, before = minutes >= window.start, minutes < window.end
    grid = np.zeros((12, 4, SLOTS), dtype=bool)
    hours = after & before if window.start < window.end else after | before
    grid[np.ix_(np.array(window.months) - 1, np.array(DAY_TYPES[window.days]))] = hours
    return grid


def coverage(windows: Sequence[Window]) -> dict[str, Flags]:
    """Where each name applies. "All other times" takes what the other rows leave.

    Demand charges add up, so one that applies at all times leaves the others their times.
    """
    grids = [_covered(window) for window in windows]
    taken = np.zeros((12, 4, SLOTS), dtype=bool)
    for window, grid in zip(windows, grids, strict=True):
        if window.days is not Days.OTHER_TIMES and not (isinstance(window, DemandCharge) and grid.all()):
            taken |= grid
    found: dict[str, Flags] = {}
    for window, grid in zip(windows, grids, strict=True):
        own = grid & ~taken if window.days is Days.OTHER_TIMES else grid
        found[folded(window.name)] = found.get(folded(window.name), False) | own
    return found


def has_holidays(case: Case) -> bool:
    typical = case.demand.form is DemandForm.TYPICAL_DAYS
    if typical and any(day.day_type is DayType.HOLIDAY for day in case.typical_days):
        return True
    return bool(case.supply.holiday_country or case.holidays)


def metered_tariff(case: Case) -> Tariff:
    """The tariff whose bands the table of monthly bands names: today's, unless only another has them all."""
    today, named = tariff_named(case, case.supply.reference_tariff), {folded(row.band) for row in case.monthly_bands}
    for tariff in (today, *case.tariffs):
        if named <= {folded(band.name) for band in rows_of(case, tariff, case.bands)}:
            return tariff
    return today
