"""The Demand sheet's live totals and curves, as LibreOffice works them out, against the engine's hours."""

import datetime
from dataclasses import replace

import numpy as np
import office
import pytest
from small_cases import year_case

from trigen_xl.engine.demand import timeline_of
from trigen_xl.model.demand import CARRIERS, MonthlyBill, ReceivedBill
from trigen_xl.model.tariff import Gas, GasUnit, HeatingValue
from trigen_xl.workbook import template
from trigen_xl.workbook.book import Uncalculated
from trigen_xl.workbook.demand_overview import SHEET, TOTALS_ROW
from trigen_xl.workbook.file_book import FileBook


def mixed_case():
    """Metered electricity, heat from gas bills, and cooling from monthly totals."""
    case = year_case(np.linspace(50, 250, 8760), demand_kitchen_share=0.1)
    read = [datetime.date(2024 + (5 + month) // 12, (5 + month) % 12 + 1, 11) for month in range(13)]
    return replace(
        case,
        year_demand=replace(case.year_demand, heat_kw=None, cooling_kw=None),
        bills=tuple(ReceivedBill(start=read[at], end=read[at + 1], gas=3e3 + 100 * at) for at in range(12)),
        monthly_bills=tuple(MonthlyBill(month=month, cooling_kwh=1e4 * month) for month in range(1, 13)),
        gas=Gas(unit=GasUnit.THERM, basis=HeatingValue.HHV),
    )


def test_the_overview_agrees_with_the_engine(tmp_path):
    case = mixed_case()
    template.build(tmp_path / "book.xlsx", case)
    [path] = office.resaved(tmp_path, office.without_results(FileBook(tmp_path / "book.xlsx")))
    book, line, rows = FileBook(path), timeline_of(case), {}
    for label, *cells in filter(None, book.read(SHEET)):
        rows.setdefault(label, []).append([cell for cell in cells if cell is not None])
    words = book.read("Demand")[TOTALS_ROW][0]
    power, heat = line.electricity_kw.sum(), line.heat_kw.sum()
    assert f"{power:,.0f} kWh of electricity, {heat:,.0f} of useful heat and 780,000 of cooling" in words
    assert f"ratio: {heat / power:.2f}." in words
    for at, carrier in enumerate(CARRIERS):
        kw = getattr(line, f"{carrier}_kw")
        assert rows[f"{carrier}: kWh by month"][0] == pytest.approx(line.by_month(np.add, kw), rel=0.01)
        hours = [(kw > level).sum() for level in rows["kW"][at]]
        assert np.abs(np.subtract(rows["Hours above that"][at], hours)).mean() < 100
    book.recalculate([])  # as every import does
    assert isinstance(book.read("Demand")[TOTALS_ROW][0], Uncalculated)
