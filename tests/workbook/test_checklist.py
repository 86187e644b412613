"""Start's checklist follows the inputs."""

import shutil

from checkout import BLANK
from small_cases import day_case

from trigen_xl.workbook.file_book import FileBook
from trigen_xl.workbook.template import build

STATES = "B5:B9"


def test_each_step_turns_done_when_its_input_is_typed(load, tmp_path):
    document = load(shutil.copy(BLANK, tmp_path / "book.xlsx"))
    try:
        document.calculateAll()
        states = document.Sheets.getByName("Start").getCellRangeByName(STATES)
        assert [row[0][:5] for row in states.DataArray] == ["To do"] * 4 + ["Check"]
        typed = [("table_monthly_bills", 1, 1), ("table_bands", 6, 1)]
        typed += [(name, 0, 0) for name in ("gas_price", "engine_cost_per_size", "years")]
        for done, (name, column, row) in enumerate(typed, 1):
            document.NamedRanges.getByName(name).ReferredCells.getCellByPosition(column, row).Value = 12.0
            assert [row[0] for row in states.DataArray].count("Done") == done
    finally:
        document.close(True)


def test_a_filled_workbook_is_saved_with_its_states(tmp_path):
    build(tmp_path / "book.xlsx", day_case(100, 0, 0, gas_price=0.05))
    states = [row[1] for row in FileBook(tmp_path / "book.xlsx").read("Start")[4:9]]
    assert [state == "Done" for state in states] == [True, True, True, False, False]
