"""Mostly on a synthetic site whose NPV has a closed form.

A 100 kW engine of 40 % and 40 % runs all year under a flat load, so each of its kWh saves 0.20 of
electricity and 1 / 0.8 kWh of boiler gas, and burns 2.5 kWh, with gas at 0.04.
"""

import json
from dataclasses import replace
from statistics import NormalDist
from types import SimpleNamespace

import numpy as np
import pytest
from small_cases import NO_HURRY

from trigen_xl.engine.appraise import appraise, optimise, run_reference
from trigen_xl.engine.indicators import indicators_of
from trigen_xl.engine.site import site_of
from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, DemandForm, MonthlyBill, TypicalDay, TypicalHour
from trigen_xl.model.finance import Finance
from trigen_xl.model.names import with_values
from trigen_xl.model.studies import Search
from trigen_xl.model.tariff import Band
from trigen_xl.model.uncertainty import Distribution, Risk, RiskInput, ScenarioChange, SensitivityInput
from trigen_xl.model.uncertainty import EstimationError as Error
from trigen_xl.studies import risk, scenarios, sensitivity
from trigen_xl.studies.estimation_errors import SHAPES, Scenario, realise
from trigen_xl.technologies.absorption import Absorption
from trigen_xl.technologies.boiler import Boiler
from trigen_xl.technologies.engine import Engine
from trigen_xl.technologies.technology import Status

FLAT = Case(
    demand=Demand(form=DemandForm.TYPICAL_DAYS),
    typical_days=(TypicalDay(name="Day", days_per_year=365.0),),
    typical_hours=tuple(TypicalHour(day="Day", hour=hour, electricity_kw=100.0, heat_kw=300.0) for hour in range(24)),
    bands=(Band(name="Flat", price_per_kwh=0.2),),
    engine=Engine(status=Status.SIZED, cost_per_size=10_000.0, electric_efficiency=0.4, heat_efficiency=0.4),
    boiler=Boiler(status=Status.EXISTING, efficiency=0.8),
    absorption=Absorption(),
    finance=Finance(discount_rate=0.0, years=10),
    search=Search(seconds=NO_HURRY),
)
POWER, GAS, COST = 8_760_000 * 0.2, 8_760_000 * 1.25 * 0.04, 1e6


@pytest.fixture(scope="module")
def base():
    return optimise(FLAT)


def test_indicators(base):
    found = indicators_of(base)
    assert base.npv == pytest.approx(POWER - GAS - COST, rel=1e-4)
    assert (found.spark_spread, found.pes) == pytest.approx((2, 1 - 500 / 625), rel=1e-4)
    assert found.co2_saved_kg == pytest.approx(8760 * (100 * 0.4 - 125 * 0.202), rel=1e-4)


@pytest.mark.parametrize("reoptimise", [False, True])
def test_curves_grid_and_break_even(base, reoptimise):
    rows = (
        SensitivityInput(name="gas_price_factor", against="electricity_price_factor"),
        SensitivityInput(name="electricity_price_factor", low=0.5, up=0.1),
    )
    case = with_values(replace(FLAT, sensitivity_inputs=rows), {"sensitivity_points": 3})
    result = sensitivity.run(with_values(case, {"sensitivity_reoptimise": reoptimise}), base)
    power, gas = result.curves
    assert (power.break_even, gas.break_even) == pytest.approx(((GAS + COST) / POWER, (POWER - COST) / GAS), rel=1e-3)
    expected = np.array([[POWER * x - GAS * y - COST for x in (0.5, 1, 1.1)] for y in (0.8, 1, 1.2)])
    found = np.array([[cell.npv for cell in row] for row in result.grids[0].outcomes])
    assert found == pytest.approx(expected.clip(0) if reoptimise else expected, rel=1e-3, abs=1)
    json.dumps(result.to_json(), allow_nan=False)


PRICES = (
    RiskInput(name="gas_price_factor"),
    RiskInput(name="electricity_price_factor", follows="gas_price_factor", correlation=0.5),
)


def test_each_draws_npv_is_the_closed_form(base):
    case = replace(FLAT, risk=Risk(draws=30), risk_inputs=PRICES)
    result = risk.run(case, base)
    assert result.npvs == pytest.approx(risk.draw_inputs(case) @ (-GAS, POWER) - COST, abs=50)
    json.dumps(result.to_json(), allow_nan=False)


def test_risk_figures_and_their_errors_match_the_normal_law(base, monkeypatch):
    def closed_form(before, sizes, case, site, memory):
        npv = POWER * case.supply.electricity_price_factor - GAS * case.gas.price_factor - COST
        return SimpleNamespace(npv=npv, proof=base.proof)

    monkeypatch.setattr(risk, "appraise_held", closed_form)  # the test above shows it to be the same, and it is quick
    site = risk.site_of(FLAT)
    monkeypatch.setattr(risk, "site_of", lambda case: site)
    draws, sigma = 10_000, 0.2 / 1.96
    result = risk.run(replace(FLAT, risk=Risk(draws=draws), risk_inputs=PRICES), base)
    law = NormalDist(POWER - GAS - COST, sigma * (POWER**2 + GAS**2 - POWER * GAS) ** 0.5)
    for estimate, share in ((result.p10, 0.1), (result.p50, 0.5), (result.p90, 0.9)):
        error = (share * (1 - share) / draws) ** 0.5 / law.pdf(law.inv_cdf(share))
        assert estimate.value == pytest.approx(law.inv_cdf(share), abs=3 * error)
        assert estimate.error == pytest.approx(error, rel=0.4)
    assert result.chance_of_loss.value == pytest.approx(law.cdf(0), abs=3 * result.chance_of_loss.error)
    assert [driver.effect for driver in result.drivers] == pytest.approx([sigma * POWER, -sigma * GAS], rel=0.03)
    assert sum(result.bin_counts) == draws


def test_draws_follow_their_laws():
    rows = (
        RiskInput(name="gas_price_factor"),
        RiskInput(name="export_price_factor", distribution=Distribution.UNIFORM),
        RiskInput(name="demand_heat_scale", down=0.1, up=0.4, distribution=Distribution.TRIANGULAR),
        RiskInput(name="electricity_price_factor", follows="gas_price_factor", correlation=-0.7),
    )
    normal, uniform, triangular, follower = risk.draw_inputs(Case(risk=Risk(draws=40_000), risk_inputs=rows)).T
    assert np.mean(abs(normal - 1) < 0.2) == pytest.approx(0.95, abs=0.005)
    assert uniform.std() == pytest.approx(0.4 / 12**0.5, rel=0.01)
    assert (triangular.mean(), np.mean(triangular < 1)) == pytest.approx((1.1, 0.2), abs=0.006)
    assert np.corrcoef(normal, follower)[0, 1] == pytest.approx(-0.7, abs=0.01)


def test_draws_beyond_a_limit_or_the_plant_are_counted():
    rows = (RiskInput(name="demand_heat_scale", down=0.5, up=0.5), RiskInput(name="salvage", low=0.0, high=0.001))
    case = with_values(replace(FLAT, risk=Risk(draws=60), risk_inputs=rows), {"boiler_size": 330.0})
    result, wanted = risk.run(case, optimise(case)), risk.draw_inputs(case)
    assert result.failed == (wanted[:, 0] > 1.1).sum() > 0
    assert sum(driver.clipped for driver in result.drivers) == (wanted < 0).sum()
    assert any("have no result" in note for note in result.notes)


def test_regret_and_the_design_of_least_worst_loss():
    own = (ScenarioChange(scenario="Half", name="demand_electricity_scale", change=-0.5),)
    case = with_values(
        replace(FLAT, own_scenarios=own), {"scenarios_published": False, "scenarios_combinations": False}
    )
    base = optimise(case)
    result = scenarios.run(case, base)
    # Each kW gains 3,140 while it runs and loses 10,000 while idle: the losses are equal at 61.9 kW.
    assert (result.runs[0].figures.sizes["engine"], result.runs[0].regret) == pytest.approx((50, 500_000), rel=1e-3)
    assert 3140 * (100 - 61.95) <= result.safest.worst_loss < 3140 * 40
    assert appraise(case, result.safest.sizes).npv == pytest.approx(result.safest.base_npv)
    json.dumps(result.to_json(), allow_nan=False)


def test_every_published_scenario_runs_or_says_why_not(base):
    runs = {run.name: run for run in scenarios.run(FLAT, base).runs}
    assert len(runs) == 14
    assert runs["Fuel 25% dearer"].base_design_npv == pytest.approx(POWER - 1.25 * GAS - COST, rel=1e-3)
    assert runs["Cooling 30% less"].figures is None and "no demand" in runs["Cooling 30% less"].problem


@pytest.fixture(params=[0, 1])
def hotel(request):
    """Synthetic bills of a site heated by a heat pump."""
    kwh = np.random.default_rng(request.param).uniform(1e4, 1e5, (12, 3))
    bills = tuple(
        MonthlyBill(month=at, electricity_kwh=row[0], heat_kwh=row[1], cooling_kwh=row[2])
        for at, row in enumerate(kwh, 1)
    )
    return with_values(Case(monthly_bills=bills), {"boiler_status": Status.ABSENT, "heat_pump_status": Status.EXISTING})


def under(case, *errors):
    return realise(case, Scenario("Test", errors), [])[1]


def test_shape_errors_keep_each_days_total(hotel):
    before, after = site_of(hotel).timeline, under(hotel, *SHAPES).timeline
    for field, hour in SHAPES.values():
        old, new = (getattr(timeline, field).reshape(-1, 24) for timeline in (before, after))
        assert new.sum(axis=1) == pytest.approx(old.sum(axis=1))
        assert new[:, int(hour)].sum() > 1.2 * old[:, int(hour)].sum()


def test_less_heating_and_cooling_keep_the_billed_electricity_and_the_hot_water(hotel):
    before, after = site_of(hotel), under(hotel, Error.LESS_HEATING, Error.LESS_COOLING)
    old, new = (run_reference(hotel, site).dispatch.import_kw for site in (before, after))
    assert new == pytest.approx(old)
    assert after.timeline.cooling_kw == pytest.approx(0.7 * before.timeline.cooling_kw)
    month = before.timeline.month
    old, new = (np.bincount(month, site.timeline.heat_kw) / np.bincount(month) for site in (before, after))
    assert new - old.min() == pytest.approx(0.7 * (old - old.min()), abs=1e-9)


def test_flatter_prices_turn_3_5_into_1_7_at_the_same_mean(hotel):
    case = with_values(hotel, {"bands[Peak].price_per_kwh": 0.28})
    before, after = site_of(case), under(case, Error.FLAT_PRICES)
    old, new = (site.plant_rates.buy_per_kwh.reshape(-1, 24) for site in (before, after))
    assert new.mean(axis=1) == pytest.approx(old.mean(axis=1))
    assert new.max(axis=1) / new.min(axis=1) == pytest.approx(np.where(np.ptp(old, axis=1) > 0, 1.7, 1))
    today = run_reference(case, after)
    assert today.costs["electricity"][0] == pytest.approx(today.dispatch.import_kw @ new.ravel())
