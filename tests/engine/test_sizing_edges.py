"""Sizing where costs are lumps, curves or nothing at all."""

from dataclasses import replace

import pytest
from small_cases import flows, one_day_case

from trigen_xl.engine import appraise as appraisals
from trigen_xl.engine.appraise import appraise, optimise
from trigen_xl.engine.rules import Rules
from trigen_xl.engine.site import site_of
from trigen_xl.model.names import with_values
from trigen_xl.report.checks import checks_of
from trigen_xl.studies import grid
from trigen_xl.studies.strategies.rule_sizing import size_under_rule
from trigen_xl.technologies.technology import Status

ANNUITY = sum(1.08**-year for year in range(1, 16))
# Of a kW of engine whose power and heat are all used, at the blank case's prices.
SAVING = ANNUITY * 8760 * (0.1 + 0.45 / 0.37 * 0.04 / 0.85 - 0.04 / 0.37 - 0.015)


@pytest.mark.parametrize("least", [{"engine_min_size": 100.0}, {"engine_sizes": (0.0, 100.0, 150.0)}])
@pytest.mark.parametrize("lump", ["grant", "avoided_investment"])
def test_a_lump_sum_makes_the_smallest_engine_pay(lump, least):
    best = optimise(one_day_case(200, 400, 0, engine_cost_per_size=3000.0, **{lump: 80_000.0}, **least))
    assert best.plant.sizes["engine"] == pytest.approx(100)
    assert best.npv == pytest.approx(80_000 + 100 * (SAVING - 3000))
    assert all(check.passed for check in checks_of(best))


def test_no_token_unit_is_built_to_collect_a_grant():
    case = one_day_case(200, 400, 0, engine_cost_per_size=3000.0, grant=80_000.0)
    best = optimise(case)
    assert not size_under_rule(Rules(case, site_of(case)), best.reference).best.cash.builds
    assert not best.builds and any("smallest size" in note for note in best.notes)
    assert all(check.passed for check in checks_of(best))


@pytest.mark.parametrize("store", [Status.ABSENT, Status.SIZED])
def test_free_equipment_is_as_large_as_it_is_used(store):
    free = {f"{key}_cost_per_size": 0.0 for key in ("engine", "absorption", "heat_store")}
    case = one_day_case(200, 20, [100, 150] * 12, buy=0.2, heat_store_status=store, **free)
    best = optimise(case)
    run, sizes = flows(best.plant), best.plant.sizes
    used = [run.engine_kw.max(), run.absorption_kw.max(), run.heat_store_kwh.max()]
    assert [sizes["engine"], sizes["absorption"], sizes["heat_store"]] == pytest.approx(used)
    assert appraise(case, {key: 2 * size for key, size in sizes.items()}).npv == pytest.approx(best.npv)


def test_no_engine_is_larger_than_the_demand_and_the_export_limit():
    best = optimise(one_day_case(100, 100, 0, sell=1.0, export_limit_kw=100.0, engine_fixed_om_per_size=9.0))
    assert best.plant.sizes["engine"] == pytest.approx(200)
    assert all(check.passed for check in checks_of(best))


def test_a_cost_exponent_does_not_fail_the_check_of_a_marginal_plant():
    best = optimise(one_day_case(200, 400, 0, engine_cost_per_size=11_000.0, engine_cost_exponent=0.7))
    assert best.npv == pytest.approx(200 * SAVING - 11_000 * 200**0.7)
    assert all(check.passed for check in checks_of(best))


def with_a_wasteful_reference(monkeypatch):
    """As if its search had ended 1,000 a year above the least cost."""
    exact = appraisals.reference_plan

    def wasteful(today, site, values):
        plan = exact(today, site, values)
        costs = {**plan.operation.costs, "om": plan.operation.costs["om"] + 1000}
        return replace(plan, operation=replace(plan.operation, costs=costs))

    monkeypatch.setattr(appraisals, "reference_plan", wasteful)


def test_an_open_gap_of_the_reference_is_named_and_is_no_saving(monkeypatch):
    with_a_wasteful_reference(monkeypatch)
    site = one_day_case(200, 400, 100, engine_status=Status.EXISTING, engine_size=250.0)
    assert optimise(site).npv == 0
    best = optimise(with_values(site, {"absorption_status": Status.FIXED, "absorption_size": 50.0}))
    assert any(f"too high by up to {1000 * ANNUITY:,.0f}" in note for note in best.notes)


def test_the_grid_names_the_cells_in_which_export_pays_for_any_size():
    case = one_day_case(200, 0, 0, buy=0.2, sell=0.14, grid_discount_rates=(0.0, 0.2), grid_exchange_rates=(1.0,))
    assert any(note.startswith("In 1 of 2 cells") for note in grid.run(case).notes)
