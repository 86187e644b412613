"""Slips of unit in the quotes, and what is assumed where a quote is silent."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from trigen_xl.model.case import Case
from trigen_xl.model.doubts.costs import ENGINE_COST, VARIABLE_OM
from trigen_xl.model.doubts.doubt import Doubt, Limits, judge, label
from trigen_xl.model.doubts.in_use import InUse
from trigen_xl.model.doubts.performance import ABOVE_FUEL
from trigen_xl.model.doubts.price_level import PriceLevel, exchange_rate
from trigen_xl.model.messages import say
from trigen_xl.model.quotes import Quote

_PRICE = replace(
    ENGINE_COST,
    if_low=say("Is it per kW, or in thousands? It must be the price of all the units."),
    if_high=say("Is it in another currency, or the size in MW?"),
)
_PER_HOUR = Limits(  # for each kW of the unit, as `VARIABLE_OM`
    0.005, say("Is it per kWh? That has its own row."), VARIABLE_OM.high, say("Is it in cents, or a year's?")
)


def quote_slips(case: Case, used: InUse, level: PriceLevel) -> Iterator[Doubt]:
    for row, quote in used.quotes:
        _, electric, heat = quote.datasheet(case.gas.hhv_per_lhv)[-1]
        if round(electric + heat, 9) > 1:
            words = "{input}: electricity and heat add up to {total:.1%} of the fuel's LHV. {question}"
            figures = {"input": label(case, f"{row}.fuel_kw"), "total": electric + heat, "question": ABOVE_FUEL}
            yield Doubt(f"{row}.fuel_kw", say(words, **figures))
        for field, limits in _cost_limits(quote):
            yield from judge(case, f"{row}.{field}", level.in_money(limits, 1 / exchange_rate(case, quote.currency)))
        yield from _part_load_assumed(row, quote)


def _cost_limits(quote: Quote) -> Iterator[tuple[str, Limits]]:
    yield "price", _PRICE.times(quote.total_kw)
    yield "service_per_hour", _PER_HOUR.times(quote.electric_kw)
    yield "service_per_kwh", VARIABLE_OM


def _part_load_assumed(row: str, quote: Quote) -> Iterator[Doubt]:
    lowest_point = min(quote.part_loads, default=1.0)
    if quote.min_load is None and not quote.part_loads:
        words = "{name} has no minimum load, so it may run at any load at its full-load efficiency, which flatters it."
        yield Doubt(f"{row}.min_load", say(words, name=quote.name))
    elif not quote.part_loads and quote.lowest_load < 1:
        flat = say("A quote without part loads keeps its full-load efficiencies down to its minimum load.")
        yield Doubt(f"{row}.part_loads", flat, flat)
    elif quote.lowest_load < lowest_point:
        words = (
            "{name} has no figures below {load:.0%} load, so its fuel and heat are extrapolated to its minimum."
            if quote.lowest_load
            else "{name} has no figures below {load:.0%} load, so that load's efficiencies hold down to its minimum."
        )
        yield Doubt(f"{row}.part_loads", say(words, name=quote.name, load=lowest_point))
