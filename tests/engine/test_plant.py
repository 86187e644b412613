"""Dispatch and sizing against hand calculations, brute force and the plain LP."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import day_case, flows, year_case

from trigen_xl.engine.appraise import optimise
from trigen_xl.model.candidates import candidates
from trigen_xl.model.equipment import Outage
from trigen_xl.model.finance import Overhaul
from trigen_xl.model.messages import InputError, ShortfallError
from trigen_xl.model.names import with_values
from trigen_xl.model.tariff import Block, HeatingValue
from trigen_xl.studies import optimum
from trigen_xl.technologies.technology import Status


def fixed_engine(kw, **more):
    return {"engine_status": Status.FIXED, "engine_size": kw, **more}


def test_a_flat_load_gives_the_hand_calculated_npv():
    best = optimise(day_case(100, 200, 0, buy=0.2))
    saving = 8760 * 100 * (0.2 - 0.015 - 0.04 / 0.37 + 0.45 / 0.37 * 0.04 / 0.85)
    assert best.plant.sizes["engine"] == pytest.approx(100)
    assert best.npv == pytest.approx(saving * (1 - 1.08**-15) / 0.08 - 150_000)


def test_very_dear_gas_builds_nothing():
    best = optimise(day_case(100, 200, 50, gas_price=1.0))
    assert (best.builds, best.npv) == (False, 0)


def test_a_shortfall_names_carrier_time_and_size():
    heat = np.where(np.arange(24) == 7, 1000, 500)
    with pytest.raises(ShortfallError, match=r"heat demand: 200 kW short in month \d+, Day at 07:00"):
        optimise(day_case(100, heat, 0, boiler_size=800.0, engine_status=Status.ABSENT))


def test_gas_billed_on_hhv():
    values = fixed_engine(100.0, engine_electric_efficiency=0.4, gas_basis=HeatingValue.HHV)
    best = optimise(day_case(100, 0, 0, buy=1.0, **values))
    assert best.plant.gas_bill.billed_units.sum() / 876_000 == pytest.approx(2.77)


def test_absorption_runs_without_a_heat_load_and_draws_its_own_electricity():
    values = {"chiller_status": Status.ABSENT, "reference_chiller_cop": 1.0, "absorption_parasitic": 1 / 14.1}
    dispatch = flows(optimise(day_case(100, 0, 141, buy=0.3, **values)).plant)
    assert dispatch.absorption_kw == pytest.approx(141)
    assert dispatch.import_kw + dispatch.engine_kw == pytest.approx(110)


def test_export_that_always_pays_needs_a_limit_which_then_binds():
    with pytest.raises(InputError, match="export limit"):
        optimise(day_case(100, 0, 0, sell=1.0, buy=1.0))
    best = optimise(day_case(100, 0, 0, sell=1.0, buy=1.0, export_limit_kw=100.0))
    assert best.plant.dispatch.export_kw == pytest.approx(100)
    assert any("binding" in note for note in best.notes)


def test_negative_prices_do_not_buy_in_order_to_sell():
    best = optimise(day_case(100, 0, 0, buy=-0.05, sell=0.08, **fixed_engine(150.0)))
    assert best.plant.dispatch.import_kw == pytest.approx(100)
    assert best.npv == pytest.approx(best.proof.solver_npv)


@pytest.mark.parametrize(("count", "output_kw"), [(2, 150), (1, 0)])
def test_minimum_load(count, output_kw):
    values = fixed_engine(400.0, engine_count=count, engine_min_load=0.5, export_allowed=False)
    assert flows(optimise(day_case(150, 0, 0, buy=0.5, **values)).plant).engine_kw == pytest.approx(output_kw)


def test_a_store_is_no_heat_dump():
    store = {"heat_store_status": Status.FIXED, "heat_store_size": 100.0, "heat_store_loss_per_hour": 0.01}
    best = optimise(day_case(100, 0, 0, buy=1.0, **fixed_engine(100.0, dump_allowed=False), **store))
    assert flows(best.plant).engine_heat_kw.mean() <= 1.0 + 1e-6


def test_part_load_dispatch_matches_brute_force():
    random = np.random.default_rng(1)
    power, heat = random.uniform(5, 60, 24), random.uniform(0, 80, 24)
    electric, thermal = (-0.086, 0.1914, 0.2618), (0.0375, -0.0525, 0.498)
    values = fixed_engine(50.0, engine_curve=electric, engine_heat_curve=thermal, engine_min_load=0.3)
    case = day_case(power, heat, 0, buy=0.12, sell=0.03, absorption_status=Status.ABSENT, **values)
    best = optimise(replace(case, typical_days=(replace(case.typical_days[0], months=(1,)),)))
    load = np.append(0, np.linspace(0.3, 1, 20_001))[:, None]
    fuel = 50 * load / np.polyval(electric, load)
    gas = fuel + (heat - fuel * np.polyval(thermal, load)).clip(0) / 0.85
    net = power - 50 * load
    cost = 0.04 * gas + 0.015 * 50 * load + np.where(net > 0, 0.12, 0.03) * net
    assert best.plant.first_year_cost == pytest.approx(365 * cost.min(axis=0).sum(), rel=1e-3)


def test_the_dear_first_block_fills_first_in_the_optimiser():
    case = day_case(100, 0, 0, buy=0.3, **fixed_engine(100.0))
    best = optimise(replace(case, blocks=(Block(name="All", above=60_000, price=0.01),)))
    assert flows(best.plant).engine_kw == pytest.approx(100)
    assert best.npv == pytest.approx(best.proof.solver_npv)


def test_outages_ramps_and_starts():
    power = np.where(np.arange(24) < 12, 100, 0)
    ramped = optimise(day_case(power, 0, 0, buy=1.0, **fixed_engine(100.0, engine_ramp_per_hour=0.25)))
    assert abs(np.diff(flows(ramped.plant).engine_kw[:24])).max() == pytest.approx(25)
    values = fixed_engine(100.0, engine_min_load=0.5, engine_start_cost=10.0, export_allowed=False)
    started = optimise(day_case(power, 0, 0, buy=1.0, **values))
    assert started.plant.costs["om"][0] == pytest.approx(365 * (10 + 1200 * 0.015))
    case = replace(year_case(100, buy=1.0, **fixed_engine(100.0)), outages=(Outage(month=2, day=3, hours=48),))
    assert np.flatnonzero(flows(optimise(case).plant).engine_kw == 0).tolist() == list(range(33 * 24, 35 * 24))


@pytest.mark.parametrize("seed", range(4))
def test_balances_close_and_the_solver_sees_the_cash_flow(seed):
    random = np.random.default_rng(seed)
    values = {f"{unit}_status": Status.SIZED for unit in ("heat_store", "cold_store", "heat_pump", "electric_boiler")}
    values |= {"escalation_gas": random.uniform(0, 0.05), "income_tax": 0.25, "depreciation_years": 7, "salvage": 0.1}
    values |= {"coil_efficiency": 0.9, "engine_parasitic": 0.03, "engine_fixed_cost": 2e4, "other_investment": 1e4}
    values |= {"search_redispatch_years": seed == 1, "years": 10, "carbon_price_per_t": 20.0}
    case = day_case(*random.uniform(50, 400, (3, 24)), buy=random.uniform(0.15, 0.3), **values)
    case = with_values(case, {"demand_charges[1].price_per_kw": 9.0, "tariffs[1].tax_rates": (0.1,)})
    best = optimise(replace(case, overhauls=(Overhaul(year=6, share=0.3),)))
    d, site = flows(best.plant), best.timeline
    drawn = d.parasitic_kw + d.chiller_input_kw + d.heat_pump_input_kw + d.electric_boiler_input_kw
    assert d.import_kw + d.engine_kw - d.export_kw - drawn == pytest.approx(site.electricity_kw)
    made = d.engine_heat_kw + d.boiler_kw + d.heat_pump_kw + d.electric_boiler_kw
    assert made - d.absorption_input_kw - d.dump_kw - d.heat_store_kw == pytest.approx(site.heat_kw / 0.9)
    assert d.absorption_kw + d.chiller_kw - d.cold_store_kw == pytest.approx(site.cooling_kw)
    assert best.builds
    assert best.npv == pytest.approx(best.proof.solver_npv)


def test_the_best_ticked_catalogue_entry_is_chosen():
    case = day_case(400, 500, 0, buy=0.25, export_allowed=False)
    ticked = replace(case, catalogue=tuple(replace(entry, use=index < 3) for index, entry in enumerate(case.catalogue)))
    result = optimum.run(ticked)
    assert len(result.ranking) == 3
    assert result.appraisal.npv == pytest.approx(max(optimise(one).npv for _, one in candidates(ticked)))


def test_the_eu_test_as_a_constraint_limits_dumping():
    best = optimise(day_case(100, 38, 0, buy=0.5, require_high_efficiency=True))
    # (electricity + 38 kW of heat) / fuel = 0.75, with fuel = electricity / 0.37
    assert best.plant.sizes["engine"] == pytest.approx(38 / (0.75 / 0.37 - 1), rel=1e-4)
