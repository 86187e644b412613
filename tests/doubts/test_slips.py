"""Each slip of unit draws one warning, at its own input and in any currency; believable inputs draw none."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest
from doubtful_cases import DAILY, HOURS, bills, changed, hotel, in_currency, places, series, warnings

import trigen_xl
from benchmarks.cases import case_from_json
from trigen_xl.importers.options import ImportOptions
from trigen_xl.importers.read import read_series
from trigen_xl.importers.urdb import with_urdb_tariff
from trigen_xl.model.case import Case
from trigen_xl.model.catalogue import Entry
from trigen_xl.model.demand import Demand, DemandForm, MonthlyBill, YearDemand
from trigen_xl.model.doubts.review import slips
from trigen_xl.model.equipment import LoadPoint, PricePoint
from trigen_xl.model.finance import Overhaul
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import Block, BlockUnit, ExportScheme, GasPrice, GasUnit, Invoice, YearPrices
from trigen_xl.shipped import EXAMPLES
from trigen_xl.studies.runner import STUDIES, plan
from trigen_xl.technologies.technology import Currency, Status
from trigen_xl.technologies.thermal_store import StoreMeasure

RATES = (1.0, 0.3, 150.0, 42_000.0)  # dollars, dinars, yen, rials
PEAK, OFF_PEAK, PER_KW = "bands[1].price_per_kwh", "bands[2].price_per_kwh", "demand_charges[1].price_per_kw"
SPOT = {"tariffs[1].spot": True, PEAK: 0.08, OFF_PEAK: 0.05}
SELLS = {"tariffs[1].export_scheme": ExportScheme.SPOT}
STORE = {"heat_store_status": Status.SIZED}
IN_M3 = {**STORE, "heat_store_measure": StoreMeasure.M3, "heat_store_cost_per_size": 600.0}
FIXED = {"engine_status": Status.FIXED}
QUOTE = Entry(
    use=True,
    name="Quote",
    min_kw=230.0,
    max_kw=230.0,
    cost_per_kw_at_min=1900.0,
    cost_per_kw_at_max=1900.0,
    om_per_kwh=0.018,
    currency=Currency.LOCAL,
    electric_efficiency=0.36,
    heat_efficiency=0.5,
)


def quote(**values):
    return {"catalogue": (replace(QUOTE, **values),), "engine": Case().engine}


def with_step(values, step, value):
    return np.where(np.arange(8760) == step, value, values)


def year(electricity=250 * DAILY, heat=200 * DAILY):
    demand = YearDemand(series(electricity), series(heat))
    return {"demand_form": DemandForm.FULL_YEAR, "year_demand": demand, "monthly_bills": Case().monthly_bills}


def points(*costs):
    rows = tuple(PricePoint(size=size, cost=cost) for size, cost in zip((100.0, 500.0), costs, strict=True))
    return {"price_points": rows, "engine_cost_per_size": 0.0}


IN_MARCH = HOURS.astype("datetime64[M]") == np.datetime64("2025-03")
# The changes to the hotel, the input that the warning must stand at, and the words that name the slip.
SLIPS = [
    ({PEAK: 19.0, OFF_PEAK: 12.0}, PEAK, "cents"),
    ({PEAK: 190.0, OFF_PEAK: 120.0}, PEAK, "MWh"),
    ({PEAK: 19.0}, PEAK, "cents"),
    ({OFF_PEAK: 12.0}, OFF_PEAK, "cents"),
    ({PEAK: 1.9}, PEAK, "zero too many"),
    ({PEAK: 0.0019}, PEAK, "divided"),
    ({PEAK: 0.0019, OFF_PEAK: 0.0012}, PEAK, "divided"),
    ({PER_KW: 168.0}, PER_KW, "per year"),
    ({PER_KW: 1400.0}, PER_KW, "cents"),
    ({PER_KW: 0.05}, PER_KW, "per day"),
    ({"tariffs[1].standby_per_kw": 300.0}, "tariffs[1].standby_per_kw", "cents"),
    ({"tariffs[1].export_price_per_kwh": 4.0}, "tariffs[1].export_price_per_kwh", "cents"),
    ({"bands[2].export_price_per_kwh": 40.0}, "bands[2].export_price_per_kwh", "MWh"),
    ({"tariffs[1].fixed_per_day": 25_000.0}, "tariffs[1].fixed_per_day", "cents"),
    ({"demand_charges[1].contracted_kw": 0.4}, "demand_charges[1].contracted_kw", "MW"),
    ({"blocks": (Block(name="Peak", above=5e4, price=15.0),)}, "blocks[1].price", "cents"),
    ({"blocks": (Block(name="Monthly peak", above=99, unit=BlockUnit.KW, price=1e3),)}, "blocks[1].price", "cents"),
    ({**SPOT, "year_prices": YearPrices(series(60 * DAILY))}, "year_prices[1].buy_per_kwh", "MWh"),
    ({**SPOT, "year_prices": YearPrices(series(6 * DAILY))}, "year_prices[1].buy_per_kwh", "cents"),
    ({**SPOT, "year_prices": YearPrices(series(0.06 * DAILY)), OFF_PEAK: 5.0}, OFF_PEAK, "cents"),
    ({**SELLS, "year_prices": YearPrices(None, series(60 * DAILY))}, "year_prices[1].sell_per_kwh", "MWh"),
    (
        {**SPOT, "year_prices": YearPrices(series(np.where(IN_MARCH, 60, 0.06)))},
        "year_prices[1417].buy_per_kwh",
        "unit",
    ),
    ({**SPOT, "year_prices": YearPrices(series(with_step(0.06, 9, -9999)))}, "year_prices[10].buy_per_kwh", "missing"),
    ({"gas_price": 0.0375}, "gas_price", "Is it per kWh"),
    ({"gas_unit": GasUnit.KWH}, "gas_price", "Is it per therm"),
    ({"gas_unit": GasUnit.MMBTU}, "gas_price", "Is it per therm"),
    ({"gas_price": 110.0}, "gas_price", "cents"),
    ({"gas_price": 11.0}, "gas_price", "MMBtu"),
    ({"gas_price": 0.4, "gas_unit": GasUnit.KWH}, "gas_price", "m³"),
    ({"gas_price": 0.04, "gas_unit": GasUnit.M3}, "gas_price", "Is it per kWh"),
    ({"gas_price": 38.0, "gas_unit": GasUnit.KWH}, "gas_price", "MWh"),
    ({"gas_plant_price": 0.03}, "gas_plant_price", "Is it per kWh"),
    ({"gas_prices": (GasPrice(months=(1,), price=13.0),)}, "gas_prices[1].price", "MMBtu"),
    ({"gas_price": 0.4, "gas_unit": GasUnit.M3, "gas_kwh_per_m3": 38.4}, "gas_kwh_per_m3", "MJ"),
    ({"gas_price": 0.4, "gas_unit": GasUnit.M3, "gas_kwh_per_m3": 0.038}, "gas_kwh_per_m3", "GJ"),
    ({"carbon_price_per_t": 0.08}, "carbon_price_per_t", "per kg"),
    ({"engine_cost_per_size": 2.4}, "engine_cost_per_size", "thousands"),
    ({"engine_cost_per_size": 650_000.0}, "engine_cost_per_size", "total cost"),
    ({"engine_cost_per_size": 2.4, "engine_om_per_kwh": 0.0}, "engine_cost_per_size", "thousands"),
    ({"engine_om_per_kwh": 2.0}, "engine_om_per_kwh", "cents"),
    ({"engine_om_per_kwh": 0.2}, "engine_om_per_kwh", "cents"),
    ({"engine_om_per_kwh": 0.0002}, "engine_om_per_kwh", "divided"),
    ({"engine_fixed_om_per_size": 20_000.0}, "engine_fixed_om_per_size", "whole plant"),
    ({"engine_fixed_om_per_size": 0.03}, "engine_fixed_om_per_size", "share"),
    ({"engine_fixed_cost": 140.0}, "engine_fixed_cost", "thousands"),
    ({"engine_start_cost": 2200.0}, "engine_start_cost", "cents"),
    ({"boiler_om_per_kwh": 0.3}, "boiler_om_per_kwh", "cents"),
    ({"boiler_status": Status.SIZED, "boiler_cost_per_size": 45_000.0}, "boiler_cost_per_size", "total cost"),
    ({"absorption_cost_per_size": 0.6}, "absorption_cost_per_size", "thousands"),
    ({"absorption_cost_per_size": 48_000.0}, "absorption_cost_per_size", "total cost"),
    ({**STORE, "heat_store_cost_per_size": 600.0}, "heat_store_cost_per_size", "per m³"),
    ({**IN_M3, "heat_store_cost_per_size": 20.0}, "heat_store_cost_per_size", "per kWh"),
    ({**IN_M3, "heat_store_warm_c": 185.0, "heat_store_cool_c": 140.0}, "heat_store_warm_c", "°F"),
    ({**IN_M3, "heat_store_status": Status.FIXED, "heat_store_size": 20_000.0}, "heat_store_size", "litres"),
    ({"heat_store_status": Status.FIXED, "heat_store_size": 2.0}, "heat_store_size", "MWh"),
    ({**STORE, "heat_store_loss_per_hour": 0.1}, "heat_store_loss_per_hour", "per day"),
    (points(2400.0, 2500.0), "price_points[1].cost", "per kW"),
    (quote(cost_per_kw_at_min=437e3, cost_per_kw_at_max=437e3), "catalogue[1].cost_per_kw_at_min", "total cost"),
    (quote(om_per_kwh=1.8), "catalogue[1].om_per_kwh", "cents"),
    (quote(min_kw=0.23, max_kw=0.23), "catalogue[1].max_kw", "MW"),
    (quote(heat_efficiency=0.69), "catalogue[1].heat_efficiency", "105.0%"),
    ({"engine_heat_efficiency": 0.68}, "engine_heat_efficiency", "105.0%"),
    (
        {"load_points": (LoadPoint(load=1.0, efficiency=0.37, heat_efficiency=0.68),)},
        "load_points[1].heat_efficiency",
        "105.0%",
    ),
    ({"chiller_cop": 11.5}, "chiller_cop", "EER"),
    ({"chiller_cop": 1.1}, "chiller_cop", "kW per ton"),
    ({"coil_efficiency": 0.05}, "coil_efficiency", "loss"),
    ({"engine_min_load": 0.005}, "engine_min_load", "fraction"),
    ({**FIXED, "engine_size": 0.3}, "engine_size", "MW"),
    ({**FIXED, "engine_size": 300_000.0}, "engine_size", "in W"),
    ({"engine_max_size": 1.0}, "engine_max_size", "MW"),
    ({"engine_sizes": (0.0, 0.1, 0.3)}, "engine_sizes", "MW"),
    ({"export_limit_kw": 0.5}, "export_limit_kw", "MW"),
    ({"discount_rate": 0.0008}, "discount_rate", "fraction"),
    ({"discount_rate": 0.8}, "discount_rate", "zero too many"),
    ({"escalation_gas": 0.0002}, "escalation_gas", "fraction"),
    ({"escalation_electricity": 0.3}, "escalation_electricity", "several years"),
    ({"income_tax": 0.0025}, "income_tax", "fraction"),
    ({"equipment_tax": 2.0}, "equipment_tax", "% sign"),
    ({"gas_price_factor": 0.1}, "gas_price_factor", "110%"),
    ({"grant": 150.0}, "grant", "thousands"),
    ({"overhauls": (Overhaul(year=8, cost_per_size=90_000.0),)}, "overhauls[1].cost_per_size", "total cost"),
    ({"grid_co2_kg_per_kwh": 0.0004}, "grid_co2_kg_per_kwh", "tonnes"),
    ({"gas_co2_kg_per_kwh": 0.44}, "gas_co2_kg_per_kwh", "lb"),
    ({"grid_primary_factor": 0.4}, "grid_primary_factor", "inverse"),
    ({"monthly_bills": bills(1, 1, 1)}, "monthly_bills[1].electricity_kwh", "MWh"),
    ({"monthly_bills": bills(electricity=1)}, "monthly_bills[1].electricity_kwh", "MWh"),
    ({"monthly_bills": bills(electricity=1e6)}, "monthly_bills[1].electricity_kwh", "in Wh"),
    ({"monthly_bills": bills(heat=1)}, "monthly_bills[1].heat_kwh", "MWh"),
    ({"monthly_bills": bills(heat=1000 / 22.5)}, "monthly_bills[1].heat_kwh", "therms"),
    ({"monthly_bills": bills(heat=1e6)}, "monthly_bills[1].heat_kwh", "in Wh"),
    ({"monthly_bills": bills(cooling=1)}, "monthly_bills[1].cooling_kwh", "MWh"),
    (
        {"monthly_bills": bills(heat=1000 / 8.5), "invoices": (Invoice(month=1, gas=10_300.0),)},
        "monthly_bills[1].heat_kwh",
        "m³",
    ),
    ({"monthly_bills[3].electricity_kwh": 1_850_000.0}, "monthly_bills[3].electricity_kwh", "zero too many"),
    ({"monthly_bills[12].heat_kwh": 20_100.0}, "monthly_bills[12].heat_kwh", "lack a zero"),
    ({"monthly_bills[4].cooling_kwh": 700_000.0}, "monthly_bills[4].cooling_kwh", "zero too many"),
    ({"shapes[1].electricity_weekday": 6000.0}, "shapes[1].electricity_weekday", "zero too many"),
    (year(with_step(250 * DAILY, 4000, 99_999)), "year_demand[4001].electricity_kw", "spike"),
    (year(heat=with_step(200 * DAILY, 7, 99_999)), "year_demand[8].heat_kw", "spike"),
    (year(np.where(IN_MARCH, 2500, 250)), "year_demand[1417].electricity_kw", "zero too many"),
    (year(0.25 * DAILY, 0.2 * DAILY), "year_demand[1].electricity_kw", "MW"),
    (year(heat=200_000 * DAILY), "year_demand[1].heat_kw", "in W"),
]


@pytest.mark.parametrize(("changes", "name", "words"), SLIPS, ids=[f"{name}-{words}" for _, name, words in SLIPS])
def test_a_slip_draws_one_warning_in_any_currency(changes, name, words):
    case = hotel(changes)
    if name.startswith("shapes"):
        case = changed(case, {"demand_building_type": case.shapes[0].building_type})
    for rate in RATES:
        found = list(slips(in_currency(case, rate), ("optimum",)))
        assert found[0].name == name
        assert words in found[0].words
    assert {note.partition("[")[0] for note in places(warnings(case))} == {name.partition("[")[0]}


def test_electricity_and_gas_both_in_pence_are_outvoted_by_the_engine():
    case = hotel({PEAK: 28.0, OFF_PEAK: 21.0, "gas_price": 6.2, "gas_unit": GasUnit.KWH})
    assert places(warnings(case)) == [PEAK, "gas_price"]


def test_two_slips_of_the_engine_do_not_outvote_the_energy_prices():
    case = hotel({"engine_cost_per_size": 650_000.0, "engine_om_per_kwh": 2.0})
    assert set(places(warnings(case))) == {"engine_cost_per_size", "engine_om_per_kwh"}


def test_placeholder_costs_are_doubted_beside_prices_in_yen():
    case = replace(in_currency(hotel(), 150.0), engine=Case().engine)
    assert set(places(warnings(case))) == {"engine_cost_per_size", "engine_om_per_kwh"}


@pytest.mark.parametrize(
    ("example", "changes"),
    [
        ("tehran-office", {"exchange_rate": 1.0}),
        ("tehran-office", {"exchange_rate": 0.0001}),
        ("hospital", {"exchange_rate": 1 / 3.7}),
        ("hospital", {OFF_PEAK: 40.59}),
        ("hospital", {"gas_price": 1.731}),
        ("hotel", {"monthly_bands[6].electricity_kwh": 55_000.0}),
        ("tehran-office", {"gas_kwh_per_m3": 39.6}),
        ("tehran-office", {"gas_unit": GasUnit.KWH, "gas_price": 1000.0, "gas_kwh_per_m3": 10.0}),
        ("tehran-office", {"typical_hours[12].electricity_kw": 99_999.0}),
        ("tehran-office", {"sensitivity_inputs[4].high": 40.0}),
        ("portugal-cba", {"cba_fuel_price_per_kwh": 6.39}),
        ("portugal-cba", {"cba_sell_price_per_kwh": 112.6}),
        ("portugal-cba", {"cba_units[2].sell_price_per_kwh": 15.27}),
        ("portugal-cba", {"cba_units[4].cost": 2200.0}),
        ("portugal-cba", {"cba_units[4].heat_kw": 81_000.0}),
        ("portugal-cba", {"cba_units[1].total_efficiency": 1.05}),
        ("portugal-cba", {"cba_bonus_per_mwh": 0.0075}),
        ("portugal-cba", {"cba_hours": 12.0}),
        ("portugal-cba", {"discount_rate": 0.0007}),
        ("hospital", {"cba_units[1].om_price": 8.88}),
    ],
)
def test_a_slip_in_an_example(example, changes):
    case = changed(trigen_xl.example(example), changes)
    (found,) = slips(case, plan(case))
    assert found.name in changes


def test_a_typical_day_in_another_unit():
    case = trigen_xl.example("rome-hotel")
    hours = [replace(row, electricity_kw=row.electricity_kw * 10) for row in case.typical_hours[:24]]
    case = replace(case, typical_hours=(*hours, *case.typical_hours[24:]))
    assert places(warnings(case)) == ["typical_hours[1].electricity_kw"]


@pytest.mark.parametrize("example", EXAMPLES)
def test_no_example_draws_a_warning(example):
    case = trigen_xl.example(example)
    assert warnings(case, plan(case)) == ()


def test_believable_markets_draw_no_warning():
    draw = random.Random(1)
    for _ in range(200):
        power = draw.uniform(0.05, 0.4)
        size = 10 ** draw.uniform(1.7, 4.5)
        values = {
            OFF_PEAK: power,
            PEAK: power * draw.uniform(1, 2.5),
            PER_KW: draw.uniform(1, 28),
            "tariffs[1].export_price_per_kwh": power * draw.uniform(0, 2),
            "gas_price": 29.3 * max(0.015, power * draw.uniform(0.1, 0.8)),
            "engine_cost_per_size": draw.uniform(800, 5000),
            "engine_om_per_kwh": draw.uniform(0.008, 0.04),
            "absorption_cost_per_size": draw.uniform(150, 2000),
            "monthly_bills": bills(size, size * draw.uniform(0.15, 5), size * draw.uniform(0.1, 5)),
        }
        assert list(slips(in_currency(hotel(values), 10 ** draw.uniform(-1, 5)), ("optimum",))) == [], values


def test_a_study_without_prices_is_not_judged():
    free = dict.fromkeys((PEAK, OFF_PEAK, PER_KW, "gas_price", "engine_cost_per_size", "engine_om_per_kwh"), 0.0)
    assert warnings(hotel(free)) == ()


def test_no_reference_case_draws_a_warning(shared):
    judged = 0
    for path in sorted((shared / "cases").glob("*.json")):
        try:
            case = case_from_json(path)
        except trigen_xl.InputError:  # it has keys that the benchmark script does not take
            continue
        judged += 1
        assert warnings(case, (json.loads(path.read_text())["study"],)) == (), path.name
    assert judged >= 6


def test_no_real_building_draws_a_warning_by_the_hour_or_by_the_month(shared):
    months = HOURS.astype("datetime64[M]").astype(int) % 12
    paths = sorted((shared / "data" / "buildings").glob("*.csv"))
    assert len(paths) >= 17
    for path in paths:
        loads = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2, 3)).T
        hourly = Case(demand=Demand(form=DemandForm.FULL_YEAR), year_demand=YearDemand(*map(series, loads)))
        totals = zip(range(1, 13), *(np.bincount(months, kw) for kw in loads), strict=True)
        rows = tuple(MonthlyBill(month=m, electricity_kwh=e, heat_kwh=h, cooling_kwh=c) for m, e, h, c in totals)
        assert warnings(hourly) + warnings(Case(monthly_bills=rows)) == (), path.name


@pytest.mark.parametrize("gas", [0.015, 0.04, 0.06])
def test_no_real_tariff_draws_a_warning(shared, gas):
    paths = [*(shared / "data" / "tariffs").glob("*.json"), *(shared / "data" / "reopt").glob("*.json")]
    assert len(paths) >= 9
    for path in paths:
        for site in (Case(monthly_bills=bills()), Case(monthly_bills=bills(100, 100, 100)), hotel()):
            case = changed(with_urdb_tariff(site, path)[0], {"gas_price": gas, "gas_unit": GasUnit.KWH})
            assert list(slips(case, set(STUDIES) - {"cba"})) == [], path.name


@pytest.mark.parametrize(
    ("name", "options"),
    [("entsoe_2019_old_header.csv", {}), ("entsoe_2020.csv", {}), ("smard_2024_hourly.csv", {"column": "Deutschland"})],
)
def test_no_real_market_price_draws_a_warning(shared, name, options):
    prices = read_series(shared / "data" / "prices" / name, "buy", Case(), ImportOptions(**options)).series
    assert isinstance(prices, Series)
    for adder in (0.0, 0.1):
        assert warnings(hotel({**SPOT, **SELLS, PEAK: adder, OFF_PEAK: adder, "year_prices": YearPrices(prices)})) == ()
