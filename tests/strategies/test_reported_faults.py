"""Faults that users of similar tools have reported, beyond those in tests/engine."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import day_case, flows, one_day_case

import trigen_xl
from trigen_xl.engine.appraise import optimise, run_reference
from trigen_xl.engine.indicators import indicators_of
from trigen_xl.model.case import Case
from trigen_xl.model.demand import MonthlyBill
from trigen_xl.model.finance import Overhaul
from trigen_xl.model.names import with_values
from trigen_xl.report.sections import sections_of
from trigen_xl.report.summary import headline
from trigen_xl.technologies.technology import Status

# Each kW of engine that runs all year saves 8,760 × (0.12 − 0.04 / 0.4) = 175.2 a year, for 1,000.
THIN = {"buy": 0.12, "engine_electric_efficiency": 0.4, "engine_om_per_kwh": 0.0, "engine_cost_per_size": 1000.0}
THIN |= {"discount_rate": 0.0, "years": 15}


def test_an_overhaul_in_year_ten_reaches_the_optimiser_the_irr_and_the_payback():
    case = one_day_case(np.where(np.arange(24) < 12, 200, 100), 0, 0, **THIN)
    assert optimise(case).plant.sizes["engine"] == pytest.approx(200)  # half the year pays 1,314 for 1,000
    best = optimise(replace(case, overhauls=(Overhaul(year=10, share=0.8),)))
    assert best.plant.sizes["engine"] == pytest.approx(100)
    flows = np.array([-100_000, *[17_520] * 15]) - 80_000 * (np.arange(16) == 10)
    assert best.cash.net == pytest.approx(flows)
    assert flows @ (1 + best.cash.irr.value) ** -np.arange(16.0) == pytest.approx(0, abs=1)
    assert best.cash.payback_years == pytest.approx(180_000 / 17_520)  # not 5.7: the overhaul takes it back


def test_boiler_heat_emits_by_its_fuel():
    case = one_day_case(0, 800 / 8760, 0, boiler_efficiency=0.8, engine_status=Status.ABSENT, gas_co2_kg_per_kwh=0.2)
    assert indicators_of(optimise(case)).reference_co2_kg == pytest.approx(1000 * 0.2)


def test_very_dear_gas_is_said_in_words():
    assert headline(optimise(one_day_case(100, 200, 50, gas_price=1.0)))[0].startswith("Build nothing")


def test_only_what_is_generated_is_exported_at_a_negative_price():
    values = {"engine_status": Status.FIXED, "engine_size": 1000.0, "gas_price": 0.01}
    run = flows(optimise(one_day_case(100, 0, 0, buy=-0.05, sell=0.08, **values)).plant)
    assert pytest.approx(np.tile([900, 0], (len(run.export_kw), 1))) == np.array([run.export_kw, run.import_kw]).T


def test_the_optimum_sheet_shows_the_co2_saved():
    values = {"engine_heat_efficiency": 0.4, "boiler_efficiency": 0.8, **THIN}
    results = trigen_xl.solve(day_case(100, 100, 0, **values), studies="optimum")
    table = next(item for item in sections_of(results)["Optimum"].items if item.key == "footprint")
    assert table.records[2][2] == pytest.approx(8.76 * (250 * 0.202 - 100 * 0.4 - 125 * 0.202))


def test_bills_split_by_the_base_load_are_what_todays_plant_draws():
    days = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    kwh = 100.0 * days + [900, 700, 300, 0, 100, 500, 800, 800, 200, 0, 400, 900]
    case = Case(monthly_bills=tuple(MonthlyBill(month=at + 1, electricity_kwh=kwh[at]) for at in range(12)))
    values = {"demand_split_electricity_bills": True, "boiler_status": Status.ABSENT, "coil_efficiency": 0.8}
    values |= {"heat_pump_status": Status.EXISTING, "chiller_parasitic": 0.05}
    today = run_reference(with_values(case, values))
    assert today.bill.import_kwh == pytest.approx(kwh)
    assert flows(today).heat_pump_kw.any() and flows(today).chiller_kw.any()
