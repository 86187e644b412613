"""What a kWh of electricity costs in the study's money: the yardstick for every other price and cost.

The tariff may itself hold the slip. So the gas price, the engine's cost and its O&M each give a second opinion,
through their usual ratio to the price of electricity, and the middle one of the three counts.
"""

from __future__ import annotations

import math
import statistics
from dataclasses import dataclass

import numpy as np

from trigen_xl.model.case import Case
from trigen_xl.model.doubts.doubt import Limits
from trigen_xl.model.fuels import KWH_IN_GAS_UNIT
from trigen_xl.model.schedule import coverage, folded, rows_of, tariff_named
from trigen_xl.model.tariff import GasUnit, Tariff
from trigen_xl.technologies.technology import Currency

# The usual ratios are those of electricity at 0.13 a kWh, gas at 0.04, an engine at 2,000 a kW and O&M at 0.017.
USUAL_GAS = 0.3
USUAL_ENGINE_COST = 15_000.0
USUAL_ENGINE_OM = 0.13
# Gas to electricity, per kWh: from wellhead gas against city power, to bottled gas against hydro power.
LEAST_GAS, MOST_GAS = 0.035, 1.6
# Electricity to the second opinion: from subsidised power against imported engines, to an island's diesel power.
LEAST_ELECTRICITY, MOST_ELECTRICITY = 1 / 30, 10.0
# kWh in a m³: from lean landfill gas to rich natural gas. Natural gas has 34 to 43 MJ.
LEAST_KWH_PER_M3, MOST_KWH_PER_M3 = 3.0, 15.0
_CENTS = 25.0  # prices in cents are 100 times too high, and the second opinion may be off by four
_DAYS_A_WEEK = np.array([5, 1, 1, 0])  # weekdays, Saturdays, Sundays, holidays


@dataclass(frozen=True)
class PriceLevel:
    """Two believable prices of a kWh. A value is too low only beside the cheap one, too high beside the dear one."""

    cheap: float
    dear: float

    def in_money(self, limits: Limits, factor: float = 1.0) -> Limits:
        """Limits that are given in kWh of electricity."""
        return limits.times(self.cheap * factor, self.dear * factor)


def price_level(case: Case) -> PriceLevel | None:
    """None where the study has no price to go by."""
    main, gas = main_price(case), gas_per_kwh(case)
    opinions = [*engine_opinions(case), *([gas / USUAL_GAS] if gas else [])]
    if not main:
        return PriceLevel(min(opinions), max(opinions)) if opinions else None
    if len(opinions) < 2:  # one against one: the tariff has the benefit of the doubt
        return PriceLevel(main, main)
    middle = statistics.median_low(opinions), statistics.median_high(opinions)
    second = min(middle, key=lambda opinion: abs(math.log(opinion / main)))
    if 1 / MOST_ELECTRICITY <= main / second <= MOST_ELECTRICITY:
        return PriceLevel(min(main, second), max(main, second))
    gas_agrees = LEAST_GAS <= gas / main <= MOST_GAS
    both_in_cents = main / second > _CENTS and _engine_is_priced_locally(case)
    if gas_agrees and not both_in_cents:
        return PriceLevel(main, main)
    return PriceLevel(main if LEAST_ELECTRICITY <= main / second < 1 else second, second)


def band_shares(case: Case, tariff: Tariff) -> dict[str, float]:
    """Each band's share of the year's hours, by its folded name."""
    grids = coverage(rows_of(case, tariff, case.bands))
    return {name: float(grid.mean(axis=(0, 2)) @ _DAYS_A_WEEK) / 7 for name, grid in grids.items()}


def main_price(case: Case) -> float:
    """Today's price per kWh in the longest band that has one, with the usual hourly price where that is added."""
    tariff, hourly = tariff_named(case, case.supply.reference_tariff), case.year_prices.buy_per_kwh
    spot = float(np.median(hourly.values)) if tariff.spot and hourly is not None else 0.0
    shares = band_shares(case, tariff)
    priced = [
        (shares[folded(band.name)], band.price_per_kwh + spot)
        for band in rows_of(case, tariff, case.bands)
        if band.price_per_kwh is not None and band.price_per_kwh + spot > 0
    ]
    return max(priced)[1] if priced else 0.0


def kwh_per_gas_unit(case: Case) -> dict[GasUnit, float]:
    """Near enough for a ratio. A doubtful heating value has its own warning, and does not count here."""
    believable = LEAST_KWH_PER_M3 <= case.gas.kwh_per_m3 <= MOST_KWH_PER_M3
    return {**KWH_IN_GAS_UNIT, GasUnit.M3: case.gas.kwh_per_m3 if believable else Case().gas.kwh_per_m3}


def monthly_gas_prices(case: Case) -> dict[int, float]:
    """The first price of each month in which the table replaces the gas price."""
    return {month: row.price for row in case.gas_prices if not row.above for month in row.months}


def gas_per_kwh(case: Case) -> float:
    """The price of the middle month."""
    own = monthly_gas_prices(case)
    price = statistics.median(own.get(month, case.gas.price) for month in range(1, 13))
    return price / kwh_per_gas_unit(case)[case.gas.unit]


def exchange_rate(case: Case, currency: Currency | None) -> float:
    return case.finance.exchange_rate if currency is Currency.FOREIGN else 1.0


def engine_prices(case: Case) -> tuple[float, float, Currency]:
    """The cost per kW and the O&M per kWh of the first quote or ticked engine, or else of the Equipment sheet's."""
    for quote in case.used_quotes:
        om_per_kwh = quote.service_per_kwh + quote.service_per_hour / quote.electric_kw
        return quote.price / quote.total_kw, om_per_kwh, quote.currency
    for entry in case.ticked:
        if not entry.is_chiller:
            return entry.cost_per_kw_at_max, entry.om_per_kwh, entry.currency or Currency.LOCAL
    engine = case.engine
    per_kw = [cost / size for size, cost in case.unit("engine").price_points if size > 0]
    straight = engine.cost_per_size if engine.cost_exponent == 1 else 0.0
    return statistics.median(per_kw) if per_kw else straight, engine.om_per_kwh, engine.currency


def engine_opinions(case: Case) -> list[float]:
    """The prices of electricity that would be usual beside the engine's cost and beside its O&M."""
    cost, om, currency = engine_prices(case)
    opinions = (cost / USUAL_ENGINE_COST, om / USUAL_ENGINE_OM)
    return [opinion * exchange_rate(case, currency) for opinion in opinions if opinion > 0]


def _engine_is_priced_locally(case: Case) -> bool:
    """Placeholders, and costs that pass through an exchange rate, cannot outvote two energy prices that agree."""
    cost, _, currency = engine_prices(case)
    return currency is Currency.LOCAL and cost != Case().engine.cost_per_size
