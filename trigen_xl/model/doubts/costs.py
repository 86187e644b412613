"""Slips of unit in what the plant costs. Limits are in kWh of electricity: at 0.13 a kWh, 1,000 stand for 130."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from trigen_xl.model.case import Case
from trigen_xl.model.doubts import price_level as prices
from trigen_xl.model.doubts.doubt import Doubt, Limits, judge, rows
from trigen_xl.model.doubts.electricity import DIVIDED_TWICE, IN_CENTS
from trigen_xl.model.doubts.in_use import InUse
from trigen_xl.model.doubts.price_level import PriceLevel, exchange_rate
from trigen_xl.model.messages import say
from trigen_xl.model.reference import old_units
from trigen_xl.technologies.converter import Converter
from trigen_xl.technologies.technology import Currency, Status

_IN_THOUSANDS = say("Is it in thousands or in another currency, or are the energy prices in cents?")
_TOTAL = say("Is it the total cost, or per MW? It must be per kW.")
ENGINE_COST = Limits(1_500.0, _IN_THOUSANDS, 200_000.0, _TOTAL)  # 200 to 26,000: second-hand, to a small fuel cell
_CHILLER_COST = Limits(300.0, _IN_THOUSANDS, 60_000.0, _TOTAL)  # 40 to 8,000
_BOILER_COST = Limits(50.0, _IN_THOUSANDS, 20_000.0, _TOTAL)  # 7 to 2,600
_TANK_COST = Limits(  # 1.3 to 260 a kWh: from a pit of water to an ice store
    10.0,
    say("Is it in thousands, per litre, or per kWh where the store is in m³?"),
    2_000.0,
    say("Is it the total cost, or per m³ where the store is in kWh?"),
)
_INSTALLED = {
    "boiler": _BOILER_COST,
    "electric_boiler": _BOILER_COST,
    "heat_pump": _CHILLER_COST,
    "absorption": _CHILLER_COST,
    "chiller": _CHILLER_COST,
    "heat_store": _TANK_COST,
    "cold_store": _TANK_COST,
    "boiler2": replace(_BOILER_COST, high=40_000.0),  # a wood boiler with its fuel store costs up to 2,000
    "pv": Limits(1_000.0, say("Is it per W, in thousands, or in another currency?"), 80_000.0, _TOTAL),  # 130 to 10,000
    "solar_thermal": Limits(  # 40 to 5,200 a m²: from a bare pool absorber to a small system of tubes
        300.0, _IN_THOUSANDS, 40_000.0, say("Is it the total cost? It must be per m².")
    ),
    "battery": Limits(200.0, _IN_THOUSANDS, 40_000.0, say("Is it the total cost, or per MWh? It must be per kWh.")),
}
_ANY_COST = replace(ENGINE_COST, low=_BOILER_COST.low)  # of a unit without limits of its own
VARIABLE_OM = Limits(high=0.8, if_high=say("Is it in cents, per MWh or per running hour? It must be per kWh."))
_ENGINE_OM = replace(VARIABLE_OM, low=0.005, if_low=DIVIDED_TWICE)
_FIXED_OM = Limits(  # a full-service contract costs about 1,300
    0.5,
    say("Is it a share of the investment, or per kWh? It must be money a year for each unit of size."),
    5_000.0,
    say("Is it the whole plant's? It must be money a year for each unit of size."),
)
_PER_UNIT = say("Is it per kW, or in thousands? It must be the cost of the whole unit.")
_WHOLE_COST = say("Is it in another currency, or the size in MW?")
_START_HOURS = 5.0  # a start wears an engine about as much as an hour's running
_LUMP_HOURS, _LEAST_LUMP = 20.0, 5_000.0  # a lump sum worth typing buys a day of the site's demand, or 650
_LUMP_SUMS = ("other_investment", "avoided_investment", "fixed_om_per_year", "grant")
_FIXED_CHARGE_HOURS = 2_000.0  # a monthly charge that would buy nearly three months of the site's demand
# An exchange rate is doubted if both of the engine's figures are this far from their usual ratio to energy prices.
_RATE_TOO_LOW, _RATE_TOO_HIGH = 5.0, 15.0


def whole_unit(per_kw: Limits) -> Limits:
    """The same limits, with the questions for a cost that is not per kW."""
    return replace(per_kw, if_low=_PER_UNIT, if_high=_WHOLE_COST)


def cost_slips(case: Case, used: InUse, level: PriceLevel, site_kw: float) -> Iterator[Doubt]:
    """`site_kw` is the highest demand of any carrier, or 0 where that is in doubt."""
    rate_slips = list(_exchange_rate_slips(case)) if "engine" in used.units else []
    yield from rate_slips
    skipped = Currency.FOREIGN if rate_slips else None  # one warning stands for every foreign cost
    for key in used.units:
        if (currency := case.sections[key].currency) is not skipped and key not in used.from_catalogue:
            for name, limits in _unit_limits(case, key, site_kw):
                yield from judge(case, name, level.in_money(limits, 1 / exchange_rate(case, currency)))
    for row, entry in used.entries:
        installed = _CHILLER_COST if entry.is_chiller else ENGINE_COST
        fields = {"cost_per_kw_at_min": installed, "cost_per_kw_at_max": installed}
        fields |= {"om_per_kwh": VARIABLE_OM if entry.is_chiller else _ENGINE_OM, "fixed_om_per_kw": _FIXED_OM}
        for field, limits in fields.items() if entry.currency is not skipped else ():
            yield from judge(case, f"{row}.{field}", level.in_money(limits, 1 / exchange_rate(case, entry.currency)))
    for key in old_units(case) if case.reference.currency is not skipped else ():
        limits = level.in_money(VARIABLE_OM, 1 / exchange_rate(case, case.reference.currency))
        yield from judge(case, f"reference_{key}_om_per_kwh", replace(limits, if_high=IN_CENTS))
    if site_kw:
        for name, limits in _local_limits(case, used, site_kw):
            yield from judge(case, name, level.in_money(limits))


def _installed(case: Case, key: str) -> Limits:
    return ENGINE_COST if case.sections[key].is_engine else _INSTALLED.get(key, _ANY_COST)


def _lump_sum(site_kw: float) -> Limits:
    low = min(_LUMP_HOURS * site_kw, _LEAST_LUMP)
    question = say("Is it in thousands, a share, or per kW? It must be the whole sum.")
    return Limits(low, question, ENGINE_COST.high * site_kw, say("Is it in cents, or in another currency?"))


def _unit_limits(case: Case, key: str, site_kw: float) -> Iterator[tuple[str, Limits]]:
    """Of the costs that are in the unit's own currency."""
    unit = case.sections[key]
    per_typed_size = unit.size_per_typed_size
    if isinstance(unit, Converter):
        yield f"{key}_om_per_kwh", _ENGINE_OM if unit.is_engine else VARIABLE_OM
    yield f"{key}_fixed_om_per_size", _FIXED_OM.times(1.0 if unit.size_unit == "kW" else 0.0, per_typed_size)
    if site_kw and unit.is_engine:
        yield f"{key}_start_cost", Limits(high=_START_HOURS * site_kw, if_high=say("Is it in cents, or a year's?"))
    if unit.status is Status.EXISTING:
        return
    installed = _installed(case, key).times(per_typed_size)
    if second := unit.second_size():
        yield f"{key}_{second[0]}_cost_per_size", _ANY_COST
    if case.unit(key).price_points:
        for row, point in rows(case, "price_points"):
            if point.unit.key == key:
                yield f"{row}.cost", whole_unit(installed).times(point.size)
        return
    if site_kw:
        yield f"{key}_fixed_cost", _lump_sum(site_kw)
    # cost = installed cost × size ^ exponent, which is judged at the unit's size, or else at the site's.
    if (size := unit.size or site_kw / per_typed_size) or unit.cost_exponent == 1:
        yield f"{key}_cost_per_size", installed.times(size ** (1 - unit.cost_exponent))


def _local_limits(case: Case, used: InUse, site_kw: float) -> Iterator[tuple[str, Limits]]:
    """Of the sums that are always in the study's currency."""
    monthly = Limits(high=_FIXED_CHARGE_HOURS * site_kw, if_high=say("Is it in cents, or for a longer time?"))
    yield "gas_fixed_per_month", monthly
    for row, _ in rows(case, "tariffs"):
        yield f"{row}.fixed_per_month", monthly
        yield f"{row}.fixed_per_day", monthly.times(1 / 30)
    if not used.invests:
        return
    yield from ((name, _lump_sum(site_kw)) for name in _LUMP_SUMS)
    for row, overhaul in rows(case, "overhauls"):
        if overhaul.unit.key in used.units:
            yield f"{row}.cost", _lump_sum(site_kw)
            key = overhaul.unit.key
            yield f"{row}.cost_per_size", _installed(case, key).times(0.0, case.sections[key].size_per_typed_size)


def _exchange_rate_slips(case: Case) -> Iterator[Doubt]:
    opinions, energy = (
        prices.engine_opinions(case),
        (prices.main_price(case), prices.gas_per_kwh(case) / prices.USUAL_GAS),
    )
    if prices.engine_prices(case)[2] is Currency.FOREIGN and len(opinions) == 2 and all(energy):
        question = say("Is it upside down, or not yet typed? It must be local money for one foreign unit.")
        low, high = min(energy) / _RATE_TOO_LOW / max(opinions), max(energy) * _RATE_TOO_HIGH / min(opinions)
        yield from judge(case, "exchange_rate", Limits(low, question, high, question).times(case.finance.exchange_rate))
