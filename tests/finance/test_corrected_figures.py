"""Every indicator that is printed, by hand, on a plant with gas and electric units; and what a verdict may claim."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from small_cases import NEVER_STOPPING, NO_HURRY, day_case, year_case

import trigen_xl
from trigen_xl.engine.appraise import appraise, optimise
from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, DemandForm, YearDemand
from trigen_xl.model.equipment import Outage
from trigen_xl.model.names import with_values
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import Band, Tariff
from trigen_xl.report.checks import failures
from trigen_xl.report.sections import sections_of
from trigen_xl.studies import grid
from trigen_xl.technologies.technology import Status

ANNUITY = sum(1.08**-year for year in range(1, 16))


def solved(case, *more):
    return trigen_xl.solve(case, studies=["optimum", *more])


def item(results, sheet, key):
    return next(one for one in sections_of(results)[sheet].items if one.key == key)


def figures(results, sheet, key, record=0):
    table = item(results, sheet, key)
    return {str(field.label): value for field, value in zip(table.fields, table.records[record], strict=True)}


@pytest.fixture(scope="module")
def mixed():
    """In every hour, against 300 kW of electricity, 200 of heat and 100 of cooling:

    engine      250 gas → 100 electricity + 125 heat
    heat pump    10 electricity → 40 heat
    boiler       43.75 gas → 35 heat
    chiller      25 electricity → 100 cold
    grid        235 bought; today 325, with 250 of gas for the boiler
    """
    values = {"engine_status": Status.FIXED, "engine_size": 100.0, "engine_cost_per_size": 1000.0}
    values |= {"engine_electric_efficiency": 0.4, "engine_heat_efficiency": 0.5, "engine_om_per_kwh": 0.01}
    values |= {"heat_pump_status": Status.FIXED, "heat_pump_size": 40.0, "heat_pump_cost_per_size": 500.0}
    values |= {"heat_pump_cop": 4.0, "boiler_efficiency": 0.8, "chiller_cop": 4.0, "absorption_status": Status.ABSENT}
    values |= {"gas_co2_kg_per_kwh": 0.2, "grid_co2_kg_per_kwh": 0.5}
    return solved(day_case(300, 200, 100, buy=0.16, **values), "grid")


def test_the_indicators_by_hand(mixed):
    hourly_cost, primary, today_primary = 235 * 0.16 + 293.75 * 0.04 + 1.0, 293.75 + 2.5 * 235, 250 + 2.5 * 325
    separate = 100 / (0.53 * 0.914) + 125 / 0.92
    assert figures(mixed, "Optimum", "indicators") == pytest.approx(
        {
            "Figure": "Value",
            "Spark spread": 0.16 / (0.04 / 0.4),
            "Primary energy saved": 8760 * (today_primary - primary),
            "Site's energy saving, export credited": 1 - primary / today_primary,
            "Site's energy saving, export not credited": 1 - primary / today_primary,
            "Grid dependence": 235 / 325,
            "Primary energy ratio": (100 + 125 + 35) / 293.75,  # with the electric units' output it would be 1.36
            "Levelised cost of energy": (120_000 / ANNUITY + 8760 * hourly_cost) / (8760 * 600),
            "Engine: overall efficiency": 0.9,
            "EU split: CHP electricity": 876_000,
            "EU split: other electricity": 0,
            "EU split: CHP fuel": 2_190_000,
            "EU split: other fuel": 0,
            "EU split: PES of the CHP part": 1 - 250 / separate,
            "Fuel saved by the CHP part": 8760 * (separate - 250),
            "Fuel saved by the whole plant": 8760 * (separate - 250),
            "Time steps in the year": 288,
        }
    )


def test_the_key_figures_by_hand(mixed):
    before, after = 8760 * (325 * 0.16 + 250 * 0.04), 8760 * (235 * 0.16 + 293.75 * 0.04 + 1.0)
    saving, found = before - after, figures(mixed, "Summary", "figures")
    assert found["NPV"] == pytest.approx(ANNUITY * saving - 120_000)
    assert found["Simple payback"] == pytest.approx(120_000 / saving)
    assert found["Discounted payback"] == pytest.approx(1 + (120_000 - saving / 1.08) / (saving / 1.08**2))
    assert sum(saving / (1 + found["IRR"]) ** year for year in range(1, 16)) == pytest.approx(120_000)
    assert found["Saving in year 1"] == pytest.approx(saving)
    co2_t, today_t = 8.76 * (0.2 * 293.75 + 0.5 * 235), 8.76 * (0.2 * 250 + 0.5 * 325)
    assert found["CO₂ saved"] == pytest.approx(today_t - co2_t)
    emitted = [figures(mixed, "Optimum", "footprint", side)["CO₂ emitted"] for side in (0, 1)]
    assert emitted == pytest.approx([today_t, co2_t])
    answer = mixed.to_json()["optimum"]
    assert (answer["co2_t"], answer["reference_co2_t"]) == pytest.approx((co2_t, today_t))
    assert (answer["irr"], answer["payback_years"]) == pytest.approx((found["IRR"], 120_000 / saving))


def test_a_grid_cell_has_the_optimums_indicators(mixed):
    cell = next(cell for cell in mixed.grid_study.cells if (cell.discount_rate, cell.exchange_rate) == (0.08, 1.0))
    shown = mixed.optimum.indicators
    assert (cell.lcoe, cell.primary_energy_ratio) == pytest.approx((shown.lcoe_per_kwh, shown.primary_energy_ratio))


def test_the_summary_says_what_the_engine_adds_to_the_heat_pump(mixed):
    alone = ANNUITY * 8760 * (40 / 0.8 * 0.04 - 10 * 0.16) - 20_000
    assert mixed.optimum.without_engine.npv == pytest.approx(alone)
    adds = mixed.optimum.appraisal.npv - alone
    assert any(
        f"adds $ {adds:,.0f}" in line and f"{alone:,.0f}" in line for line in item(mixed, "Summary", "verdict").lines
    )


def test_cold_from_a_heat_pumps_heat_is_not_credited_to_the_fuel():
    """The boiler gives 100 of the 200 kW of heat, so half of the chiller's 100 in and 70 out are the fuel's."""
    values = {"engine_status": Status.ABSENT, "chiller_status": Status.ABSENT, "reference_chiller_cop": 3.0}
    values |= {"absorption_status": Status.PEAK, "absorption_cop": 0.7, "boiler_efficiency": 0.8}
    values |= {"heat_pump_status": Status.FIXED, "heat_pump_size": 100.0}
    ratio = solved(day_case(0, 100, 70, **values)).optimum.indicators.primary_energy_ratio
    assert ratio == pytest.approx((100 - 50 + 35) / 125)


def building(shared, name):
    with (shared / "data" / "buildings" / f"{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    starts = np.array([row["time"] for row in rows], dtype="datetime64[m]")
    loads = [Series(starts, np.array([float(row[name]) for row in rows])) for name in vars(YearDemand())]
    case = Case(demand=Demand(form=DemandForm.FULL_YEAR), year_demand=YearDemand(*loads))
    return with_values(case, {"search_seconds": NO_HURRY, **NEVER_STOPPING})


def test_the_primary_energy_ratio_of_a_hotel_with_electric_chillers(shared):
    assert solved(building(shared, "Miami_LargeHotel")).optimum.indicators.primary_energy_ratio == pytest.approx(
        0.755, abs=1e-3
    )


CHEAPER_WITH_THE_PLANT = {
    "gas": {"gas_plant_price": 0.03},
    "tariff": {"plant_tariff": "Cogeneration"},
}


def unprofitable(**values):
    """An engine never runs here. With a plant, the site's gas or its electricity would cost 1 less an hour."""
    case = day_case(100, 80, 0, buy=0.05, boiler_efficiency=0.8, absorption_status=Status.ABSENT, **values)
    bands = (
        Band(tariff="Flat", name="All", price_per_kwh=0.05),
        Band(tariff="Cogeneration", name="All", price_per_kwh=0.04),
    )
    return with_values(
        replace(case, tariffs=(*case.tariffs, Tariff(name="Cogeneration")), bands=bands), {"engine_om_per_kwh": 0.1}
    )


@pytest.mark.parametrize("prices", CHEAPER_WITH_THE_PLANT.values(), ids=CHEAPER_WITH_THE_PLANT)
def test_prices_that_come_with_the_plant_count_only_if_it_is_built(prices):
    case, gain = unprofitable(**prices), ANNUITY * 8760
    best = optimise(case)
    assert (best.builds, best.npv) == (False, 0)
    assert any(f"{gain:,.0f}" in note and "smallest size" in note for note in best.notes)
    assert appraise(case, {"engine": 0.0, "boiler": np.inf, "chiller": np.inf}).npv == pytest.approx(0, abs=1e-6)
    assert [cell.npv for cell in grid.run(case).cells] == pytest.approx([0] * 49, abs=1e-6)
    for offer in ({"engine_min_size": 20.0}, {"engine_sizes": (0.0, 20.0, 30.0)}):
        best = optimise(with_values(case, offer))
        assert (best.plant.sizes["engine"], best.npv) == pytest.approx((20, gain - 20 * 1500))
        assert best.proof.solver_npv == pytest.approx(best.npv)
        cells = grid.run(with_values(case, {**offer, "grid_discount_rates": (0.08,)})).cells
        assert cells[0].npv == pytest.approx(best.npv)
    assert optimise(with_values(case, {"engine_min_size": 60.0})).npv == 0


def test_a_dearer_price_with_the_plant_is_not_charged_for_changes_that_build_nothing():
    case = unprofitable(gas_plant_price=0.09, reference_boiler_efficiency=0.5)
    assert optimise(case).npv == pytest.approx(ANNUITY * 8760 * 0.04 * (160 - 100))


@pytest.mark.parametrize("lump_sum", ["grant", "avoided_investment"])
def test_a_lump_sum_that_only_a_token_would_earn_asks_for_the_smallest_size(lump_sum):
    case = unprofitable(**{lump_sum: 150_000.0})
    with pytest.raises(trigen_xl.InputError, match="smallest size that earns it") as refused:
        solved(case)
    assert refused.value.problems[0].name == "engine_min_size"
    assert solved(with_values(case, {"engine_min_size": 50.0})).optimum.appraisal.npv == pytest.approx(75_000)
    assert solved(with_values(case, {"engine_min_size": 101.0})).optimum.appraisal.npv == 0


def test_the_chosen_plant_stops_in_the_years_in_which_gas_has_become_too_dear():
    values = {"engine_status": Status.FIXED, "engine_size": 100.0, "engine_electric_efficiency": 0.4}
    case = day_case(100, 0, 0, buy=0.15, escalation_gas=0.05, absorption_status=Status.ABSENT, **values)
    margins = 876_000 * (0.15 - 0.015 - 0.1 * 1.05 ** np.arange(15)) * 1.08 ** -np.arange(1, 16)
    found = solved(case)
    assert found.optimum.appraisal.npv == pytest.approx(margins.clip(0).sum() - 150_000)
    assert "year by year" in found.to_json()["optimum"]["gap_covers"] and not failures(found)
    repeated = solved(with_values(case, {"search_year_by_year": False})).optimum
    assert repeated.appraisal.npv == pytest.approx(max(margins.sum(), 0) - 150_000)
    assert any(note.startswith("The gap covers only plans that repeat one year") for note in repeated.notes)


def test_a_hotel_whose_gas_grows_dearer_earns_what_a_search_of_every_year_finds(shared):
    values = {"escalation_gas": 0.02, "years": 20, "discount_rate": 0.06}
    stops = Outage(month=4, day=10, hours=72), Outage(month=10, day=9, hours=120)
    case = replace(with_values(building(shared, "Chicago_LargeHotel"), values), outages=stops)
    assert optimise(with_values(case, {"search_year_by_year": False})).npv == pytest.approx(356_074, rel=1e-5)
    assert optimise(case).npv == pytest.approx(367_726, rel=2e-4)


def test_a_rise_in_co2_is_said_in_words():
    values = {"engine_status": Status.FIXED, "engine_size": 100.0, "engine_electric_efficiency": 0.4}
    found = solved(year_case(100, buy=0.3, grid_co2_kg_per_kwh=0.1, gas_co2_kg_per_kwh=0.2, **values))
    words = "The plant raises the site's CO₂, by 350 t a year."  # 876 MWh × (0.2 / 0.4 − 0.1)
    assert words in item(found, "Summary", "verdict").lines and words in item(found, "Summary", "notes").lines


def test_the_demos_verdicts_say_what_is_built_without_an_engine():
    found = trigen_xl.solve(trigen_xl.example("hospital"), studies=["optimum", "grid"])
    without = sum(cell.npv > 0 and not cell.engine_kw for cell in found.grid_study.cells)
    (headline,) = item(found, "NPV grid", "verdict").lines
    assert (
        without > 0 and f"In {without} of those it has no new engine, only: gas boiler, absorption chiller." in headline
    )
    no_engine = optimise(with_values(found.case, {"engine_sizes": (0.0,)})).npv
    assert any(f"without one has R$ {no_engine:,.0f}" in line for line in item(found, "Summary", "verdict").lines)
