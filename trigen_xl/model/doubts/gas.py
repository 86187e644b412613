"""Slips of unit in the gas prices, the heating value and the carbon price."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from trigen_xl.model.case import Case
from trigen_xl.model.doubts import price_level as usual
from trigen_xl.model.doubts.doubt import Doubt, Limits, judge, rows
from trigen_xl.model.doubts.price_level import PriceLevel, gas_per_kwh, kwh_per_gas_unit, monthly_gas_prices
from trigen_xl.model.messages import Note, say
from trigen_xl.model.names import value_of
from trigen_xl.model.tariff import GasUnit

_HEATING_VALUE = Limits(
    usual.LEAST_KWH_PER_M3,
    say("Is it in GJ, in therms or per cubic foot?"),
    usual.MOST_KWH_PER_M3,
    say("Is it in MJ? Then divide it by 3.6."),
)
# In kWh of electricity for a tonne: about 0.60 to 1,300 where a kWh costs 0.13.
_CARBON = Limits(5.0, say("Is it per kg? It must be per tonne."), 10_000.0, say("Is it in cents?"))
_AMONG_GAS_PRICES = 6.0  # seasons, blocks and a plant's own price stay within this factor of the usual month
_FITS = 2.5  # another unit is named if it brings the price within this factor of the usual ratio


def gas_slips(case: Case, level: PriceLevel) -> Iterator[Doubt]:
    if case.gas.unit is GasUnit.M3:
        yield from judge(case, "gas_kwh_per_m3", _HEATING_VALUE)
    yield from judge(case, "carbon_price_per_t", level.in_money(_CARBON))
    kwh = kwh_per_gas_unit(case)[case.gas.unit]
    limits = level.in_money(Limits(low=usual.LEAST_GAS, high=usual.MOST_GAS), kwh)
    middle = gas_per_kwh(case) * kwh
    if limits.low <= middle <= limits.high:
        limits = Limits(low=middle / _AMONG_GAS_PRICES, high=middle * _AMONG_GAS_PRICES)
    names = ["gas_price"] if len(monthly_gas_prices(case)) < 12 else []
    for name in (*names, "gas_plant_price", *(f"{row}.price" for row, _ in rows(case, "gas_prices"))):
        if price := value_of(case, name):
            question = _likely_unit(case, price, level)
            yield from judge(case, name, replace(limits, if_low=question, if_high=question))


def _likely_unit(case: Case, price: float, level: PriceLevel) -> Note:
    """Ask about the one or two readings that would give gas its usual ratio to electricity."""
    kwh, chosen = kwh_per_gas_unit(case), case.gas.unit
    per_kwh = {say("per {unit}", unit=say(unit)): price / size for unit, size in kwh.items() if unit is not chosen}
    per_kwh[say("per {unit}", unit="MWh")] = price / 1000
    per_kwh[say("in cents")] = price / 100 / kwh[chosen]
    expected = usual.USUAL_GAS * math.sqrt(level.cheap * level.dear)
    misfit = {reading: max(value / expected, expected / value) for reading, value in per_kwh.items()}
    fitting = sorted((reading for reading in misfit if misfit[reading] <= _FITS), key=misfit.__getitem__)
    if not fitting:
        return say("It is read per {unit}. Is that the bill's unit, and the study's currency?", unit=say(chosen))
    reading = fitting[0] if len(fitting) == 1 else say("{one} or {other}", one=fitting[0], other=fitting[1])
    return say("It is read per {unit}. Is it {reading}?", unit=say(chosen), reading=reading)
