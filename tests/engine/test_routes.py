"""Every fast route against one plain LP or MILP, on seeded random plants."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import day_case, one_day_case, year_case

from trigen_xl import example
from trigen_xl.engine.appraise import appraise, optimise, run_reference
from trigen_xl.model.names import with_values
from trigen_xl.model.tariff import Band, Block, Days, DemandCharge
from trigen_xl.solvers import search
from trigen_xl.solvers.task import Memory
from trigen_xl.studies import grid
from trigen_xl.technologies.technology import Status

LINEAR = (
    {"demand_charges[1].price_per_kw": 12.0},
    {"demand_charges[1].price_per_kw": 6.0, "tariffs[1].ratchet": 0.8, "tariffs[1].standby_per_kw": 1.0},
    {"export_allowed": False},
    {"export_limit_kw": 40.0},
    {"dump_allowed": False},
    {"heat_pump_status": Status.SIZED, "heat_pump_cost_per_size": 300.0},
    {"boiler_status": Status.SIZED, "reference_boiler_efficiency": 0.7},
    {"engine_fixed_cost": 3e4, "engine_parasitic": 0.03},
    {"engine_sizes": (0.0, 80.0, 160.0, 240.0, 400.0)},
    {"absorption_engine_only": True, "absorption_min_size": 60.0},
    {"escalation_gas": 0.03, "income_tax": 0.25},
    {"import_limit_kw": 330.0},
)
ON_OFF = (
    {"engine_min_load": 0.6},
    {"engine_min_load": 0.7, "engine_count": 2},
    {"engine_min_load": 0.5, "engine_start_cost": 8.0},
    {"engine_min_load": 0.85, "engine_curve": (-0.086, 0.1914, 0.2618)},
    {"engine_min_load": 0.5, "absorption_min_load": 0.4, "absorption_sizes": (0.0, 150.0)},
    {"tariffs[1].export_price_per_kwh": 0.11, "export_limit_kw": 60.0, "engine_max_size": 500.0},
)
COUPLING = (
    {"heat_store_status": Status.SIZED},
    {"heat_store_status": Status.SIZED, "cold_store_status": Status.SIZED, "heat_store_max_rate_kw": 70.0},
    {"engine_ramp_per_hour": 0.3},
    {"tariffs[1].minimum_per_month": 150_000.0},
)


def random_case(seed, *features):
    """One day, in two halves of the year where there are no on/off decisions to slow the oracle."""
    random = np.random.default_rng(seed)
    case = day_case(*random.uniform(20, 400, (3, 8)).repeat(3, axis=1), sell=0.03)
    bands = (
        Band(name="Day", start=480, end=1200, price_per_kwh=random.uniform(0.14, 0.3)),
        Band(name="Night", days=Days.OTHER_TIMES, price_per_kwh=random.uniform(0.05, 0.1)),
    )
    months = (1,) if any(feature in ON_OFF for feature in features) else (1, 7)
    case = replace(case, bands=bands, typical_days=(replace(case.typical_days[0], months=months),))
    for feature in (*(LINEAR[at] for at in random.choice(len(LINEAR), 3, replace=False)), *features):
        case = with_values(case, feature)
    return case


def fast_and_plain(monkeypatch, case):
    plain = optimise(with_values(case, {"search_gap": 1e-3}), whole=True)
    with monkeypatch.context() as patch:
        patch.setattr("trigen_xl.solvers.search._LONG_HORIZON", 0)
        patch.setattr(search, "plain", None)
        patch.setattr("trigen_xl.solvers.on_off._MOST_WORK", 120)
        fast = optimise(case)
    noise = 1e-6 * plain.reference.first_year_cost
    assert fast.npv == pytest.approx(fast.proof.solver_npv, abs=noise)
    assert fast.proof.best_possible_npv >= plain.npv - noise
    assert fast.npv <= plain.proof.best_possible_npv + noise
    return fast, plain


@pytest.mark.parametrize("seed", range(20))
def test_independent_steps_match_the_plain_lp(monkeypatch, seed):
    fast, plain = fast_and_plain(monkeypatch, random_case(seed))
    assert fast.npv == pytest.approx(plain.npv, rel=2e-6, abs=0.1)


@pytest.mark.parametrize("seed", range(12))
def test_coupled_steps_match_the_plain_lp(monkeypatch, seed):
    fast, plain = fast_and_plain(monkeypatch, random_case(seed, COUPLING[seed % len(COUPLING)]))
    assert fast.npv == pytest.approx(plain.npv, rel=5e-5, abs=0.1)


@pytest.mark.parametrize("seed", range(3, 12))
def test_on_off_sizing_matches_the_plain_milp(monkeypatch, seed):
    fast, plain = fast_and_plain(monkeypatch, random_case(seed, ON_OFF[seed % len(ON_OFF)]))
    assert fast.npv == pytest.approx(plain.npv, rel=0.005, abs=1)


@pytest.mark.parametrize("seed", [14, 9, 5])  # where the oracle is quick; tests/solvers has more
def test_on_off_with_coupled_steps_lies_within_its_proven_gap(monkeypatch, seed):
    fast, plain = fast_and_plain(monkeypatch, random_case(seed, ON_OFF[seed % len(ON_OFF)], COUPLING[seed % 3]))
    assert fast.npv >= 0.95 * plain.npv


@pytest.mark.parametrize("seed", range(4))
def test_declining_blocks_lie_within_their_proven_gap(monkeypatch, seed):
    case = replace(random_case(seed), blocks=(Block(name="Day", above=100_000 * (1 + seed), price=0.1),))
    fast, plain = fast_and_plain(monkeypatch, case)
    assert fast.npv >= 0.99 * plain.npv


@pytest.mark.parametrize("seed", range(4))
def test_a_remembered_start_changes_no_answer(monkeypatch, seed):
    monkeypatch.setattr("trigen_xl.solvers.search._LONG_HORIZON", 0)
    case, memory, random = random_case(seed, *COUPLING[: seed % 2]), Memory(), np.random.default_rng(seed)
    sizes = {**optimise(case).plant.sizes, "boiler": 2000.0}
    for gas, efficiency in random.uniform((0.01, 0.3), (0.09, 0.45), (6, 2)):
        drawn = with_values(case, {"gas_price": gas, "engine_electric_efficiency": efficiency})
        assert appraise(drawn, sizes, memory=memory).npv == pytest.approx(appraise(drawn, sizes).npv, abs=0.05)


def test_a_plant_with_nothing_to_decide_costs_what_the_lp_says(monkeypatch):
    values = {"boiler_parasitic": 0.02, "chiller_om_per_kwh": 0.004, "coil_efficiency": 0.9, **LINEAR[1]}
    case = with_values(random_case(0), values)
    direct = run_reference(case)
    monkeypatch.setattr("trigen_xl.engine.plans.forced_dispatch", lambda *_: None)
    assert direct.first_year_cost == pytest.approx(run_reference(case).first_year_cost)


def test_listing_the_designs_gives_the_cells_of_a_search(monkeypatch):
    case = with_values(example("hotel"), {"grid_discount_rates": (0.04, 0.2), "grid_exchange_rates": (3.0, 4.0, 9.0)})
    listed = [cell.npv for cell in grid.run(case).cells]
    monkeypatch.setattr(grid, "_MOST_DESIGNS", 0)
    assert listed == pytest.approx([cell.npv for cell in grid.run(case).cells])


@pytest.mark.parametrize(("seed", "coupling"), [(4, ()), (8, ()), (11, COUPLING[:1])])
def test_a_dear_peak_does_not_mislead_an_engine_with_a_minimum_load(monkeypatch, seed, coupling):
    """The relaxation shaves the whole peak with a large engine, which in truth would idle at a loss all night."""
    case = random_case(seed, ON_OFF[seed % 4 % 3], {"export_allowed": False}, *coupling)
    charges = (
        DemandCharge(name="All", price_per_kw=100.0 + seed % 5 * 60),
        DemandCharge(name="Day", start=480, end=1200, price_per_kw=100.0),
    )
    fast, plain = fast_and_plain(monkeypatch, replace(case, demand_charges=charges[: 1 + seed // 2 % 2]))
    assert fast.npv >= 0.93 * plain.npv


def test_a_site_of_a_gigawatt_keeps_its_built_branch(monkeypatch):
    loads = np.random.default_rng(47).uniform(20, 400, (3, 24)) * 3000
    case = one_day_case(*loads, buy=0.16, engine_min_size=1000.0, absorption_fixed_cost=1e4)
    fast, plain = fast_and_plain(monkeypatch, case)
    assert fast.npv == pytest.approx(plain.npv, rel=2e-6)


def test_a_year_in_half_hours_with_a_store_has_the_npv_of_its_hours():
    loads = np.tile(np.random.default_rng(2).uniform(20, 400, (2, 24)), 365)
    values = {"buy": 0.16, "heat_store_status": Status.SIZED, "heat_store_loss_per_hour": 0.0}
    hours, halves = (
        optimise(year_case(*loads, **values)),
        optimise(year_case(*loads.repeat(2, axis=1), step=30, **values)),
    )
    assert hours.plant.sizes["heat_store"] > 0
    assert halves.npv == pytest.approx(hours.npv, rel=5e-5)
