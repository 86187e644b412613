"""Separate ramps up and down, and the absorption chiller fed ahead of the heat exchanger. All inputs are synthetic."""

import numpy as np
import pytest
from small_cases import flows, one_day_case

from trigen_xl.engine.appraise import optimise
from trigen_xl.engine.rules import Rules
from trigen_xl.engine.rules.cycles import Ramp, ramped_above, ramped_below
from trigen_xl.engine.site import site_of
from trigen_xl.model.studies import Rule
from trigen_xl.report.checks import checks_of
from trigen_xl.technologies.flows import HEAT
from trigen_xl.technologies.technology import Status

ENGINE = {"engine_status": Status.FIXED, "engine_size": 100.0, "export_allowed": False, "years": 1}
AHEAD = ENGINE | {
    "engine_electric_efficiency": 0.4,
    "engine_heat_efficiency": 0.4,
    "engine_exchanger_efficiency": 0.8,
    "absorption_status": Status.FIXED,
    "absorption_size": 200.0,
    "absorption_cop": 0.7,
    "absorption_engine_only": True,
    "absorption_ahead_of_exchanger": True,
}


def both_ways(case):
    """The optimiser's dispatch, and the rule's."""
    best = optimise(case)
    assert all(check.passed for check in checks_of(best))
    return best.plant, Rules(case, site_of(case)).run(best.plant.sizes, Rule.FOLLOW_ELECTRIC)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"engine_ramp_per_hour": 0.25, "engine_ramp_down_per_hour": 0.5}, [25, 50, 75, 100, 100, 100, 100, 50]),
        ({"engine_ramp_down_per_hour": 0.4}, [100, 100, 100, 100, 100, 100, 80, 40]),
        ({"engine_ramp_per_hour": 0.4, "engine_ramp_down_per_hour": 1.0}, [40, 80, 100, 100, 100, 100, 100, 100]),
    ],
)
def test_the_engine_rises_and_falls_each_at_its_own_limit(limits, expected):
    power = [0] * 8 + [100] * 8 + [0] * 8
    for plant in both_ways(one_day_case(power, 0, 0, buy=1.0, absorption_status=Status.ABSENT, **ENGINE, **limits)):
        assert flows(plant).engine_kw == pytest.approx([0] * 8 + expected + [0] * 8, abs=1e-4)


def test_the_ramped_courses_are_those_of_brute_force():
    kw, hour, ramp = np.random.default_rng(3).uniform(0, 100, 24), np.arange(24), Ramp(3.0, 11.0)
    since, until, previous = (hour[:, None] - hour) % 24, (hour - hour[:, None]) % 24, np.roll(hour, 1)
    assert ramped_below(kw, ramp, previous) == pytest.approx((kw + np.minimum(3 * since, 11 * until)).min(axis=1))
    assert ramped_above(kw, ramp, previous) == pytest.approx((kw - np.minimum(11 * since, 3 * until)).max(axis=1))


@pytest.mark.parametrize(("ahead", "fed_kw", "engine_heat_kw"), [(True, 50.0, 90.0), (False, 40.0, 80.0)])
def test_heat_that_goes_round_the_exchanger_loses_nothing(ahead, fed_kw, engine_heat_kw):
    """The engine gives 100 kW of heat. The site's 40 kW take 50 of it, which leaves 50 ahead, or 40 behind."""
    prices = {"buy": 0.16, "gas_price": 0.045}  # the engine pays, but boiler heat in place of its own does not
    case = one_day_case(100, 40, 100, **prices, **AHEAD | {"absorption_ahead_of_exchanger": ahead})
    for plant in map(flows, both_ways(case)):
        assert plant.engine_kw == pytest.approx(100)
        assert plant.absorption_input_kw == pytest.approx(fed_kw)
        assert plant.absorption_kw == pytest.approx(0.7 * fed_kw)
        assert plant.engine_heat_kw == pytest.approx(engine_heat_kw)
        assert plant.boiler_kw == pytest.approx(0, abs=1e-6)


def test_the_share_of_the_engine_heat_is_taken_ahead_of_the_exchanger():
    for plant in map(flows, both_ways(one_day_case(100, 0, 100, buy=1.0, absorption_engine_heat_share=0.6, **AHEAD))):
        assert plant.absorption_input_kw == pytest.approx(60)
        assert plant.dump_kw == pytest.approx(40 * 0.8)


def test_of_two_engines_the_one_with_the_worse_exchanger_feeds_the_chiller():
    second = {"engine2_status": Status.FIXED, "engine2_size": 100.0, "engine2_exchanger_efficiency": 0.5}
    second |= {"engine2_electric_efficiency": 0.4, "engine2_heat_efficiency": 0.4}
    best, ruled = both_ways(one_day_case(300, 200, 70, buy=1.0, **AHEAD, **second))
    assert best.dispatch.output_kw("engine2", HEAT) == pytest.approx(100)  # all of it goes round
    assert flows(best).boiler_kw == pytest.approx(200 - 80)
    assert ruled.dispatch.net_kw(HEAT) == pytest.approx(200)
    assert ruled.first_year_cost >= best.first_year_cost
