"""Synthetic cases with the answers of PyPSA and SAM, put through a real workbook. They need no ../shared."""

import json

import openpyxl
import pytest
from small_cases import NO_HURRY

import trigen_xl
from benchmarks import synthetic_cases
from benchmarks.cases import case_from_json

ANSWERS = json.loads(synthetic_cases.ANSWERS.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("synthetic")
    synthetic_cases.write(folder)
    return folder


@pytest.mark.parametrize("name", synthetic_cases.SIZING)
def test_a_full_year_is_sized_as_in_pypsa(name, folder, cli):
    book = trigen_xl.new(folder / f"{name}.xlsx", case_from_json(folder / "cases" / f"{name}.json"))

    found = cli("run", book, "--set", f"search_seconds={NO_HURRY}", "--json", "-").json["optimum"]

    assert found["npv"] == pytest.approx(ANSWERS["npv"][name], rel=1e-4)
    assert found["engine_kw"] > 0 and found["absorption_kw"] > 0
    assert (found["store_kwh"] > 0) == (name != "no-store")
    summary = openpyxl.load_workbook(book, read_only=True, data_only=True)["Summary"]
    assert pytest.approx(found["npv"]) in [value for row in summary.values for value in row]


@pytest.fixture(scope="module")
def metered_book(folder):
    """Electricity alone, imported as a meter's file."""
    lines = (folder / synthetic_cases.DEMAND).read_text(encoding="utf-8").splitlines()
    (folder / "meter.csv").write_text("\n".join(line.rsplit(",", 2)[0] for line in lines), encoding="utf-8")
    book = trigen_xl.new(folder / "metered.xlsx")
    trigen_xl.import_demand(book, folder / "meter.csv")
    return book


@pytest.mark.parametrize("name", synthetic_cases.TARIFFS)
def test_a_urdb_tariff_is_billed_to_the_cent_as_in_sam(name, folder, metered_book):
    trigen_xl.import_tariff(metered_book, folder / "tariffs" / f"{name}.json", replace=True)

    found = trigen_xl.solve(trigen_xl.read(metered_book), studies="bill").to_json()["bill"]

    expected = ANSWERS["bills"][name]
    assert {charge: found[charge] for charge in expected} == pytest.approx(expected, abs=0.005)
    assert (found["minimum"] > 0) == (name == "minimum-bill")
