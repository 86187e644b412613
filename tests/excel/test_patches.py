"""Fewer calls to Excel must leave the same cells and rows as one call for each block would."""

import random

import pytest

from trigen_xl.excel import patches
from trigen_xl.excel.patches import Patch
from trigen_xl.workbook.book import Area


def painted(written):
    return {
        (patch.area.sheet, row, column): entry
        for patch in written
        for row, entries in enumerate(patch.rows, patch.area.row)
        for column, entry in enumerate(entries, patch.area.column)
    }


def wrong(written, cells):
    found = set()
    for box, members in patches.neighbourhoods(written):
        columns = range(box.column, box.column + box.width)
        rows = [[cells.get((box.sheet, row, at)) for at in columns] for row in range(box.row, box.row + box.height)]
        for patch in members:
            later = written[written.index(patch) + 1 :]
            found |= {(box.sheet, cell) for cell in patches.wrong_cells(patch, box, rows, later)}
    return found


def test_joined_patches_write_the_same_and_reading_back_finds_exactly_the_spoilt_cell():
    draw, saved = random.Random(1), 0
    for _ in range(300):
        areas = [Area(draw.choice("ab"), *draw.choices((0, 1, 2), k=2), *draw.choices((1, 2), k=2)) for _ in range(12)]
        given = [
            Patch(area, [[draw.random() for _ in range(area.width)] for _ in range(area.height)]) for area in areas
        ]
        written, cells = patches.joined(given), painted(given)
        saved += len(given) - len(written)
        assert painted(written) == cells
        assert wrong(written, cells) == set()
        sheet, row, column = place = draw.choice(list(cells))
        assert wrong(written, cells | {place: None}) == {(sheet, f"{'ABCD'[column]}{row + 1}")}
    assert saved > 50


@pytest.mark.parametrize(
    ("entry", "value", "kept"),
    [
        (0.1 + 0.2, 0.3, True),
        (0.1234, 0.12, False),
        (1.5, "1,5", True),
        (0.0, None, False),
        ("", 0.0, False),
        ("'a\r\nb", "a\nb", True),
        ("'1", 1.0, False),
        ("'Yes", "No", False),
    ],
)
def test_what_counts_as_kept(entry, value, kept):
    assert (not wrong([Patch(Area("a", 0, 0), [[entry]])], {("a", 0, 0): value})) == kept


def test_hiding_leaves_each_row_as_asked_and_touches_no_other():
    draw = random.Random(2)
    for _ in range(200):
        wanted = {row: draw.random() < 0.5 for row in range(20) if draw.random() < 0.8}
        assert {row: hidden for rows, hidden in patches.hiding_steps(wanted) for row in rows} == wanted
