"""Slips of unit in the cost-benefit balance, which has prices of its own and may run without a site."""

from __future__ import annotations

import statistics
from collections.abc import Iterator

from trigen_xl.model.case import Case
from trigen_xl.model.cba import OmBasis
from trigen_xl.model.doubts import price_level as usual
from trigen_xl.model.doubts.costs import ENGINE_COST, VARIABLE_OM, whole_unit
from trigen_xl.model.doubts.doubt import Doubt, Limits, judge, rows
from trigen_xl.model.doubts.electricity import DIVIDED_TWICE, IN_CENTS
from trigen_xl.model.doubts.performance import ABOVE_FUEL
from trigen_xl.model.doubts.price_level import PriceLevel
from trigen_xl.model.messages import say

# In multiples of the price of a kWh.
_SELL = Limits(usual.LEAST_ELECTRICITY, DIVIDED_TWICE, usual.MOST_ELECTRICITY, IN_CENTS)
_FUEL = Limits(
    usual.LEAST_GAS, DIVIDED_TWICE, usual.MOST_GAS, say("Is it in cents, or per m³, therm or MWh? It must be per kWh.")
)
_BONUS = Limits(1.0, say("Is it per kWh? It must be per MWh."), 2_000.0, say("Is it in cents?"))
_PRICES = {
    "cba_fuel_price_per_kwh": _FUEL,
    "cba_map_fuel_prices": _FUEL.times(1.0, 3.0),  # a map reaches beyond the likely prices
    "cba_sell_price_per_kwh": _SELL,
    "cba_map_sell_prices": _SELL,
    "cba_reference_tariff_per_kwh": _SELL,
    "cba_bonus_per_mwh": _BONUS,
}
_HOURS = Limits(400.0, say("Is it in days, or hours a day? It must be hours a year."))
_HEAT_TO_POWER = Limits(high=20.0, if_high=say("Is it in W or Btu/h, or the electric output in MW?"))  # a Stirling: 7


def cba_slips(case: Case) -> Iterator[Doubt]:
    level = _price_level(case)
    yield from judge(case, "cba_hours", _HOURS)
    for name, limits in _PRICES.items():
        yield from judge(case, name, level.in_money(limits))
    for row, unit in rows(case, "cba_units"):
        kwh = unit.electric_kw if case.cba.om_basis is OmBasis.HOUR else 1.0
        yield from judge(case, f"{row}.sell_price_per_kwh", level.in_money(_SELL))
        yield from judge(case, f"{row}.cost", level.in_money(whole_unit(ENGINE_COST), unit.electric_kw))
        yield from judge(case, f"{row}.om_price", level.in_money(VARIABLE_OM, kwh))
        yield from judge(case, f"{row}.heat_kw", _HEAT_TO_POWER.times(unit.electric_kw))
        yield from judge(case, f"{row}.total_efficiency", Limits(high=1.0, if_high=ABOVE_FUEL))


def _price_level(case: Case) -> PriceLevel:
    """The middle opinion on the price of a kWh; of two, the lower, since most slips make a price too high."""
    cba, units = case.cba, case.cba_units
    opinions = [
        cba.sell_price_per_kwh,
        cba.fuel_price_per_kwh / usual.USUAL_GAS,
        statistics.median(unit.cost / unit.electric_kw for unit in units) / usual.USUAL_ENGINE_COST,
    ]
    if cba.om_basis is OmBasis.KWH:
        opinions.append(statistics.median(unit.om_price for unit in units) / usual.USUAL_ENGINE_OM)
    given = [opinion for opinion in opinions if opinion > 0]
    low, high = statistics.median_low(given), statistics.median_high(given)
    return PriceLevel(low, high if high <= usual.MOST_ELECTRICITY * low else low)
