"""Slips in rates, shares and factors, which are the same in every currency."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, replace

from trigen_xl.model.case import Case
from trigen_xl.model.doubts.doubt import Doubt, Limits, judge, rows
from trigen_xl.model.messages import say
from trigen_xl.model.names import value_of

# Typing 0.08 into a cell that shows per cent gives 0.08 %.
_AS_FRACTION = say("Was a fraction typed into a cell that counts in per cent?")
_NO_SIGN = say("Does it lack its % sign, or has it a zero too many?")
SHARE = Limits(0.01, _AS_FRACTION)
_INTEREST = Limits(0.004, _AS_FRACTION, 0.4, _NO_SIGN)  # 40 %, and 40 % as a fraction
_GROWTH = Limits(0.001, _AS_FRACTION, 0.15, say("Is it the growth over several years, or has it a zero too many?"))
_FACTOR = Limits(0.31, say("Is it the change? For a rise of 10%, type 110%."), 5.0, _NO_SIGN)
_TAX = Limits(high=0.6, if_high=_NO_SIGN)
_PER_TONNE = say("Is it in tonnes? It must be in kg per kWh.")
_PER_POUND = say("Is it in lb, or per m³? It must be in kg per kWh.")

_OF_TODAY = {
    **dict.fromkeys(("electricity_price_factor", "demand_charge_factor", "gas_price_factor"), _FACTOR),
    **dict.fromkeys(("demand_electricity_scale", "demand_heat_scale", "demand_cooling_scale"), _FACTOR),
    "gas_tax_rates": _TAX,
}
_OF_EVERY_APPRAISAL = {
    "discount_rate": _INTEREST,
    "grid_co2_kg_per_kwh": Limits(0.002, _PER_TONNE, 1.5, _PER_POUND),  # hydro power, and lignite
    "gas_co2_kg_per_kwh": Limits(0.002, _PER_TONNE, 0.4, _PER_POUND),  # biogas, and coal
    "grid_primary_factor": Limits(0.7, say("Is it the grid's efficiency? It must be the inverse of that.")),
}
_OF_THE_PLANT = {
    **dict.fromkeys(("income_tax", "grant_share", "tax_credit", "loan_share", "salvage"), SHARE),
    "equipment_tax": replace(SHARE, high=1.5, if_high=_NO_SIGN),
    "loan_rate": _INTEREST,
    "inflation": Limits(_GROWTH.low, _AS_FRACTION),
    "export_price_factor": _FACTOR,
}
_WHAT_IF = 20.0  # a study's value to the input's own; cents make 100
_OWN_UNIT = say("Is it in the unit of the input that it varies? A percentage needs its % sign.")


def todays_rate_slips(case: Case) -> Iterator[Doubt]:
    for name, limits in _OF_TODAY.items():
        yield from judge(case, name, limits)
    for row, _ in rows(case, "tariffs"):
        yield from judge(case, f"{row}.ratchet", SHARE)
        yield from judge(case, f"{row}.tax_rates", _TAX)


def appraisal_rate_slips(case: Case) -> Iterator[Doubt]:
    for name, limits in _OF_EVERY_APPRAISAL.items():
        yield from judge(case, name, limits)


def plant_rate_slips(case: Case) -> Iterator[Doubt]:
    for name, limits in _OF_THE_PLANT.items():
        yield from judge(case, name, limits)
    growth = replace(_GROWTH, high=max(_GROWTH.high, case.finance.discount_rate))  # high inflation lifts both
    for field in fields(case.escalation):
        yield from judge(case, f"escalation_{field.name}", growth)


def range_slips(case: Case, parts_used: list[str]) -> Iterator[Doubt]:
    """The values that the studies put in place of an input's own."""
    if "grid" in parts_used:
        yield from judge(case, "grid_discount_rates", Limits(_INTEREST.low, _AS_FRACTION))
    typed = {"sensitivity_inputs": ("low", "high"), "risk_inputs": ("low", "high"), "own_scenarios": ("value",)}
    for table, ends in typed.items():
        for row, varied in rows(case, table) if table in parts_used else ():
            if varied.name and (own := value_of(case, varied.name)):
                limits = Limits(1 / _WHAT_IF, _OWN_UNIT, _WHAT_IF, _OWN_UNIT).times(abs(own))
                for end in ends:
                    yield from judge(case, f"{row}.{end}", limits)
