"""A university office building in Tehran: costs that are not linear, and export that pays more than import.

The paper's table mixes currencies and prints O&M in an implausible unit, so those figures are assumed.
"""

from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, DemandForm
from trigen_xl.model.equipment import Connection, Reference
from trigen_xl.model.finance import Finance, Yardsticks
from trigen_xl.model.project import Project
from trigen_xl.model.studies import Run
from trigen_xl.model.tariff import Band, Gas, GasUnit, Tariff
from trigen_xl.model.uncertainty import SensitivityInput
from trigen_xl.technologies.absorption import Absorption
from trigen_xl.technologies.boiler import Boiler
from trigen_xl.technologies.compressor import ElectricChiller
from trigen_xl.technologies.engine import Engine
from trigen_xl.technologies.technology import Currency, Status

from .sources import ASSUMED, SHAHNAZARI, cite
from .synthetic import YEAR, Building, Climate

_OFFICE = Building(
    Climate(mean_c=18.0, yearly_swing_c=13.0, daily_swing_c=5.5, warmest_day=200),
    routine={0: 0.1, 5: 0.1, 6: 0.6, 7: 0.8, 8: 1.0, 11: 1.0, 12: 0.9, 15: 0.9, 16: 0.7, 17: 0.4, 18: 0.1},
    electricity_mwh=1500,
    hot_water_mwh=150,
    space_heat_mwh=1600,
    cooling_mwh=1500,
)
_SEASONS = {"Winter": (1, 2, 3, 4, 10, 11, 12), "Summer": (5, 6, 7, 8, 9)}


def build() -> Case:
    days, hours = _OFFICE.typical_days(_SEASONS)
    return Case(
        project=Project(
            title="Trigeneration for an office building in Tehran",
            currency="Rial",
            description=f"Synthetic demand for 20,000 m² of offices, with the prices and plant of {SHAHNAZARI}.",
        ),
        demand=Demand(form=DemandForm.TYPICAL_DAYS, year=YEAR),
        typical_days=days,
        typical_hours=hours,
        tariffs=(Tariff(name="Flat", source=SHAHNAZARI, export_price_per_kwh=410.0),),
        bands=(Band(name="All hours", price_per_kwh=380.0),),
        demand_charges=(),
        gas=Gas(price=1000.0, unit=GasUnit.M3, kwh_per_m3=11.0),
        engine=Engine(
            status=Status.SIZED,
            currency=Currency.FOREIGN,
            fixed_cost=139_803.4,
            cost_per_size=300.7,
            om_per_kwh=0.005,
            fixed_om_per_size=7.92,
            parasitic=0.02,
            electric_efficiency=0.37,
            heat_efficiency=0.504,
        ),
        boiler=Boiler(
            status=Status.SIZED, currency=Currency.FOREIGN, cost_per_size=250.0, cost_exponent=0.78, efficiency=0.8
        ),
        absorption=Absorption(status=Status.SIZED, cost_per_size=3_400_000.0, cop=0.7),
        chiller=ElectricChiller(status=Status.SIZED, cost_per_size=2_040_000.0, cop=3.4),
        connection=Connection(export_limit_kw=1200.0, coil_efficiency=0.8),
        reference=Reference(boiler_efficiency=0.8, chiller_cop=3.4),
        finance=Finance(discount_rate=0.10, years=20, exchange_rate=10_000.0, salvage=0.2),
        yardsticks=Yardsticks(grid_primary_factor=round(1 / (0.35 * 0.88), 4), export_credit=False),
        run=Run(strategies=True, sensitivity=True),
        sensitivity_inputs=(
            SensitivityInput(name="gas_price_factor", against="export_price_factor"),
            SensitivityInput(name="electricity_price_factor"),
            SensitivityInput(name="export_price_factor"),
            SensitivityInput(name="engine_electric_efficiency", down=0.1, up=0.1),
            SensitivityInput(name="grid_primary_factor", down=0.1, up=0.1),
        ),
        sources=(
            *cite(
                SHAHNAZARI,
                "gas_price gas_kwh_per_m3 engine_fixed_cost engine_cost_per_size engine_electric_efficiency",
                "boiler_cost_per_size boiler_cost_exponent boiler_efficiency absorption_cost_per_size absorption_cop",
                "chiller_cost_per_size chiller_cop coil_efficiency discount_rate years salvage export_credit",
            ),
            *cite(f"80% of the heat that is left. {SHAHNAZARI}", "engine_heat_efficiency"),
            *cite(f"1 / (0.35 × 0.88). {SHAHNAZARI}", "grid_primary_factor"),
            *cite(ASSUMED, "exchange_rate export_limit_kw engine_om_per_kwh engine_fixed_om_per_size engine_parasitic"),
        ),
    )
