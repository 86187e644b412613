"""How near twelve bills and the weather come to a year of metered hours.

    python benchmarks/bills_against_hours.py DATA

DATA holds `buildings/City_Building.csv` and `weather/City_TMY2.epw`: the US DOE reference buildings and their weather.
The default shapes come from Chicago, so only the other cities are a test. The prices are those of the first study.
"""

from __future__ import annotations

import datetime
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import trigen_xl
from trigen_xl.engine.calendar import year_of_steps
from trigen_xl.engine.results import Appraisal
from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, DemandForm, ReceivedBill, YearDemand
from trigen_xl.model.names import with_values
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import Band, Days, DemandCharge, Gas, GasUnit, HeatingValue, Tariff
from trigen_xl.technologies.weather import YearWeather

CITIES = ("Miami", "SanFrancisco")
BUILDING_TYPES = {"LargeHotel": "Hotel", "Hospital": "Hospital", "LargeOffice": "Office", "MidriseApartment": "Flats"}
YEAR = 2017  # the buildings' calendar
_KWH_IN_A_THERM = 29.3071
_DRY_BULB_COLUMN, _EPW_HEADER_LINES = 6, 8


def priced_case() -> Case:
    case = Case(
        tariffs=(Tariff(name="Synthetic", fixed_per_month=250.0),),
        bands=(
            Band(name="Peak", days=Days.WEEKDAYS, start=12 * 60, end=21 * 60, price_per_kwh=0.19),
            Band(name="Off-peak", days=Days.OTHER_TIMES, price_per_kwh=0.12),
        ),
        demand_charges=(DemandCharge(name="Monthly peak", price_per_kw=14.0),),
        gas=Gas(price=1.10, unit=GasUnit.THERM, basis=HeatingValue.HHV, fixed_per_month=150.0),
    )
    costs = {"engine_cost_per_size": 2400.0, "engine_om_per_kwh": 0.02, "absorption_cost_per_size": 600.0}
    return with_values(case, {**costs, "export_allowed": False})


def bills_of(metered: Case) -> tuple[ReceivedBill, ...]:
    """What the utilities would bill today's plant in each month: kWh, peak and therms."""
    result = trigen_xl.solve(metered, studies=["bill"]).bill
    assert result is not None
    electricity, gas = result.today.bill, result.today.gas_bill
    firsts = [datetime.date(YEAR + month // 12, month % 12 + 1, 1) for month in range(13)]
    return tuple(
        ReceivedBill(
            start=firsts[month],
            end=firsts[month + 1] - datetime.timedelta(days=1),
            electricity_kwh=float(electricity.import_kwh[month]),
            peak_kw=float(electricity.peak_kw[month]),
            gas=float(gas.fuel_kwh[month]) * metered.gas.hhv_per_lhv / _KWH_IN_A_THERM,
        )
        for month in range(12)
    )


def best_plant(case: Case) -> Appraisal:
    optimum = trigen_xl.solve(case, studies=["optimum"]).optimum
    assert optimum is not None
    return optimum.appraisal


def compared(data: Path, city: str, building: str) -> str:
    """One row of the table."""
    hours = year_of_steps(YEAR, 60)
    loads = np.loadtxt(data / "buildings" / f"{city}_{building}.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3))
    epw = data / "weather" / f"{city}_TMY2.epw"
    air_c = np.loadtxt(epw, delimiter=",", skiprows=_EPW_HEADER_LINES, usecols=_DRY_BULB_COLUMN, encoding="latin-1")
    site = replace(priced_case(), year_weather=YearWeather(temperature_c=Series(hours, air_c)))
    year = YearDemand(*(Series(hours, kw) for kw in loads.T))
    metered = replace(site, demand=Demand(form=DemandForm.FULL_YEAR), year_demand=year)
    billed = replace(site, demand=Demand(building_type=BUILDING_TYPES[building]), bills=bills_of(metered))
    truth, estimate = best_plant(metered), best_plant(billed)
    error = f"{estimate.npv / truth.npv - 1:+.1%}" if truth.npv else "none"
    engines = " | ".join(f"{plant.plant.sizes['engine']:,.0f}" for plant in (truth, estimate))
    return f"| {city}, {BUILDING_TYPES[building]} | {truth.npv:,.0f} | {estimate.npv:,.0f} | {error} | {engines} |"


def main(data: Path) -> None:
    print("| Building | NPV from hours | NPV from bills | Difference | Engine kW from hours | From bills |")
    print("|---|---|---|---|---|---|")
    for city in CITIES:
        for building in BUILDING_TYPES:
            print(compared(data, city, building), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
