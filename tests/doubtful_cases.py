"""A synthetic hotel with believable inputs, to make slips in, in any currency."""

from dataclasses import replace

import numpy as np

from trigen_xl.model.case import Case, parts
from trigen_xl.model.declare import specs_of
from trigen_xl.model.demand import MonthlyBill
from trigen_xl.model.doubts.review import doubts_of
from trigen_xl.model.names import SERIES_PARTS, with_values
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import GasUnit, HeatingValue, YearPrices
from trigen_xl.model.validate import problems_of

HOURS = np.arange("2025-01-01", "2026-01-01", 60, dtype="datetime64[m]")
DAILY = 1 + 0.4 * np.sin(np.arange(8760) * np.pi / 12)
ELECTRICITY_MWH = (183, 171, 185, 183, 195, 192, 207, 207, 209, 207, 187, 182)
HEAT_MWH = (208, 161, 182, 160, 150, 133, 128, 128, 123, 137, 154, 201)
COOLING_MWH = (20, 25, 40, 70, 110, 150, 190, 180, 140, 80, 40, 20)
_PRICES = {
    "tariffs[1].name": "Hotel",
    "tariffs[1].fixed_per_month": 250.0,
    "bands[1].price_per_kwh": 0.19,
    "bands[2].price_per_kwh": 0.12,
    "demand_charges[1].price_per_kw": 14.0,
    "gas_price": 1.1,
    "gas_unit": GasUnit.THERM,
    "gas_basis": HeatingValue.HHV,
    "engine_cost_per_size": 2400.0,
    "engine_om_per_kwh": 0.02,
    "absorption_cost_per_size": 600.0,
}


def bills(electricity=1000.0, heat=1000.0, cooling=1000.0):
    """The hotel's, with each carrier's MWh multiplied by this."""
    return tuple(
        MonthlyBill(month=month, electricity_kwh=e * electricity, heat_kwh=h * heat, cooling_kwh=c * cooling)
        for month, (e, h, c) in enumerate(zip(ELECTRICITY_MWH, HEAT_MWH, COOLING_MWH, strict=True), 1)
    )


def changed(case, changes):
    """With whole parts, and then inputs by name, replaced."""
    whole = {name: value for name, value in changes.items() if name in parts()}
    return with_values(replace(case, **whole), {name: changes[name] for name in changes if name not in whole})


def hotel(changes=None):
    return changed(changed(Case(monthly_bills=bills()), _PRICES), changes or {})


def series(values):
    return Series(HOURS, np.zeros(8760) + values)


def in_currency(case, rate):
    """The same study in money of which `rate` units buy one of the case's. Placeholders stay as they are."""

    def converted(holder):
        money = {}
        for field, spec in specs_of(type(holder)).items():
            is_money = "{money}" in spec.unit or "{cost}" in spec.unit or "currency" in spec.unit
            is_money = is_money or spec.unit.startswith("per kW")
            status = getattr(holder, "status", "")
            is_idle = status == "Absent" or (status == "Existing" and field == "cost_per_size")
            if is_money and isinstance(getattr(holder, field), float) and field != "exchange_rate" and not is_idle:
                money[field] = getattr(holder, field) * rate
        return replace(holder, **money)

    found = {}
    for name, part in parts().items():
        holder = getattr(case, name)
        if name == "catalogue":
            found[name] = tuple(converted(row) if row.use else row for row in holder)
        elif name not in SERIES_PARTS:
            found[name] = tuple(map(converted, holder)) if part.row else converted(holder)
    hourly = {name: column and series(column.values * rate) for name, column in vars(case.year_prices).items()}
    return replace(case, **found, year_prices=YearPrices(**hourly))


def warnings(case, studies=("optimum", "bill")):
    assert problems_of(case, studies) == []
    return doubts_of(case, studies, lambda problem: problem)


def places(notes):
    return [note.values["place"] for note in notes]
