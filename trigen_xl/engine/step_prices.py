"""The prices per kWh that a plant's operator faces in each step of year 1."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from trigen_xl.engine.cashflow import built_units
from trigen_xl.engine.operation import om_per_kwh
from trigen_xl.engine.site import Site
from trigen_xl.model.case import Case
from trigen_xl.model.series import Floats
from trigen_xl.technologies.flows import ELECTRICITY, Port, Role


@dataclass(frozen=True, eq=False)
class StepPrices:
    """Per kWh of electricity, with taxes, in the first block."""

    buy: Floats
    sell: Floats | None  # None where export is not allowed
    engine: Floats | None  # fuel, carbon and O&M of the largest engine at full load, with no credit for its heat


def step_prices(case: Case, site: Site, sizes: Mapping[str, float]) -> StepPrices:
    supply = site.supply(builds=bool(built_units(case, sizes)))
    rates, engine_cost = supply.rates, None
    if engines := [key for key in case.engines if sizes[key] > 0]:
        unit = case.units[max(engines, key=lambda key: sizes[key])]
        fuel = supply.fuels[unit.fuels[0]]
        fuel_price = fuel.buy_per_kwh * fuel.tax_factor + fuel.carbon_per_kwh
        om = om_per_kwh(case).get(Port(unit.key, ELECTRICITY, Role.OUTPUT), 0.0)
        engine_cost = fuel_price / unit.technology.rated_efficiency(unit) + om
    sell = rates.sell_per_kwh if case.connection.export_allowed else None
    return StepPrices(rates.buy_per_kwh * rates.tax_factor, sell, engine_cost)
