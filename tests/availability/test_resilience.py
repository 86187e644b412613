"""Hours survived without the grid: REopt's published test, and synthetic sites worked out by hand."""

import csv

import numpy as np
import pytest
from open_plants import with_sun
from small_cases import day_case, year_case

from trigen_xl.report import resilience as report
from trigen_xl.studies.resilience import Generator, Reserve, steps_survived
from trigen_xl.studies.runner import run_studies
from trigen_xl.technologies.technology import Status

ONLY = {"engine_status": Status.ABSENT, "absorption_status": Status.ABSENT}


def study(case):
    return run_studies(case, ["resilience"]).resilience


def test_reopts_outage_series(shared):
    with (shared / "data/reopt/outage_series.csv").open() as file:
        load_kw, pv, stored_kwh = np.array([row[1:] for row in list(csv.reader(file))[1:]], float).T
    battery = Reserve(stored_kwh, 616.119, 101.605, 0.829, 1.0)
    hours = steps_survived(load_kw - 408.129 * pv, [], [battery], 1.0, np.roll(np.arange(8760), -1), 8760)
    assert (hours.min(), hours.max(), round(hours.mean(), 2)) == (0, 78, 10.23)


def test_an_engine_below_its_minimum_load_runs_only_while_a_battery_takes_the_rest():
    load_kw, following, engine = (
        np.full(4, 30.0),
        np.array([1, 2, 3, 0]),
        Generator(np.full(4, 100.0), np.full(4, 50.0)),
    )
    assert steps_survived(load_kw, [engine], [], 1.0, following, 20).max() == 0
    assert steps_survived(load_kw, [engine], [Reserve(np.zeros(4), 100.0, 80.0, 1, 1)], 1.0, following, 20).min() == 20


def test_pv_alone_lasts_until_sunset():
    sun = (np.arange(24) >= 8) & (np.arange(24) < 16)
    result = study(with_sun(day_case(100, 0, 0, pv_status=Status.FIXED, pv_size=50.0, **ONLY), sun))
    assert (result.least_hours, result.most_hours) == (0, 8)
    assert result.mean_hours == pytest.approx(sum(range(9)) / 24)
    assert dict(result.survival)[8.0] == pytest.approx(1 / 24)


def test_an_idle_battery_gives_its_floor():
    """20 % of 1,000 kWh, of which 90 % arrives, carry 50 kW for three whole hours. A round trip only loses money."""
    battery = {"battery_status": Status.FIXED, "battery_size": 1000.0, "battery_power_size": 100.0}
    case = day_case(100, 0, 0, battery_round_trip=0.81, battery_loss_per_hour=0.01, **battery, **ONLY)
    assert study(case).mean_hours == 3


@pytest.mark.parametrize(("units", "words"), [(1, "on average"), (2, "all year round")])
def test_an_engine_lasts_until_its_planned_stop_unless_another_unit_runs(units, words):
    engine = {"engine_status": Status.FIXED, "engine_size": 100.0, "engine_count": units, "engine_planned_hours": 48.0}
    case = year_case(100, **{**ONLY, **engine})
    result = study(case)
    assert (result.least_hours, result.most_hours) == ((0, 8712) if units == 1 else (8760, 8760))
    assert words in report.headline(case, result)
