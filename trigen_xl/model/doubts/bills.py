"""Slips in the bills as received, and the prices that they offer where none are typed."""

from __future__ import annotations

from collections.abc import Iterator

from trigen_xl.model.bills import BillingPeriod, Utility, billing_periods, latest_year, utilities_in_use
from trigen_xl.model.case import Case
from trigen_xl.model.doubts.doubt import Doubt, rounded, shown
from trigen_xl.model.implied_prices import implied_prices, is_untyped
from trigen_xl.model.messages import say

_OUT_OF_LINE = 4.0  # a bill's use per day to that of the bills beside it; the DOE buildings reach 2.8
_IN_SEASON = 0.5  # of the mean use per day; smaller bills swing freely
_LEAST_LOAD_FACTOR = 0.1  # mean to peak. A peak with a zero too many falls below it


def bill_slips(case: Case) -> Iterator[Doubt]:
    for utility in utilities_in_use(case):
        periods = latest_year(billing_periods(case.bills, utility))
        yield from _out_of_line(periods)
        if utility is Utility.ELECTRICITY:
            yield from _high_peaks(periods)
        if is_untyped(case, utility) and (prices := implied_prices(case, utility)):
            unit = case.gas.unit.value if utility is Utility.GAS else "kWh"
            words = say(
                "The amounts paid imply {prices}. Type these on Tariff or, better, the contract's own prices.",
                prices=prices.words(case.project.currency, unit),
            )
            yield Doubt("gas_price" if utility is Utility.GAS else "bands[1].price_per_kwh", words)
        elif utility is Utility.GAS and is_untyped(case, utility) and case.gas != Case().gas:
            yield Doubt("gas_price", say("The gas price is still the tool's placeholder."))  # though its unit is not


def _out_of_line(periods: list[BillingPeriod]) -> Iterator[Doubt]:
    daily = [period.use / period.days for period in periods]
    in_season = _IN_SEASON * sum(daily) / len(daily)
    for at, period in enumerate(periods):
        low, high = sorted((daily[at - 1], daily[(at + 1) % len(daily)]))
        if high and daily[at] > max(_OUT_OF_LINE * high, in_season):
            ratio = daily[at] / high
        elif low > max(_OUT_OF_LINE * daily[at], in_season):
            ratio = daily[at] / low
        else:
            continue
        template = "This bill has {ratio} times the daily use of those beside it. Are its figure and its dates right?"
        yield Doubt(period.cell(period.utility.use_column), say(template, ratio=shown(rounded(ratio))))


def _high_peaks(periods: list[BillingPeriod]) -> Iterator[Doubt]:
    for period in periods:
        mean_kw = period.use / (24 * period.days)
        for number, row in period.rows.items():
            if row.peak_kw and mean_kw < _LEAST_LOAD_FACTOR * row.peak_kw:
                template = "This peak stands far above the bill's mean of {kw} kW. Has it a zero too many?"
                yield Doubt(f"bills[{number}].peak_kw", say(template, kw=shown(rounded(mean_kw))), "peak")
