"""What is filled in but ignored is mentioned, at its own input and with the choice that makes it idle."""

from dataclasses import replace

import pytest
from checkout import ROOT
from doubtful_cases import DAILY, bills, changed, hotel, places, series, warnings

import trigen_xl
from trigen_xl.model.case import Case
from trigen_xl.model.cba import CbaUnit
from trigen_xl.model.demand import DemandForm, MonthlyBand, TypicalDay, YearDemand
from trigen_xl.model.equipment import LoadPoint, Outage, PricePoint, UnitName
from trigen_xl.model.finance import Overhaul
from trigen_xl.model.tariff import Band, GasPrice, Tariff, TaxMode, YearPrices
from trigen_xl.studies.runner import plan
from trigen_xl.technologies import OFFERS
from trigen_xl.technologies.technology import Status

YEAR = YearDemand(series(250 * DAILY))
PUMP = UnitName.HEAT_PUMP
POINTS = (PricePoint(size=100, cost=3e5), PricePoint(size=500, cost=1e6))
TWO_TARIFFS = {
    "tariffs": (*hotel().tariffs, Tariff(name="Offer")),
    "bands": (*hotel().bands, Band(tariff="Offer", name="All", price_per_kwh=0.13)),
}
NO_ENGINE = {"engine": replace(Case().engine, status=Status.ABSENT)}
IDLE = [
    ({"year_demand": YEAR}, "year_demand[1].electricity_kw", "Monthly bills"),
    ({"year_demand": YEAR, "demand_form": DemandForm.FULL_YEAR}, "monthly_bills[1].electricity_kwh", "full year"),
    ({"monthly_bands": (MonthlyBand(month=1, band="Peak"),)}, "monthly_bands[1]", "Monthly bills"),
    ({"typical_days": (TypicalDay(name="Day", days_per_year=365),)}, "typical_days[1]", "Monthly bills"),
    ({"demand_base_months": (1, 12)}, "demand_base_months", "No"),
    ({"shapes[1].heat_weekday": 0.77, "demand_building_type": Case().shapes[-1].building_type}, "shapes[1]", "type"),
    ({"year_prices": YearPrices(series(0.06))}, "year_prices[1].buy_per_kwh", "no tariff"),
    ({"year_prices": YearPrices(None, series(0.06))}, "year_prices[1].sell_per_kwh", "no export"),
    (TWO_TARIFFS, "tariffs[2].name", "only the Bills sheet"),
    ({"export_allowed": False, "tariffs[1].export_price_per_kwh": 0.07}, "tariffs[1].export_price_per_kwh", "Export"),
    ({"export_allowed": False, "export_limit_kw": 100.0}, "export_limit_kw", "Export allowed"),
    ({"tariffs[1].ratchet_window": 6}, "tariffs[1].ratchet_window", "Ratchet"),
    ({"gas_tax_mode": TaxMode.INSIDE}, "gas_tax_mode", "Gas tax rates"),
    ({"gas_kwh_per_m3": 38.4}, "gas_kwh_per_m3", "therm"),
    ({"gas_prices": (GasPrice(price=1.2),)}, "gas_price", "every month"),
    ({"escalation_carbon": 0.05}, "escalation_carbon", "Carbon price"),
    ({"heat_pump_cop": 3.8}, "heat_pump_cop", "Absent"),
    ({"boiler_cost_per_size": 80.0}, "boiler_cost_per_size", "Existing"),
    ({"absorption_status": Status.PEAK, "absorption_max_size": 300.0}, "absorption_max_size", "Sized to the peak"),
    ({"engine_sizes": (0.0, 200.0), "engine_min_size": 100.0}, "engine_min_size", "sizes to choose from"),
    ({"price_points": POINTS}, "engine_cost_per_size", "price points"),
    ({"engine_curve": (0.0, 0.05, 0.3), "engine_electric_efficiency": 0.4}, "engine_electric_efficiency", "curve"),
    ({"absorption_engine_heat_share": 0.5}, "absorption_engine_heat_share", "engine alone"),
    ({"heat_store_status": Status.SIZED, "heat_store_warm_c": 90.0}, "heat_store_warm_c", "kWh"),
    ({"price_points": tuple(replace(point, unit=PUMP) for point in POINTS)}, "price_points[1]", "Absent"),
    ({"load_points": (LoadPoint(unit=PUMP, load=1.0, efficiency=3.0),)}, "load_points[1]", "Absent"),
    ({"overhauls": (Overhaul(unit=PUMP, year=8, share=0.3),)}, "overhauls[1]", "Absent"),
    ({"overhauls": (Overhaul(year=20, share=0.3),)}, "overhauls[1].year", "Project life"),
    ({**NO_ENGINE, "outages": (Outage(month=4, hours=72),)}, "outages[1]", "Absent"),
    ({"reference_chiller_om_per_kwh": 0.002}, "reference_chiller_om_per_kwh", "old unit"),
    ({"catalogue[3].use": True}, "engine_cost_per_size", "catalogue"),
    ({"catalogue[3].cost_per_kw_at_max": 2000.0}, "catalogue[3].use", "not ticked"),
    ({"exchange_rate": 0.8}, "exchange_rate", "foreign"),
    ({"inflation": 0.03}, "inflation", "Nominal"),
    ({"loan_rate": 0.05}, "loan_rate", "Loan"),
    ({"depreciation_years": 10}, "depreciation_years", "Income tax"),
    (
        {"cba_units": (CbaUnit(name="A", electric_kw=50, heat_kw=80, total_efficiency=0.9, cost=1e5),)},
        "cba_units[1]",
        "Cost-benefit",
    ),
]


@pytest.mark.parametrize(("changes", "name", "words"), IDLE, ids=[name for _, name, _ in IDLE])
def test_an_ignored_input_is_mentioned_once(changes, name, words):
    (note,) = warnings(hotel(changes))
    assert note.startswith(f"{name}, ")
    assert words in note


@pytest.mark.parametrize("key", OFFERS)
def test_a_size_of_any_absent_unit_is_mentioned(key):
    case = changed(Case(monthly_bills=bills()), {f"{key}_status": Status.ABSENT, f"{key}_size": 100.0})
    assert places(warnings(case)) == [f"{key}_size"]


def test_the_same_inputs_pass_in_silence_once_they_are_used():
    used = {**TWO_TARIFFS, "plant_tariff": "Offer", "year_prices": YearPrices(series(0.06)), "tariffs[2].spot": True}
    assert warnings(hotel({**used, "loan_share": 0.5, "loan_rate": 0.05})) == ()


def test_the_bills_alone_say_nothing_of_the_plant():
    assert warnings(hotel({**TWO_TARIFFS, "heat_pump_cop": 3.8, "engine_cost_per_size": 2.4}), ("bill",)) == ()


def test_a_year_beside_monthly_bands_is_mentioned_unless_they_were_made_from_it():
    case = trigen_xl.example("hospital")
    assert case.year_demand.electricity_kw is not None
    assert warnings(case) == ()
    assert places(warnings(replace(case, year_demand=YEAR))) == ["year_demand[1].electricity_kw"]


@pytest.mark.parametrize("name", ["format-1.xlsx", "format-2.xlsx"])
def test_what_a_released_workbook_came_with_is_not_mentioned(name):
    case = trigen_xl.read(ROOT / "tests" / "released" / name)
    assert [note for note in warnings(case, plan(case)) if note.startswith(("catalogue", "shapes"))] == []
