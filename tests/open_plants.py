"""Synthetic weather, and seeded plants that mix every technology."""

from dataclasses import replace

import numpy as np
from small_cases import day_case

from trigen_xl.model.equipment import TemperaturePoint, UnitName
from trigen_xl.model.fuels import FuelSupply
from trigen_xl.model.names import with_values
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import Band, Days
from trigen_xl.technologies.flows import Fuel
from trigen_xl.technologies.technology import Status
from trigen_xl.technologies.weather import YearSolar, YearWeather, hours_of_typical_year

SIZED, FIXED, EXISTING, ABSENT = Status.SIZED, Status.FIXED, Status.EXISTING, Status.ABSENT
HOUR = np.arange(24)
SUN = np.sin((HOUR - 5.5) / 13 * np.pi).clip(0) * 0.7


def every_day(values):
    return Series(hours_of_typical_year(), np.tile(np.broadcast_to(values, 24).astype(float), 365))


def with_sun(case, pv=SUN):
    return replace(case, year_solar=YearSolar(pv_kw_per_kw=every_day(pv), collector_kw_per_m2=every_day(0.6 * SUN)))


def with_air(case, air_c, unit, *rows):
    """Each row is a temperature, a COP or efficiency, and a capacity."""
    points = [TemperaturePoint(unit=UnitName.of(unit), temperature_c=t, efficiency=e, capacity=c) for t, e, c in rows]
    weather = YearWeather(temperature_c=every_day(air_c))
    return replace(case, year_weather=weather, temperature_points=(*case.temperature_points, *points))


FEATURES = {
    "pv": {"pv_status": SIZED, "pv_cost_per_size": 900.0, "pv_max_size": 400.0, "pv_ageing_per_year": 0.0},
    "old pv": {"pv_status": EXISTING, "pv_size": 500.0, "pv_ageing_per_year": 0.0},
    "battery": {"battery_status": SIZED, "battery_cost_per_size": 90.0, "battery_power_cost_per_size": 100.0},
    "engine2": {"engine2_status": SIZED, "engine2_electric_efficiency": 0.28, "engine2_heat_efficiency": 0.55}
    | {"engine2_steam_efficiency": 0.5, "engine2_cost_per_size": 900.0},
    "old engine": {"engine3_status": EXISTING, "engine3_size": 50.0, "engine3_electric_efficiency": 0.3},
    "engine4": {"engine4_status": SIZED, "engine4_fuel": Fuel.BIOGAS, "engine4_parasitic": 0.03},
    "steam": {"demand_steam_share": 0.5, "engine_steam_efficiency": 0.2},
    "double effect": {"absorption_needs_steam": True, "absorption_cop": 1.3, "engine_steam_efficiency": 0.25},
    "biogas": {"engine_second_fuel": Fuel.BIOGAS, "boiler_second_fuel": Fuel.BIOGAS},
    "wood": {"boiler2_status": SIZED, "boiler2_fuel": Fuel.WOOD, "boiler2_makes_steam": False},
    "heat pump": {"heat_pump_status": SIZED, "heat_pump_cost_per_size": 200.0},
    "store": {"heat_store_status": SIZED, "heat_store_cost_per_size": 5.0},
    "peak": {"demand_charges[1].price_per_kw": 40.0},
    "no export": {"export_allowed": False},
    "no dump": {"dump_allowed": False},
    "growth": {"demand_electricity_growth": 0.02, "demand_heat_growth": -0.03, "years": 4},
    "collectors": {"solar_thermal_status": SIZED, "solar_thermal_cost_per_size": 300.0}
    | {"solar_thermal_roof_area_m2": 900.0},
    "cut": {"carbon_required_cut": 0.1, "pv_status": SIZED, "pv_size": None, "pv_ageing_per_year": 0.0},
}


def random_plant(seed, share=0.4, without=()):
    """One day, in January and July."""
    random = np.random.default_rng(seed)
    case = day_case(*random.uniform(20, 400, (3, 8)).repeat(3, axis=1), sell=0.03)
    bands = (
        Band(name="Day", start=480, end=1200, price_per_kwh=random.uniform(0.14, 0.3)),
        Band(name="Night", days=Days.OTHER_TIMES, price_per_kwh=random.uniform(0.05, 0.1)),
    )
    fuels = FuelSupply(fuel=Fuel.BIOGAS, price=0.01, most_kw=120.0), FuelSupply(fuel=Fuel.WOOD, price=0.025)
    case = replace(
        with_sun(case), bands=bands, fuels=fuels, typical_days=(replace(case.typical_days[0], months=(1, 7)),)
    )
    air_c = 10 - 12 * np.cos(HOUR / 12 * np.pi)
    case = with_air(case, air_c, "heat_pump", (0, 2.0, 0.7), (20, 4.5, 1.0))
    case = with_air(case, air_c, "engine", (5, 0.38, 1.0), (25, 0.35, 0.85))
    for name, values in FEATURES.items():
        if random.random() < share and name not in without:
            case = with_values(case, values)
    return case
