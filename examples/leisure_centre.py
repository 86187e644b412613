"""The demo: a leisure centre with a pool chooses among three quotes, a heat pump, PV and a new boiler.

The site, its demand and weather, the prices and the quotes are all synthetic. No vendor or supplier stands behind them.
"""

from dataclasses import replace
from typing import Any

from trigen_xl.model.carbon import Carbon
from trigen_xl.model.case import Case
from trigen_xl.model.cba import Cba, CbaUnit
from trigen_xl.model.demand import Demand, DemandForm
from trigen_xl.model.equipment import Connection, TemperaturePoint, UnitName
from trigen_xl.model.finance import Finance, Terms
from trigen_xl.model.options import OptionRow
from trigen_xl.model.project import Project
from trigen_xl.model.quotes import Quote
from trigen_xl.model.series import Series
from trigen_xl.model.studies import Grid, Run
from trigen_xl.model.tariff import Band, Days, Gas, HeatingValue, Tariff
from trigen_xl.technologies.boiler import Boiler
from trigen_xl.technologies.compressor import HeatPump
from trigen_xl.technologies.engine import Engine
from trigen_xl.technologies.pv import Pv
from trigen_xl.technologies.technology import Currency, Status
from trigen_xl.technologies.weather import Location, YearWeather

from .sources import ASSUMED, cite
from .synthetic import STARTS, YEAR, Building, Climate

_SYNTHETIC = "Synthetic"
_CLIMATE = Climate(mean_c=10.0, yearly_swing_c=6.5, daily_swing_c=3.0, warmest_day=205)
_CENTRE = Building(
    _CLIMATE,
    routine={0: 0.42, 5: 0.42, 7: 0.85, 12: 0.9, 18: 1.0, 21: 0.9, 23: 0.45},
    hot_water_routine={0: 0.5, 5: 0.55, 7: 1.0, 12: 0.8, 18: 0.95, 21: 0.85, 23: 0.5},  # the pool, and showers
    weekend_level=0.85,
    electricity_mwh=1150,
    hot_water_mwh=1350,
    space_heat_mwh=900,
    cooling_mwh=0,
)
_GAS = Gas(price=0.06, basis=HeatingValue.HHV, fixed_per_month=150.0)
_DAY_PRICE, _NIGHT_PRICE, _EXPORT_PRICE = 0.19, 0.14, 0.05
_POUNDS_PER_EURO = 0.86
_PV_KW = 120.0  # what the pool hall's roof holds
_QUOTES = (
    Quote(
        name="Quote A",
        electric_kw=70.0,
        heat_kw=109.0,
        fuel_kw=226.0,
        basis=HeatingValue.HHV,
        part_loads=(0.75, 0.5),
        part_heat_kw=(89.0, 69.0),
        part_fuel_kw=(180.0, 134.0),
        min_load=0.5,
        price=235_000.0,
        service_per_hour=1.7,
        availability=0.92,
        source=_SYNTHETIC,
    ),
    Quote(
        name="Quote B",
        electric_kw=140.0,
        heat_kw=207.0,
        fuel_kw=384.0,
        part_loads=(0.75, 0.5),
        part_heat_kw=(169.0, 131.0),
        part_fuel_kw=(304.0, 224.0),
        min_load=0.5,
        price=395_000.0,
        service_per_kwh=0.021,
        availability=0.94,
        currency=Currency.FOREIGN,
        source=_SYNTHETIC,
    ),
    Quote(
        name="Quote C",
        electric_kw=230.0,
        heat_kw=320.0,
        fuel_kw=612.0,
        part_loads=(0.75, 0.5),
        part_heat_kw=(259.0, 198.0),
        part_fuel_kw=(480.0, 348.0),
        min_load=0.5,
        price=455_000.0,
        service_per_hour=3.2,
        availability=0.95,
        source=_SYNTHETIC,
    ),
)
_ENGINE, _BOILER, _HEAT_PUMP, _PV = map(UnitName.of, ("engine", "boiler2", "heat_pump", "pv"))
_OPTIONS = (
    OptionRow(option="New boiler", unit=_BOILER),
    *(OptionRow(option=quote.name, quote=quote.name) for quote in _QUOTES),
    OptionRow(option="Heat pump", unit=_HEAT_PUMP),
    OptionRow(option="Heat pump with a grant", unit=_HEAT_PUMP, name="grant_share", value="50%"),
    OptionRow(option="PV", unit=_PV, size=_PV_KW),
    OptionRow(option="Engine, boiler and PV", unit=_ENGINE),
    OptionRow(option="Engine, boiler and PV", unit=_BOILER),
    OptionRow(option="Engine, boiler and PV", unit=_PV, size=_PV_KW),
)
# An air-to-water heat pump that supplies 55 °C.
_COP_BY_AIR_C = {-7.0: 1.9, 2.0: 2.4, 7.0: 2.8, 20.0: 3.8}
_FURTHER_UNITS: dict[str, Any] = {
    "boiler2": Boiler(status=Status.SIZED, cost_per_size=220.0, efficiency=0.95),
    "pv": Pv(
        status=Status.FIXED,
        size=_PV_KW,
        cost_per_size=900.0,
        fixed_om_per_size=12.0,
        yearly_yield=900.0,
        ageing_per_year=0.0,
    ),
}


def build() -> Case:
    return Case(
        project=Project(
            title="Heat and power for a leisure centre",
            client="Example leisure centre (synthetic)",
            author="trigen-xl",
            currency="£",
            description="Synthetic demand, weather, prices and quotes for a leisure centre with a swimming pool in "
            "England, which is heated by gas boilers today. No figure is a measurement or a real offer.",
        ),
        demand=Demand(form=DemandForm.FULL_YEAR, year=YEAR),
        year_demand=_CENTRE.full_year(),
        year_weather=YearWeather(temperature_c=Series(STARTS, _CLIMATE.temperature_c().round(1))),
        location=Location(latitude=52.5),
        tariffs=(Tariff(name="Day and night", source=_SYNTHETIC, export_price_per_kwh=_EXPORT_PRICE),),
        bands=(
            Band(name="Day", start=7 * 60, price_per_kwh=_DAY_PRICE),
            Band(name="Night", days=Days.OTHER_TIMES, price_per_kwh=_NIGHT_PRICE),
        ),
        demand_charges=(),
        gas=_GAS,
        # A fixed size buys the best quote even at a loss, so that the NPV grid shows where the plant stops paying.
        engine=Engine(status=Status.FIXED),
        boiler=Boiler(status=Status.EXISTING, efficiency=0.82),
        heat_pump=HeatPump(cost_per_size=1100.0, fixed_om_per_size=20.0, cop=2.8),
        temperature_points=tuple(
            TemperaturePoint(unit=_HEAT_PUMP, temperature_c=air_c, efficiency=cop)
            for air_c, cop in _COP_BY_AIR_C.items()
        ),
        **_FURTHER_UNITS,
        absorption=replace(Case().absorption, status=Status.ABSENT),
        chiller=replace(Case().chiller, status=Status.ABSENT),
        heat_store=replace(Case().heat_store, status=Status.ABSENT),
        connection=Connection(export_limit_kw=100.0),
        quotes=_QUOTES,
        option_rows=_OPTIONS,
        finance=Finance(
            discount_rate=0.08, years=15, terms=Terms.REAL, exchange_rate=_POUNDS_PER_EURO, foreign_currency="€"
        ),
        carbon=Carbon(region="United Kingdom"),
        run=Run(options=True, grid=True, cba=True),
        grid=Grid(discount_rates=(0.04, 0.08, 0.16, 0.24), exchange_rates=(0.76, _POUNDS_PER_EURO, 0.96)),
        cba=Cba(
            hours=6000.0, fuel_price_per_kwh=round(_GAS.price * _GAS.hhv_per_lhv, 4), sell_price_per_kwh=_EXPORT_PRICE
        ),
        cba_units=tuple(map(_at_full_load, _QUOTES)),
        sources=(
            *cite("The tariff's gas price, on LHV", "cba_fuel_price_per_kwh"),
            *cite("The tariff's export price", "cba_sell_price_per_kwh"),
            *cite(
                f"The mean over the life, so with no further ageing. {ASSUMED}", "pv_yearly_yield pv_ageing_per_year"
            ),
            *cite(
                ASSUMED,
                "gas_price gas_fixed_per_month discount_rate years exchange_rate export_limit_kw cba_hours",
                "boiler_efficiency boiler2_efficiency boiler2_cost_per_size location_latitude",
                "heat_pump_cost_per_size heat_pump_fixed_om_per_size heat_pump_cop",
                "pv_cost_per_size pv_fixed_om_per_size pv_size",
            ),
        ),
    )


def _at_full_load(quote: Quote) -> CbaUnit:
    """A quote as the cost-benefit balance takes it, in pounds."""
    _, electric, heat = quote.datasheet(_GAS.hhv_per_lhv)[-1]
    rate = _POUNDS_PER_EURO if quote.currency is Currency.FOREIGN else 1.0
    return CbaUnit(
        name=quote.name,
        electric_kw=quote.electric_kw,
        heat_kw=quote.heat_kw,
        total_efficiency=round(electric + heat, 3),
        om_price=round(rate * (quote.service_per_kwh + quote.service_per_hour / quote.electric_kw), 4),
        cost=float(round(rate * quote.price)),
    )
