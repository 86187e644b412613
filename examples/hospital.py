"""The thesis's Brazilian hospital, on monthly bands. The same synthetic demand is there by the hour too."""

from dataclasses import replace

from trigen_xl.model.case import Case
from trigen_xl.model.cba import Cba, CbaUnit
from trigen_xl.model.equipment import UnitName
from trigen_xl.model.studies import Run
from trigen_xl.model.tariff import Gas

from .brazil import MINAS_GERAIS, green_tariff, retrofit, steps
from .sources import ASSUMED, cite
from .synthetic import Building

_HOSPITAL = Building(
    MINAS_GERAIS,
    routine={0: 0.6, 5: 0.58, 8: 0.95, 11: 1.0, 16: 0.95, 19: 0.85, 22: 0.66},
    hot_water_routine={0: 0.45, 4: 0.45, 7: 1.0, 12: 0.85, 16: 0.7, 19: 0.85, 22: 0.55},
    weekend_level=0.55,
    electricity_mwh=3100,
    hot_water_mwh=2100,
    space_heat_mwh=350,
    cooling_mwh=1450,
    heat_below_c=20.0,
    cool_above_c=10.0,
)
_MEAN_PRICE_PER_KWH = 0.5977


def build() -> Case:
    case = retrofit(
        green_tariff(0.4059, 1.9403, 18.3430),
        "Trigeneration for a hospital in Minas Gerais",
        _HOSPITAL,
        Gas(price=0.1731, fixed_per_month=434.16),
        engine_kw=steps(500, 50),
        boiler_kw=steps(800, 100),
        discount_rates=steps(0.30, 0.02),
    )
    engine, exchange_rate = case.engine, case.finance.exchange_rate
    return replace(
        case,
        project=replace(case.project, client="Example hospital (synthetic demand)", author="trigen-xl"),
        demand=replace(case.demand, building_type="Hospital"),
        year_demand=_HOSPITAL.full_year(),
        run=Run(grid=True, cba=True, sensitivity=True),
        cba=Cba(hours=6000.0, fuel_price_per_kwh=case.gas.price, sell_price_per_kwh=_MEAN_PRICE_PER_KWH),
        cba_units=tuple(
            CbaUnit(
                name=f"{point.size:g} kW engine",
                electric_kw=point.size,
                heat_kw=float(round(point.size * engine.heat_efficiency / engine.electric_efficiency)),
                total_efficiency=round(engine.electric_efficiency + engine.heat_efficiency, 6),
                om_price=round(engine.om_per_kwh * exchange_rate, 6),
                cost=float(round(point.cost * exchange_rate)),
            )
            for point in case.price_points
            if point.unit is UnitName.ENGINE
        ),
        sources=(
            *case.sources,
            *cite("The tariff's gas price", "cba_fuel_price_per_kwh"),
            *cite("The tariff's mean price over a day", "cba_sell_price_per_kwh"),
            *cite(ASSUMED, "cba_hours"),
        ),
    )
