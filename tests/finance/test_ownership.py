"""The site and a service company, by hand. All inputs are synthetic."""

import json

import numpy as np
import pytest
from open_plants import random_plant
from small_cases import day_case

import trigen_xl
from trigen_xl.model.names import with_values
from trigen_xl.report import ownership as report
from trigen_xl.technologies.technology import Status

HOURS, ANNUITY = 8760, 1 / 1.1 + 1 / 1.1**2
# At full load the engine burns 250 kW for 100 kW of electricity and 100 kW of heat. A kWh of boiler heat costs 0.05.
TERMS = {
    "engine_status": Status.FIXED,
    "engine_size": 100.0,
    "engine_cost_per_size": 1000.0,
    "engine_electric_efficiency": 0.4,
    "engine_heat_efficiency": 0.4,
    "engine_om_per_kwh": 0.01,
    "boiler_efficiency": 0.8,
    "absorption_status": Status.ABSENT,
    "gas_price": 0.04,
    "discount_rate": 0.1,
    "years": 2,
}
RUNNING = (250 * 0.04 + 100 * 0.01) * HOURS


def solved(case):
    return trigen_xl.solve(case, studies=["ownership"]).ownership


def site(power=150, heat=200, cold=0, sell=0.0, **values):
    return day_case(power, heat, cold, buy=0.2, sell=sell, **TERMS | values)


def test_a_discount_shares_out_the_saving():
    found = solved(site(ownership_heat_discount=0.2))
    paid = (100 * 0.18 + 100 * 0.04) * HOURS
    assert found.company.npv == pytest.approx(-100_000 + (paid - RUNNING) * ANNUITY)
    assert found.site.npv == pytest.approx((100 * 0.02 + 100 * 0.01) * HOURS * ANNUITY)
    assert found.site_owns.npv == pytest.approx(found.site.npv + found.company.npv)
    power, heat = found.sales
    needed = RUNNING + 100_000 / ANNUITY  # a year
    assert (power.kwh, power.cost_today, heat.cost_today) == pytest.approx((100 * HOURS, 0.2, 0.05))
    assert power.company_break_even == pytest.approx(needed / (100 * HOURS) - 0.04)
    assert (power.site_break_even, heat.site_break_even) == pytest.approx((0.21, 0.07))
    assert found.discounts.company_break_even == pytest.approx(1 - needed / (25 * HOURS))
    assert found.discounts.site_break_even == pytest.approx(0, abs=1e-9)


def test_typed_prices_a_fee_and_the_companys_own_rate_and_tax():
    contract = {"electricity_price": 0.15, "heat_price": 0.03, "fee_per_year": 5000.0, "price_growth": 0.1}
    contract |= {"discount_rate": 0.2, "income_tax": 0.25}
    finance = {"depreciation_years": 2, "grant": 10_000.0, "avoided_investment": 7000.0}
    found = solved(site(**{f"ownership_{name}": value for name, value in contract.items()}, **finance))
    paid = (18 * HOURS + 5000) * np.array([1, 1.1])
    after_tax = 0.75 * (paid - RUNNING) + 0.25 * 45_000
    assert found.company.net == pytest.approx([-90_000, *after_tax])
    assert found.company.npv == pytest.approx(-90_000 + after_tax[0] / 1.2 + after_tax[1] / 1.44)
    assert found.site.net == pytest.approx([7000, *(25 * HOURS - paid)])


def test_export_is_the_companys_and_dumped_heat_is_not_sold():
    found = solved(site(power=60, heat=30, sell=0.15, escalation_gas=0.5, search_year_by_year=False, years=1))
    assert [one.kwh for one in found.sales] == pytest.approx([60 * HOURS, 30 * HOURS])
    assert found.company.net[1] == pytest.approx((60 * 0.18 + 30 * 0.045 + 40 * 0.15) * HOURS - RUNNING)


def test_a_discounted_price_follows_todays_cost():
    found = solved(site(escalation_gas=0.2))
    assert found.payments[1:] == pytest.approx([(18 + 4.5) * HOURS, (18 + 4.5 * 1.2) * HOURS])


def test_the_company_sells_less_while_its_engine_is_down_and_pays_for_its_running_hours():
    found = solved(site(engine_availability=0.9, engine_om_per_running_hour=2.0))
    assert [one.kwh for one in found.sales] == pytest.approx([90 * HOURS] * 2, rel=1e-3)
    assert found.site.net[1] == pytest.approx(90 * (0.02 + 0.005) * HOURS)


def test_a_heat_pump_buys_its_electricity_from_the_site():
    pump = {"heat_pump_status": Status.FIXED, "heat_pump_size": 100.0, "heat_pump_cop": 5.0}
    found = solved(site(engine_status=Status.ABSENT, engine_size=None, **pump))
    assert [one.carrier for one in found.sales] == ["heat"]
    assert found.payments[1] == pytest.approx((100 * 0.045 - 20 * 0.2) * HOURS)
    assert found.site.net[1] == pytest.approx(100 * 0.005 * HOURS)


def test_engine_heat_that_drives_the_new_chiller_is_sold_as_cold():
    chiller = {"absorption_status": Status.FIXED, "absorption_size": 35.0, "absorption_cop": 0.7, "chiller_cop": 4.0}
    found = solved(site(heat=50, cold=35, **chiller))
    assert {one.carrier: (one.kwh / HOURS, one.cost_today) for one in found.sales} == {
        "electricity": pytest.approx((100, 0.2)),
        "heat": pytest.approx((50, 0.05)),
        "cooling": pytest.approx((35, 0.05)),
    }


@pytest.mark.parametrize("seed", range(4))
def test_any_plants_npvs_add_up_and_are_zero_at_their_break_even(seed):
    case = random_plant(seed, without=("cut", "growth", "battery"))
    case = with_values(case, {"income_tax": 0.3, "depreciation_years": 5, "avoided_investment": 9000.0})
    case = with_values(case, {"typical_days[1].months": tuple(range(1, 13))})
    results = trigen_xl.solve(case, studies=["ownership"])
    found = results.ownership
    assert found.site.npv + found.company.npv == pytest.approx(results.optimum.appraisal.npv)
    assert json.loads(json.dumps(results.to_json()))["ownership"]["company"]["npv"] == found.company.npv
    sale = found.sales[0]
    at_its_price = solved(with_values(case, {f"ownership_{sale.carrier}_price": sale.site_break_even}))
    assert at_its_price.site.npv == pytest.approx(0, abs=1e-3)
    most = found.discounts.company_break_even
    at_its_discount = solved(with_values(case, {f"ownership_{one.carrier}_discount": most for one in found.sales}))
    assert at_its_discount.company.npv == pytest.approx(0, abs=1e-3)


def test_the_verdict_says_whether_any_discount_suits_both():
    for cost, words in ((1000.0, "Both gain at a discount off today's costs between 0.0% and 29.7%."), (3000.0, "No")):
        case = site(engine_cost_per_size=cost)
        assert f". {words}" in report.headline(case, solved(case))
    case = site(engine_status=Status.SIZED, engine_size=None, engine_cost_per_size=9000.0)
    assert "builds nothing" in report.section(case, solved(case)).items[0].lines[0]


def test_a_price_is_asked_for_where_today_has_no_cost():
    old = {"engine2_status": Status.EXISTING, "engine2_size": 100.0, "engine2_electric_efficiency": 0.3}
    with pytest.raises(trigen_xl.InputError, match="ownership_heat_price.*Give the contract's price"):
        solved(site(power=300, heat=50, **old))
