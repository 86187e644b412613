"""An Excel to test against: xlwings's real Windows engine over `excel_com`."""

import copy
import functools
from dataclasses import replace
from pathlib import Path

import excel_com
import pytest
import xlwings_windows
from checkout import FORMAT_1, parts_of, write_parts
from excel_cells import MemoryCells
from pyopenvba import ExcelFile

from trigen_xl import api, shipped
from trigen_xl.model.studies import Run
from trigen_xl.workbook import macros


@pytest.fixture(scope="session")
def case():
    """A study of monthly bands that solves at once."""
    units, hotel = shipped.example("portugal-cba"), shipped.example("hotel")
    grid = replace(hotel.grid, discount_rates=(0.05, 0.1), exchange_rates=(3.0, 4.0), equipment_taxes=())
    return replace(hotel, run=Run(size_curve=False, grid=True), grid=grid, cba=units.cba, cba_units=units.cba_units)


@pytest.fixture(scope="session")
def path(tmp_path_factory, case):
    return api.new(tmp_path_factory.mktemp("book") / "study.xlsm", case)


@pytest.fixture(scope="module")
def windows():
    with xlwings_windows.loaded() as modules:
        yield modules


_parsed = functools.cache(MemoryCells)


@pytest.fixture
def excel(windows, tmp_path, monkeypatch):
    """Workbooks open in memory. Every test must leave Excel as it found it, with every answer used."""

    def load(path):
        cells = copy.copy(_parsed(path))
        cells.values = copy.copy(cells.values)
        cells.values.update({sheet: dict(values) for sheet, values in cells.values.items()})
        cells.sheets, cells.protected = list(cells.sheets), set()
        return cells

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    app = excel_com.Application(load)
    yield app
    assert (app.ScreenUpdating, app.StatusBar, app.answers) == (True, False, [])
    assert app.Calculation == excel_com.AUTOMATIC


@pytest.fixture
def workbook(excel, path):
    return excel.Workbooks.Open(path)


@pytest.fixture(scope="session")
def ran(path):
    """`path` after a run from the file."""
    api.run(path, output=path.with_stem("run"))
    return path.with_stem("run")


@pytest.fixture(scope="session")
def released_xlsm(tmp_path_factory):
    """Gives a released workbook by its format, with the macros that were released with it."""

    @functools.cache
    def with_macros(number):
        path = tmp_path_factory.mktemp("released") / f"format-{number}.xlsm"
        parts = parts_of(FORMAT_1.with_stem(path.stem))
        plain, enabled = b"openxmlformats-officedocument.spreadsheetml.sheet.main", b"ms-excel.sheet.macroEnabled.main"
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(plain, enabled)
        with ExcelFile(write_parts(path.with_stem("empty"), parts)) as file:
            project, ours = file.add_vba_project(), (Path(__file__).with_name("released_vba") / path.stem).iterdir()
            for module in (*ours, macros.xlwings_folder() / "xlwings.bas"):
                project.add_module(module.stem, module.read_text(encoding="cp1252").replace("\n", "\r\n"))
            file.save(path)
        return path

    return with_macros


@pytest.fixture(scope="session")
def upgraded(tmp_path_factory):
    """Gives an upgraded copy of a workbook."""

    @functools.cache
    def copy_of(path):
        api.upgrade(path, output=(output := tmp_path_factory.mktemp("upgraded") / path.name))
        return output

    return copy_of
