"""Each kind of equipment input, through the optimiser, against a hand calculation."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import day_case, flows, one_day_case

from trigen_xl.engine.appraise import optimise
from trigen_xl.model.equipment import LoadPoint, PricePoint
from trigen_xl.model.validate import problems_of
from trigen_xl.technologies.technology import Status
from trigen_xl.technologies.thermal_store import StoreMeasure

DAY = np.arange(24) < 12
# Over its life, each kW of engine that runs all year saves 10 × 8,760 × (0.12 − 0.04 / 0.4) = 1,752.
PLAIN = {"buy": 0.12, "engine_electric_efficiency": 0.4, "engine_heat_efficiency": 0.4, "engine_om_per_kwh": 0.0}
PLAIN |= {"engine_cost_per_size": 1000.0, "discount_rate": 0.0, "years": 10, "boiler_efficiency": 0.8}
FIXED = PLAIN | {"engine_status": Status.FIXED, "engine_size": 100.0, "buy": 0.5}


@pytest.mark.parametrize(("fixed_cost", "npv"), [(75_000.0, 200), (76_000.0, 0)])
def test_a_fixed_cost_decides_whether_to_install(fixed_cost, npv):
    best = optimise(one_day_case(100, 0, 0, engine_fixed_cost=fixed_cost, **PLAIN))
    assert (best.npv, best.builds) == (pytest.approx(npv, abs=1), npv > 0)


def test_a_power_law_and_salvage():
    values = PLAIN | {"engine_cost_per_size": 3000.0, "engine_cost_exponent": 0.78, "salvage": 0.2}
    assert optimise(one_day_case(100, 0, 0, **values)).npv == pytest.approx(175_200 - 0.8 * 3000 * 100**0.78, rel=1e-4)


def test_price_points_are_interpolated_and_extrapolated():
    points = tuple(PricePoint(size=size, cost=cost) for size, cost in ((20.0, 60e3), (50.0, 90e3), (80.0, 105e3)))
    best = optimise(replace(one_day_case(np.where(DAY, 150, 100), 0, 0, **PLAIN), price_points=points))
    assert (best.plant.sizes["engine"], best.cash.investment) == pytest.approx((150, 105e3 + 70 * 500))


def test_datasheet_points_give_the_fuel_and_heat_at_part_load():
    points = (
        LoadPoint(load=0.5, efficiency=0.3, heat_efficiency=0.55),
        LoadPoint(load=1.0, efficiency=0.4, heat_efficiency=0.45),
    )
    case = one_day_case(75, 500, 0, engine_min_load=0.5, export_allowed=False, engine_exchanger_efficiency=0.9, **FIXED)
    run = flows(optimise(replace(case, load_points=points)).plant)
    assert (run.engine_input_kw[0], run.engine_heat_kw[0]) == pytest.approx((75 / 0.35, 75 / 0.35 * 0.45), rel=1e-3)


def test_the_misprinted_chiller_curve_is_refused():
    case = day_case(100, 0, 50, absorption_curve=(-0.2361, 1.376, -0.7656), absorption_min_load=0.3)
    assert ["not positive at 62% load" in problem.message for problem in problems_of(case, ["optimum"])] == [True]


@pytest.mark.parametrize(("engine_only", "absorbed"), [(True, 0.72 * 60), (False, 200)])
def test_absorption_fed_by_the_engine_alone(engine_only, absorbed):
    values = {"absorption_status": Status.FIXED, "absorption_size": 200.0, "absorption_engine_only": engine_only}
    case = one_day_case(300, 0, 200, absorption_engine_heat_share=0.6, **values, **FIXED)
    assert flows(optimise(case).plant).absorption_kw == pytest.approx(absorbed)


def test_a_store_in_cubic_metres_holds_the_heat_of_its_water():
    values = {"heat_store_status": Status.FIXED, "heat_store_measure": StoreMeasure.M3, "heat_store_size": 10.0}
    values |= {"heat_store_warm_c": 90.0, "heat_store_cool_c": 60.0, "heat_store_loss_per_hour": 0.0}
    best = optimise(one_day_case(100, np.where(DAY, 0, 200), 0, **values, **FIXED))
    assert flows(best.plant).boiler_kw[:24].sum() == pytest.approx(1200 - 10_000 * 4.187 * 30 / 3600, rel=1e-3)
    assert best.equipment_cost["heat_store"] == pytest.approx(10 * 20)


def test_a_cold_store_lets_a_small_chiller_meet_the_peak():
    values = {"engine_status": Status.ABSENT, "absorption_status": Status.ABSENT, "reference_chiller_cop": 1.0}
    values |= {"chiller_status": Status.SIZED, "cold_store_status": Status.SIZED, "cold_store_cost_per_size": 10.0}
    best = optimise(one_day_case(0, 0, np.where(DAY, 100, 0), cold_store_loss_per_hour=0.0, **values))
    assert (best.plant.sizes["chiller"], best.plant.sizes["cold_store"]) == pytest.approx((50, 600), rel=1e-4)
