"""The three rules against hand calculations, a plain loop, and the optimiser."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import day_case, flows, one_day_case, year_case

from trigen_xl.engine.appraise import appraise
from trigen_xl.engine.rules import Rules
from trigen_xl.engine.rules.cycles import Ramp, ramped_below, store_levels
from trigen_xl.engine.site import site_of
from trigen_xl.model.equipment import Outage
from trigen_xl.model.messages import ShortfallError
from trigen_xl.model.released import UNITS
from trigen_xl.model.studies import Rule
from trigen_xl.technologies.technology import Status

ELECTRIC, THERMAL, HYBRID = Rule
HOUR = np.arange(24)
# 1 kW of electricity takes 2.5 kW of fuel and gives 1.25 kW of heat.
ROUND = {"engine_electric_efficiency": 0.4, "engine_heat_efficiency": 0.5, "boiler_efficiency": 0.8}
ROUND |= {"absorption_cop": 0.8, "chiller_cop": 4.0}
CURVES = {"engine_curve": (-0.086, 0.1914, 0.2618), "engine_heat_curve": (0.0375, -0.0525, 0.498)}


def sized(**sizes):
    return dict.fromkeys(UNITS, 0.0) | {"engine": 200.0, "boiler": np.inf, "chiller": np.inf} | sizes


def follow(rule, loads, sizes=None, share=None, **values):
    present = {f"{key}_status": Status.FIXED for key in sizes or () if key not in ("boiler", "chiller")}
    case = day_case(*loads, **(ROUND | present | values))
    return Rules(case, site_of(case)).run(sized(**(sizes or {})), rule, share)


@pytest.mark.parametrize(
    ("rule", "loads", "engine", "grid", "boiler", "dump"),
    [
        (ELECTRIC, (100, 50, 0), 100, 0, 0, 75),
        (ELECTRIC, (300, 400, 0), 200, 100, 150, 0),
        (THERMAL, (100, 50, 0), 40, 60, 0, 0),
        (THERMAL, (100, 200, 0), 160, -60, 0, 0),
        (HYBRID, (100, 50, 0), 40, 60, 0, 0),
        (HYBRID, (100, 200, 0), 100, 0, 75, 0),
        (ELECTRIC, (100, 0, 80), 120, 0, 0, 150),  # the electric chiller's 20 kW are followed too
    ],
)
def test_each_rule_by_hand(rule, loads, engine, grid, boiler, dump):
    run = follow(rule, loads, buy=0.2, sell=0.05)
    d = flows(run)
    found = np.array([d.engine_kw, d.import_kw - d.export_kw, d.boiler_kw, d.dump_kw]).T
    assert found == pytest.approx(np.tile([engine, grid, boiler, dump], (len(found), 1)))
    hourly = 0.04 * (engine / 0.4 + boiler / 0.8) + 0.015 * engine + grid * (0.2 if grid > 0 else 0.05)
    assert run.first_year_cost == pytest.approx(8760 * hourly)


def test_the_electric_share_of_cooling_splits_it_as_in_the_paper():
    loads, sizes, coil = (100, 40, 160), {"absorption": 200.0}, {"coil_efficiency": 0.8}
    d = flows(follow(THERMAL, loads, sizes, 0.25, **coil))
    assert (d.chiller_kw[0], d.absorption_kw[0], d.engine_kw[0]) == pytest.approx((40, 120, (50 + 150) / 1.25))
    d = flows(follow(ELECTRIC, loads, sizes, 0.25, **coil))
    assert (d.engine_kw[0], d.boiler_kw[0]) == pytest.approx((110, 200 - 137.5))


def test_without_a_share_absorption_takes_the_spare_heat():
    # p (1 − 0.05) = 100 + (160 − a) / 4, with a = 0.8 (1.25 p − 50)
    d = flows(follow(ELECTRIC, (100, 50, 160), {"absorption": 200.0}, engine_parasitic=0.05))
    assert (d.engine_kw[0], d.absorption_kw[0], d.boiler_kw[0], d.import_kw[0]) == pytest.approx((125, 85, 0, 0))


def test_a_chiller_on_the_exhaust_alone_limits_the_heat_followed():
    values = {"absorption_engine_only": True, "absorption_engine_heat_share": 0.4}
    d = flows(follow(THERMAL, (0, 60, 160), {"absorption": 200.0}, **values))
    assert (d.engine_heat_kw[0], d.absorption_input_kw[0], d.dump_kw[0]) == pytest.approx((100, 40, 0))


@pytest.mark.parametrize(("count", "load", "output", "running"), [(1, 150, 0, 0), (2, 150, 150, 1), (2, 250, 200, 1)])
def test_minimum_load_and_identical_units(count, load, output, running):
    d = flows(follow(ELECTRIC, (load, 0, 0), {"engine": 400.0}, engine_count=count, engine_min_load=0.7))
    assert (d.engine_kw[0], d.engines_on[0]) == pytest.approx((output, running))


def test_part_load_curves_and_the_heat_exchanger():
    fuel = 30 / np.polyval(CURVES["engine_curve"], 0.6)
    heat = 0.95 * fuel * np.polyval(CURVES["engine_heat_curve"], 0.6)
    d = flows(follow(THERMAL, (0, heat, 0), {"engine": 50.0}, engine_exchanger_efficiency=0.95, **CURVES))
    assert (d.engine_kw[0], d.engine_input_kw[0]) == pytest.approx((30, fuel), rel=1e-4)


def test_limits_overrule_the_rule():
    assert flows(follow(THERMAL, (100, 200, 0), export_limit_kw=25.0)).engine_kw == pytest.approx(125)
    assert flows(follow(THERMAL, (100, 200, 0), export_allowed=False)).engine_kw == pytest.approx(100)
    assert flows(follow(ELECTRIC, (100, 50, 0), dump_allowed=False)).engine_kw == pytest.approx(40)
    assert flows(follow(THERMAL, (100, 50, 0), import_limit_kw=30.0)).engine_kw == pytest.approx(70)
    assert flows(follow(ELECTRIC, (100, 200, 0), {"boiler": 50.0})).engine_kw == pytest.approx(120)
    with pytest.raises(ShortfallError, match="heat demand by up to 75.0 kW, in 8,760 hours"):
        follow(ELECTRIC, (100, 250, 0), {"boiler": 50.0}, export_allowed=False)


def test_the_source_that_is_cheaper_over_the_year_comes_first():
    for buy, pumped in ((0.12, 30), (0.18, 0)):  # the boiler's heat costs 0.05, the heat pump's a third of the price
        d = flows(follow(ELECTRIC, (0, 100, 0), {"engine": 0.0, "heat_pump": 30.0}, buy=buy))
        assert (d.heat_pump_kw[0], d.boiler_kw[0]) == pytest.approx((pumped, 100 - pumped))


def test_the_store_keeps_what_would_be_dumped():
    loads = (80, np.where(HOUR < 12, 50, 200), 0)
    d = flows(follow(ELECTRIC, loads, {"heat_store": 250.0}, heat_store_loss_per_hour=0.0))
    assert d.heat_store_kwh[:16] == pytest.approx([50, 100, 150, 200, *[250] * 8, 150, 50, 0, 0])
    assert (d.dump_kw[:24].sum(), d.boiler_kw[:24].sum()) == pytest.approx((600 - 250, 1200 - 250))


def test_ramps_starts_and_maintenance():
    loads = (np.where((HOUR >= 6) & (HOUR < 14), 200, 0), 0, 0)
    d = flows(follow(ELECTRIC, loads, engine_ramp_per_hour=0.3))
    assert d.engine_kw[5:15] == pytest.approx([0, 60, 120, 180, 200, 200, 180, 120, 60, 0])
    run = follow(ELECTRIC, loads, engine_count=2, engine_start_cost=10.0)
    assert run.costs["om"][0] == pytest.approx(365 * (2 * 10 + 1600 * 0.015))
    case = replace(year_case(100), outages=(Outage(month=2, day=3, hours=48),))
    output = flows(Rules(case, site_of(case)).run(sized(), ELECTRIC)).engine_kw
    assert np.flatnonzero(output == 0).tolist() == list(range(33 * 24, 35 * 24))


@pytest.mark.parametrize("seed", range(6))
def test_the_cycles_match_plain_loops(seed):
    random = np.random.default_rng(seed)
    offered, previous = random.normal(seed - 2, 20, 24), np.roll(HOUR, 1)
    kept = 1 - 0.02 * (seed % 2)
    level, levels = 0.0, []
    for kw in np.tile(offered, 300):
        level = min(max(level * kept + min(max(kw, -25), 25), 0), 120)
        levels.append(level)
    assert store_levels(120.0, np.full(24, kept), offered.clip(-25, 25), previous) == pytest.approx(levels[-24:])
    apart = np.minimum((HOUR - HOUR[:, None]) % 24, (HOUR[:, None] - HOUR) % 24)
    assert ramped_below(offered, Ramp(3.0, 3.0), previous) == pytest.approx((offered + 3 * apart).min(axis=1))


def random_plant(seed):
    random = np.random.default_rng(seed)
    offers = [
        {"engine_min_load": 0.6},
        {"engine_count": 2},
        CURVES | {"engine_min_load": 0.3},
        {"engine_ramp_per_hour": 0.6},
        {"engine_parasitic": 0.03, "absorption_parasitic": 0.07},
        {"engine_exchanger_efficiency": 0.95, "coil_efficiency": 0.9},
        {"export_limit_kw": 20.0},
        {"export_allowed": False},
        {"dump_allowed": False},
        {"absorption_engine_only": True, "absorption_engine_heat_share": 0.6},
        {"absorption_min_load": 0.3, "absorption_curve": (-0.7656, 1.376, -0.2361)},
        {"heat_pump_min_load": 0.4},
    ]
    values = {name: value for offer in offers if random.random() < 0.35 for name, value in offer.items()}
    sizes = sized(engine=random.uniform(50, 300), absorption=random.uniform(20, 100), heat_pump=40.0)
    sizes["heat_store"] = 300.0 * (seed % 2)
    values |= {f"{key}_status": Status.FIXED for key in ("engine", "absorption", "heat_pump", "heat_store")}
    case = one_day_case(*random.uniform(0, 200, (3, 24)), buy=random.uniform(0.08, 0.25), sell=0.04, **values)
    return case, sizes, (None, 0.0, 0.5)[seed % 3]


@pytest.mark.parametrize("seed", range(60))
def test_balances_close_within_every_limit(seed):
    case, sizes, share = random_plant(seed)
    site, engine, connection = site_of(case), case.engine, case.connection
    for rule in Rule:
        d, demand = flows(Rules(case, site).run(sizes, rule, share)), site.timeline
        drawn = d.parasitic_kw + d.chiller_input_kw + d.heat_pump_input_kw
        assert d.import_kw + d.engine_kw - d.export_kw - drawn == pytest.approx(demand.electricity_kw)
        made = d.engine_heat_kw + d.boiler_kw + d.heat_pump_kw - d.absorption_input_kw - d.dump_kw - d.heat_store_kw
        assert made == pytest.approx(demand.heat_kw / connection.coil_efficiency)
        assert d.absorption_kw + d.chiller_kw == pytest.approx(demand.cooling_kw)
        assert all(getattr(d, f"{key}_kw").max() <= sizes[key] + 1e-6 for key in ("engine", "absorption", "heat_pump"))
        assert (d.engine_kw >= d.engines_on * engine.min_load * sizes["engine"] / engine.count - 1e-6).all()
        assert abs(d.engine_kw - np.roll(d.engine_kw, 1)).max() <= (engine.ramp_per_hour or 1) * sizes["engine"] + 1e-6
        assert d.export_kw.max() <= connection.export_allowed * (connection.export_limit_kw or 1e9) + 1e-4
        assert (d.dump_kw <= connection.dump_allowed * d.engine_heat_kw + 1e-4).all()
        if case.absorption.engine_only:
            assert (d.absorption_input_kw <= 0.6 * d.engine_heat_kw + 1e-4).all()
        if rule is not ELECTRIC and not engine.ramp_per_hour:
            assert d.dump_kw.max() <= 1e-4
        if rule is not THERMAL:
            assert d.export_kw.max() <= 1e-4
        assert not (d.import_kw * d.export_kw).any()


@pytest.mark.parametrize("seed", range(8))
def test_no_rule_beats_the_optimum(seed):
    case, sizes, share = random_plant(seed)
    site = site_of(case)
    least = appraise(case, sizes, site).plant.first_year_cost
    assert min(Rules(case, site).run(sizes, rule, share).first_year_cost for rule in Rule) >= least * (1 - 1e-3)
