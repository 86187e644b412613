"""Check inputs lays out the market that was chosen on Start."""

from dataclasses import replace

from trigen_xl import api
from trigen_xl.excel.live_book import LiveBook
from trigen_xl.model.case import Case
from trigen_xl.model.project import Market
from trigen_xl.workbook.inputs import write_inputs


def test_check_inputs_lays_the_market_out_in_place_of_the_placeholder(workbook):
    book = LiveBook(workbook.book)
    case = api.read(book)
    chosen = replace(case, project=replace(case.project, market=Market.ITALY), tariffs=Case.tariffs, bands=Case.bands)
    parts = ("project", "tariffs", "bands", "demand_charges")
    write_inputs(book, replace(chosen, demand_charges=Case.demand_charges), parts)
    workbook.press("Buttons.CheckInputs")
    laid_out = api.read(LiveBook(workbook.book))
    assert {band.name for band in laid_out.bands} == {"F1", "F2", "F3"}
    assert [(row.name, row.rate) for row in laid_out.incentives][0] == ("Certificati bianchi", None)
