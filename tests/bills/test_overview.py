"""The Demand sheet's live totals and curves, as LibreOffice works them out, against the engine's hours."""

import datetime
from dataclasses import replace

import numpy as np
import office
import openpyxl
import pytest
from small_cases import day_case, year_case

from trigen_xl.engine.demand import timeline_of
from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, MonthlyBill, ReceivedBill
from trigen_xl.model.tariff import Gas, GasUnit, HeatingValue
from trigen_xl.workbook import template
from trigen_xl.workbook.demand_overview import SHEET, TOTALS_ROW
from trigen_xl.workbook.file_book import FileBook

READINGS = [datetime.date(2024 + (5 + month) // 12, (5 + month) % 12 + 1, 11) for month in range(13)]
BILLED = Case(
    demand=Demand(kitchen_share=0.1),
    bills=tuple(
        ReceivedBill(start=READINGS[at], end=READINGS[at + 1], electricity_kwh=9e4 + 2e3 * at, gas=3e3 + 100 * at)
        for at in range(12)
    ),
    gas=Gas(unit=GasUnit.THERM, basis=HeatingValue.HHV),
)
TOTALS = tuple(MonthlyBill(month=month, heat_kwh=1e4 * month) for month in range(1, 13))
METERED = year_case(np.linspace(50, 250, 8760))
CASES = {
    "bills": BILLED,
    "typical": day_case(np.arange(24) * 10 + 5.5, 70, 0),
    "metered": replace(
        METERED, year_demand=replace(METERED.year_demand, heat_kw=None, cooling_kw=None), monthly_bills=TOTALS
    ),
}


def test_the_overview_agrees_with_the_engine(tmp_path):
    for name, case in CASES.items():
        template.build(tmp_path / f"{name}.xlsx", case)
        office.without_results(FileBook(tmp_path / f"{name}.xlsx"))
    for (name, case), path in zip(
        CASES.items(), office.resaved(tmp_path, *(tmp_path / f"{n}.xlsx" for n in CASES)), strict=True
    ):
        book, line = openpyxl.load_workbook(path, data_only=True, read_only=True), timeline_of(case)
        rows = {}
        for label, *cells in book[SHEET].iter_rows(values_only=True):
            rows.setdefault(label, []).append([cell for cell in cells if cell is not None])
        words = book["Demand"].cell(TOTALS_ROW + 1, 1).value
        book.close()
        power, heat = line.electricity_kw @ line.hours, line.heat_kw @ line.hours
        assert f"{power:,.0f} kWh of electricity, {heat:,.0f} of useful heat" in words
        assert f"ratio: {heat / power:.2f}." in words
        for at, kw in enumerate((line.electricity_kw, line.heat_kw)):
            if name != "typical":
                by_month = rows[f"{('electricity', 'heat')[at]}: kWh by month"][0]
                assert by_month == pytest.approx(line.by_month(np.add, kw), rel=0.01)
            hours = [line.hours @ (kw > level) for level in rows["kW"][at]]
            assert np.abs(np.subtract(rows["Hours above that"][at], hours)).mean() < 100
