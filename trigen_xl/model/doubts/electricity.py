"""Slips of unit in the electricity tariffs. Limits are in multiples of the price of a kWh."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from trigen_xl.model.case import Case, parts
from trigen_xl.model.declare import specs_of
from trigen_xl.model.doubts.doubt import Doubt, Limits, judge, rounded, rows, shown
from trigen_xl.model.doubts.price_level import LEAST_ELECTRICITY, MOST_ELECTRICITY, PriceLevel, band_shares
from trigen_xl.model.messages import Note, say
from trigen_xl.model.schedule import folded, tariff_named
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import BlockUnit, DemandCharge, ExportScheme, Period, YearPrices

IN_CENTS = say("Is it in cents, or per MWh?")
DIVIDED_TWICE = say("Was it divided by 100 once too often, or is it in another currency?")
_BAND = Limits(
    LEAST_ELECTRICITY,
    DIVIDED_TWICE,
    MOST_ELECTRICITY,
    say("Is it in cents or per MWh, or has it a zero too many?"),
)
_SHORT_BAND = 0.1  # of the year's hours; such a band may be a critical peak, and cost twice as much again
_EXPORT = Limits(high=12.0, if_high=IN_CENTS)  # the richest feed-in prices stay below this; 2 cents do not
# At 600, a kW would cost as much as drawing it for nearly all of a month's 730 hours.
_PER_KW = Limits(high=600.0, if_high=say("Is it per year, in cents or per MW? It must be per kW and month."))
_LARGEST_PER_KW = replace(_PER_KW, low=1.0, if_low=say("Is it per day? It must be per kW and month."))
_HOURLY_MONTH = 30.0  # a month's middle price to the year's; in a crisis it reaches about ten
_HOURLY_SPIKE = 1000.0  # markets cap their prices at some hundred times the usual one


_PERIODS_A_MONTH = {Period.MONTH: 1.0, Period.DAY: 365 / 12, Period.YEAR: 1 / 12}


def _per_month(charge: DemandCharge) -> float:
    return (charge.price_per_kw or 0.0) * _PERIODS_A_MONTH[charge.per]


def electricity_slips(case: Case, level: PriceLevel) -> Iterator[Doubt]:
    yield from _band_slips(case, level)
    export, per_kw = level.in_money(_EXPORT), level.in_money(_PER_KW)
    for table in ("tariffs", "bands") if case.connection.export_allowed else ():
        for row, _ in rows(case, table):
            yield from judge(case, f"{row}.export_price_per_kwh", export)
    for row, _ in rows(case, "tariffs"):
        yield from judge(case, f"{row}.standby_per_kw", per_kw)
    largest = max((_per_month(charge) for charge in case.demand_charges), default=0.0)
    for row, charge in rows(case, "demand_charges"):  # small charges are common beside a large one
        limits = level.in_money(_LARGEST_PER_KW) if _per_month(charge) == largest else per_kw
        in_a_month = _PERIODS_A_MONTH[charge.per]
        yield from judge(case, f"{row}.price_per_kw", limits.times(1 / in_a_month))
        yield from judge(
            case, f"{row}.overrun_price_per_kw", per_kw.times(3 / min(in_a_month, 1))
        )  # up to thrice the price
    for row, block in rows(case, "blocks"):
        limits = per_kw if block.unit is BlockUnit.KW else level.in_money(replace(_BAND, low=0.0))
        yield from judge(case, f"{row}.price", limits)
    for field in hourly_prices_in_use(case):
        yield from _hourly_slips(field, getattr(case.year_prices, field), level)


def _band_slips(case: Case, level: PriceLevel) -> Iterator[Doubt]:
    shares = {tariff.name: band_shares(case, tariff) for tariff in case.tariffs}
    for row, band in rows(case, "bands"):
        tariff = tariff_named(case, band.tariff)
        is_short = shares[tariff.name][folded(band.name)] < _SHORT_BAND
        is_adder = tariff.spot or (band.price_per_kwh or 0.0) < 0
        limits = _BAND.times(0.0 if is_adder else 1.0, 2.0 if is_short else 1.0)
        yield from judge(case, f"{row}.price_per_kwh", level.in_money(limits))


def hourly_prices_in_use(case: Case) -> list[str]:
    """The columns of Year prices that are filled, and that some tariff reads."""
    prices = case.year_prices
    buys = any(tariff.spot for tariff in case.tariffs)
    sells = case.connection.export_allowed and any(tariff.export_scheme is ExportScheme.SPOT for tariff in case.tariffs)
    read = {"buy_per_kwh": buys or (sells and prices.sell_per_kwh is None), "sell_per_kwh": sells}
    return [field for field, is_read in read.items() if is_read and getattr(prices, field) is not None]


def _hourly_slips(field: str, series: Series, level: PriceLevel) -> Iterator[Doubt]:
    """The whole column, else one month, else one step."""
    label = say("{section}: {input}", section=parts()["year_prices"].title, input=specs_of(YearPrices)[field].label)
    sizes = np.abs(series.values)
    if not sizes.any():
        return
    usual, limits = float(np.median(sizes[sizes > 0])), level.in_money(_BAND)

    def doubt(step: int, words: Note, question: Note) -> Doubt:
        template = "{input} is {value}, and {finding}. {question}"
        value = shown(float(series.values[step]))
        return Doubt(
            f"year_prices[{step + 1}].{field}",
            say(template, input=label, value=value, finding=words, question=question),
        )

    if not limits.low <= usual <= limits.high:
        words = say("the year's usual price of {price} does not fit the other prices", price=shown(rounded(usual)))
        yield doubt(0, words, IN_CENTS if usual > limits.high else limits.if_low)
        return
    months = series.starts.astype("datetime64[M]")
    for month in np.unique(months):
        steps = np.flatnonzero((months == month) & (sizes > 0))
        if len(steps) and not 1 / _HOURLY_MONTH <= np.median(sizes[steps]) / usual <= _HOURLY_MONTH:
            words = say("its month is out of line with the year's usual {price}", price=shown(rounded(usual)))
            yield doubt(int(steps[0]), words, say("Is this month in another unit?"))
            return
    if sizes.max() > _HOURLY_SPIKE * usual:
        words = say("stands far above the year's usual {price}", price=shown(rounded(usual)))
        yield doubt(int(sizes.argmax()), words, say("Is it a code for a missing value?"))
