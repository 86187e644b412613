"""Seeded plants of every technology: the fast routes against the plain LP, and the rules against their limits."""

from dataclasses import replace

import pytest
from open_plants import random_plant

from trigen_xl.engine.appraise import appraise, optimise
from trigen_xl.engine.rules import Rules
from trigen_xl.engine.site import site_of
from trigen_xl.model.names import with_values
from trigen_xl.model.studies import Rule
from trigen_xl.model.validate import problems_of
from trigen_xl.report.checks import checks_of


def failed_checks(appraisal):
    return [check.label for check in checks_of(appraisal) if not check.passed]


@pytest.mark.parametrize("seed", range(30))
def test_the_fast_routes_match_the_plain_lp_and_every_check_passes(monkeypatch, seed):
    case = random_plant(seed, share=0.9 if seed < 3 else 0.4)
    assert [problem.name for problem in problems_of(case, ["optimum"])] == ["typical_days"]  # two months are quicker
    plain = optimise(case, whole=True)
    monkeypatch.setattr("trigen_xl.solvers.search._LONG_HORIZON", 0)
    fast = optimise(case)
    # With growth, equally good sizes for the three years searched may differ a little in the years between.
    assert fast.npv == pytest.approx(plain.npv, rel=2e-3 if case.demand.grows else 1e-4, abs=1)
    assert failed_checks(fast) == failed_checks(plain) == []


@pytest.mark.parametrize("seed", range(30))
def test_the_rules_run_every_unit_within_its_limits_and_never_beat_the_optimum(seed):
    case = random_plant(100 + seed, share=0.6, without=("cut", "growth"))
    if seed % 3 == 0:
        case = with_values(case, {"engine_min_load": 0.5, "engine2_min_load": 0.6})
    offered = {"engine": 120.0, "engine2": 80.0, "engine4": 60.0, "absorption": 100.0, "heat_pump": 60.0, "pv": 400.0}
    offered |= {"battery": 300.0, "battery_power": 80.0, "heat_store": 300.0, "boiler2": 70.0, "solar_thermal": 400.0}
    sizes = {key: unit.technology.size or offered.get(key, float("inf")) for key, unit in case.units.items()}
    site = site_of(case)
    least, rules = appraise(case, sizes, site), Rules(case, site)
    for rule in Rule:
        run = rules.run(sizes, rule, (None, 0.5)[seed % 2])
        assert failed_checks(replace(least, plant=run)) == []
        assert run.first_year_cost >= least.plant.first_year_cost * (1 - 1e-3)
        engine_heat_kw = sum(
            run.dispatch.output_kw(key) - run.dispatch.output_kw(key, case.units[key].product) for key in case.engines
        )
        assert (run.dispatch.dump_kw <= case.connection.dump_allowed * engine_heat_kw + 1e-4).all()
        assert case.connection.export_allowed or run.dispatch.export_kw.max() <= 1e-4
