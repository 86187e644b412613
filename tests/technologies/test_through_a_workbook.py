"""A synthetic plant of the newer technologies, in every study and in upgraded workbooks."""

import shutil
from dataclasses import replace

import pytest
from checkout import FORMAT_1
from open_plants import FEATURES, FIXED, HOUR, SIZED, with_sun
from small_cases import day_case

import trigen_xl
from trigen_xl.model.case import parts
from trigen_xl.model.fuels import FuelSupply
from trigen_xl.model.names import with_values
from trigen_xl.model.uncertainty import ScenarioChange
from trigen_xl.report.checks import failures
from trigen_xl.studies.runner import STUDIES
from trigen_xl.studies.steps import step_columns
from trigen_xl.technologies.flows import Fuel
from trigen_xl.workbook.file_book import FileBook
from trigen_xl.workbook.inputs import write_inputs
from trigen_xl.workbook.results import write_results

NEWER = {name: value for one in ("pv", "engine2", "steam", "biogas") for name, value in FEATURES[one].items()}
NEWER |= {"battery_status": FIXED, "battery_size": 100.0, "battery_power_size": 50.0}
QUICK = {"risk_draws": 10, "scenarios_published": False, "scenarios_combinations": False, "strategies_sizing": False}
QUICK |= {"sensitivity_points": 3, "sensitivity_break_even": False, "grid_exchange_rates": (1.0,)}
QUICK |= {"carbon_curve_cuts": (0.3, 1.0)}


def with_newer_units(case):
    biogas = FuelSupply(fuel=Fuel.BIOGAS, price=0.01, most_kw=100.0)
    return with_values(replace(with_sun(case), fuels=(biogas,)), NEWER)


@pytest.fixture(scope="module")
def results():
    case = with_newer_units(day_case(400 + 10 * HOUR, 700 - 15 * HOUR, 8 * HOUR, buy=0.16, **QUICK))
    case = replace(case, own_scenarios=(ScenarioChange(scenario="Dear", name="gas_price", change=0.5),))
    return trigen_xl.solve(case, studies=[name for name in STUDIES if name not in ("cba", "options")])


def test_every_study_takes_the_newer_units(results):
    sizes = results.optimum.appraisal.plant.sizes
    assert sizes["pv"] > 0 and sizes["engine2"] > 0 and not failures(results)
    assert results.scenarios.base.flows_kwh["pv_kw"] > 0
    assert all(point.sizes["battery"] == 100 for point in results.size_curve.points)
    assert step_columns(results.optimum.appraisal)["pv_electricity_out_kw"].max() == pytest.approx(
        0.7 * sizes["pv"], 0.02
    )


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_a_released_workbook_upgrades_to_hold_them(release, results, tmp_path):
    path = shutil.copy(FORMAT_1.with_stem(release), tmp_path / "book.xlsx")
    trigen_xl.upgrade(path)
    before = trigen_xl.read(path)
    assert (before.search.year_by_year, before.engine.availability, before.engine.stops_in_turn) == (False, 1, False)

    book, case = FileBook(path), with_newer_units(before)
    write_inputs(book, case, [name for name in parts() if getattr(case, name) != getattr(before, name)])
    assert trigen_xl.read(book) == case
    assert not [note for note in write_results(book, results).notes if "upgrade" in note]
    assert "PV" in str(book.read("By unit"))


def test_the_cost_of_a_cut_in_co2_by_hand():
    """PV gives half of each day's 100 kW at most. A kW saves 4,380 kWh a year, worth 438, and 1.752 t."""
    values = {"pv_status": SIZED, "pv_cost_per_size": 5000.0, "pv_ageing_per_year": 0.0, "pv_fixed_om_per_size": 0.0}
    values |= {"engine_status": "Absent", "absorption_status": "Absent", "carbon_curve_cuts": (0.25, 0.5, 0.75)}
    case = with_sun(day_case(100, 0, 0, export_allowed=False), HOUR < 12)
    curve = trigen_xl.solve(case, studies="carbon", overrides=values).carbon
    annuity = sum(1.08**-year for year in range(1, 16))
    assert [point.sizes["pv"] for point in curve.points] == pytest.approx([0, 50, 100], abs=0.01)
    assert curve.points[2].step_cost_per_t == pytest.approx((5000 / annuity - 438) / 1.752, rel=1e-4)
    assert "The curve ends before a cut of 75%" in curve.notes[0]
