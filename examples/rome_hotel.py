"""A 646-room hotel in Rome: what estimation errors do to the design.

The paper prints its method, its O&M and its life, but neither its prices nor its cost functions.
"""

from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, DemandForm
from trigen_xl.model.finance import FORMER_EU, Finance
from trigen_xl.model.project import Project
from trigen_xl.model.studies import Run
from trigen_xl.model.tariff import Band, Gas, Tariff
from trigen_xl.technologies.absorption import Absorption
from trigen_xl.technologies.boiler import Boiler
from trigen_xl.technologies.compressor import ElectricChiller
from trigen_xl.technologies.engine import Engine
from trigen_xl.technologies.technology import Status
from trigen_xl.technologies.thermal_store import HeatStore, StoreMeasure

from .sources import ASSUMED, ENERGIES, cite
from .synthetic import BATHING, HOTEL, YEAR, Building, Climate

_HOTEL = Building(
    Climate(mean_c=16.0, yearly_swing_c=8.5, daily_swing_c=4.5, warmest_day=205),
    HOTEL,
    hot_water_routine=BATHING,
    electricity_mwh=5200,
    hot_water_mwh=2600,
    space_heat_mwh=3700,
    cooling_mwh=3300,
    heat_below_c=14.0,
    cool_above_c=19.0,
)
_SEASONS = {"Winter": (1, 2, 3, 11, 12), "Mid-season": (4, 5, 10), "Summer": (6, 7, 8, 9)}
# From and to in hours, and the market price per kWh: the peak is 3.5 times the night, as in Italy in 2005.
_MARKET = {
    "Night": (22, 7, 0.03),
    "Early morning": (7, 9, 0.06),
    "Morning": (9, 12, 0.105),
    "Midday": (12, 16, 0.07),
    "Afternoon": (16, 20, 0.1),
    "Evening": (20, 22, 0.06),
}
_NETWORK_PER_KWH = 0.06


def build() -> Case:
    days, hours = _HOTEL.typical_days(_SEASONS)
    return Case(
        project=Project(
            title="Trigeneration for a hotel in Rome",
            currency="€",
            description=f"Synthetic demand and prices for a large hotel, studied as in {ENERGIES}.",
        ),
        demand=Demand(form=DemandForm.TYPICAL_DAYS, year=YEAR),
        typical_days=days,
        typical_hours=hours,
        tariffs=(Tariff(name="Market", source=f"Synthetic. {ASSUMED}"),),
        bands=tuple(
            Band(
                name=name,
                start=start * 60,
                end=end * 60,
                price_per_kwh=round(price + _NETWORK_PER_KWH, 4),
                export_price_per_kwh=price,
            )
            for name, (start, end, price) in _MARKET.items()
        ),
        demand_charges=(),
        gas=Gas(price=0.035),
        engine=Engine(
            status=Status.SIZED,
            fixed_cost=140_000.0,
            cost_per_size=800.0,
            om_per_kwh=0.015,
            electric_efficiency=0.38,
            heat_efficiency=0.44,
        ),
        boiler=Boiler(status=Status.EXISTING, efficiency=0.9),
        absorption=Absorption(
            status=Status.SIZED,
            fixed_cost=30_000.0,
            cost_per_size=150.0,
            cop=1.2,
            engine_only=True,
            engine_heat_share=0.5,
        ),
        chiller=ElectricChiller(status=Status.EXISTING, cop=3.0),
        heat_store=HeatStore(
            status=Status.SIZED, measure=StoreMeasure.M3, fixed_cost=3000.0, cost_per_size=450.0, warm_c=85.0
        ),
        yardsticks=FORMER_EU,
        finance=Finance(discount_rate=0.06, years=15),
        run=Run(scenarios=True),
        sources=(
            *cite(ENERGIES, "eu_electric_efficiency eu_heat_efficiency"),
            *cite(ENERGIES, "engine_om_per_kwh years heat_store_warm_c"),
            *cite(f"A double-effect chiller on the exhaust. {ASSUMED}", "absorption_cop absorption_engine_heat_share"),
            *cite(
                ASSUMED,
                "gas_price discount_rate engine_fixed_cost engine_cost_per_size engine_electric_efficiency",
                "engine_heat_efficiency boiler_efficiency absorption_fixed_cost absorption_cost_per_size chiller_cop",
                "heat_store_fixed_cost heat_store_cost_per_size",
            ),
        ),
    )
