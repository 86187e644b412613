"""Cases solved by other tools, put through a real workbook."""

import csv
import json
import subprocess
import sys

import openpyxl
import pytest
from checkout import ROOT
from small_cases import NO_HURRY

import trigen_xl
from benchmarks.cases import case_from_json
from trigen_xl.technologies.technology import Status

SCRIPT = ROOT / "benchmarks" / "solve_case.py"


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("hotel-no-store", 1e-4),
        ("hotel-store", 1e-4),
        ("hospital-store-demand-charge", 1e-4),
        ("flats-no-store-cheap-power", 1e-4),
        ("reopt-hospital", 1e-3),
        ("office-pv-battery", 1e-4),
        ("hotel-every-technology", 1e-4),
        ("hospital-steam-biogas", 1e-4),
        ("hotel-carbon-cap", 1e-4),
        ("flat-forced-outages", 5e-3),
    ],
)
def test_hourly_cases_match_their_npv(name, tolerance, shared, tmp_path, cli):
    path = shared / "cases" / f"{name}.json"
    expected = json.loads(path.read_text())["expected"]
    book = trigen_xl.new(tmp_path / "case.xlsx", case_from_json(path))

    found = cli("run", book, "--set", f"search_seconds={NO_HURRY}", "--json", "-").json["optimum"]

    assert found["npv"] == pytest.approx(expected["npv"], rel=tolerance, abs=1)
    if "reference_cost" in expected:
        assert found["reference_cost"] == pytest.approx(expected["reference_cost"], abs=0.01)
    assert {"investment", "engine_kw", "absorption_kw", "store_kwh", "gap", "seconds"} <= found.keys()
    summary = openpyxl.load_workbook(book, read_only=True, data_only=True)["Summary"]
    assert pytest.approx(found["npv"]) in [value for row in summary.values for value in row]


@pytest.mark.parametrize("name", ["hospital-starts", "hotel-gas-block"])
def test_on_off_and_block_cases_reach_the_best_known_npv(name, shared):
    path = shared / "cases" / f"{name}.json"
    expected = json.loads(path.read_text())["expected"]
    found = trigen_xl.solve(case_from_json(path), studies="optimum", overrides={"search_seconds": NO_HURRY}).to_json()
    assert 0.999 * expected["best_known_npv"] <= found["optimum"]["npv"] <= 1.02 * expected["best_known_npv"]
    assert found["optimum"]["gap"] <= 0.02


def test_the_script_matches_all_512_cells_of_the_grid(shared, tmp_path):
    command = [sys.executable, SCRIPT, shared / "cases" / "hotel-grid.json", "grid.xlsx"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)

    def npvs(cells):
        axes = ("equipment_tax", "discount_rate", "exchange_rate")
        return {tuple(round(float(cell[axis]), 6) for axis in axes): float(cell["npv"]) for cell in cells}

    with (shared / "cases" / "hotel-grid-expected.csv").open() as file:
        expected = npvs(csv.DictReader(file))
    assert len(expected) == 512
    assert npvs(json.loads(done.stdout)["grid"]["cells"]) == pytest.approx(expected, rel=1e-6, abs=1)


def write_case(folder, **keys):
    (folder / "demand.csv").write_text("time,electricity_kw\n2017-01-01 00:00,1\n2017-01-01 01:00,2\n")
    (folder / "case.json").write_text(json.dumps({"demand": "demand.csv", "off_peak": 0.1, **keys}))
    return folder / "case.json"


def test_a_null_or_missing_key_means_absent(tmp_path):
    case = case_from_json(write_case(tmp_path, sell=None, store_capex=None, store_loss=0.1, engine_capex=0, boiler=0.9))
    assert not case.connection.export_allowed
    assert (case.heat_store.status, case.absorption.status, case.chiller.status) == (Status.ABSENT,) * 3
    assert (case.engine.status, case.boiler.status) == (Status.SIZED, Status.EXISTING)


def test_an_unknown_key_is_refused(tmp_path):
    with pytest.raises(trigen_xl.InputError, match="engine_colour"):
        case_from_json(write_case(tmp_path, engine_colour=3))
