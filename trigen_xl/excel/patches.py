"""Few and large calls to Excel: cells joined into rectangles, and the comparison of what Excel made of them.

On macOS each call is an Apple event, which is slow whatever its size.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from trigen_xl.workbook.book import Area, Value, cell_name

Entry = float | str | bool  # as Range.Formula takes it: "" empties a cell, "'" starts text and "=" a formula

_SPARE_CELLS = 20_000  # that are read needlessly rather than make one more call
_COMPARED_LETTERS = 100  # macOS may cut a text at 255 characters
_PRECISION = 1e-12  # Excel keeps 15 digits


@dataclass(eq=False)
class Patch:
    """A rectangle of cells, and the entry for each."""

    area: Area
    rows: list[list[Entry]]

    def holds(self, sheet: str, row: int, column: int) -> bool:
        area = self.area
        return sheet == area.sheet and 0 <= row - area.row < area.height and 0 <= column - area.column < area.width


def joined(patches: Iterable[Patch]) -> list[Patch]:
    """The same cells in the same order. A patch that continues the one before, below or beside it, becomes its part."""
    result: list[Patch] = []
    for patch in patches:
        last, area = result[-1] if result else None, patch.area
        if last and area == replace(last.area, row=last.area.row + last.area.height, height=area.height):
            result[-1] = Patch(_around(last.area, area), last.rows + patch.rows)
        elif last and area == replace(last.area, column=last.area.column + last.area.width, width=area.width):
            rows = [left + right for left, right in zip(last.rows, patch.rows, strict=True)]
            result[-1] = Patch(_around(last.area, area), rows)
        else:
            result.append(patch)
    return result


def neighbourhoods(patches: Iterable[Patch]) -> list[tuple[Area, list[Patch]]]:
    """Rectangles to read back, each with the patches in it. Patches of nothing but formulas have no value to expect."""
    groups: list[tuple[Area, list[Patch]]] = []
    for patch in patches:
        if all(_is_formula(entry) for row in patch.rows for entry in row):
            continue
        for index, (box, members) in enumerate(groups):
            grown = _around(box, patch.area)
            if box.sheet == patch.area.sheet and _size(grown) <= _size(box) + _size(patch.area) + _SPARE_CELLS:
                groups[index] = grown, [*members, patch]
                break
        else:
            groups.append((patch.area, [patch]))
    return groups


def wrong_cells(patch: Patch, box: Area, found: Sequence[Sequence[Value]], later: Sequence[Patch]) -> Iterator[str]:
    """The patch's cells that hold something else in `found`, the values of `box`, unless a later patch wrote there."""
    top, left = patch.area.row, patch.area.column
    for row, entries in enumerate(patch.rows, top):
        values = found[row - box.row][left - box.column : left - box.column + patch.area.width]
        if entries == values:
            continue
        for column, (entry, value) in enumerate(zip(entries, values, strict=True), left):
            if not _arrived(entry, value) and not any(one.holds(box.sheet, row, column) for one in later):
                yield cell_name(row, column)


def hiding_steps(hidden: Mapping[int, bool]) -> Iterator[tuple[range, bool]]:
    """How to leave each of these rows, or columns, hidden or not: show a whole stretch, then hide parts of it."""
    for _, numbered in groupby(enumerate(sorted(hidden)), lambda pair: pair[1] - pair[0]):
        stretch = [line for _, line in numbered]
        if not all(hidden[line] for line in stretch):
            yield range(stretch[0], stretch[-1] + 1), False
        for is_hidden, run in groupby(stretch, hidden.__getitem__):
            lines = list(run)
            if is_hidden:
                yield range(lines[0], lines[-1] + 1), True


def _arrived(entry: Entry, value: Value) -> bool:
    if _is_formula(entry):
        return True
    if entry == "":
        return value is None
    if isinstance(entry, str):
        return isinstance(value, str) and _letters(entry) == _letters(value)
    if isinstance(value, str):  # a cell in text format holds a number as text
        try:
            value = float(value.replace(",", "."))
        except ValueError:
            return False
    return isinstance(value, float | bool) and math.isclose(entry, value, rel_tol=_PRECISION, abs_tol=_PRECISION)


def _is_formula(entry: Entry) -> bool:
    return isinstance(entry, str) and entry.startswith("=")


def _letters(text: str) -> list[str]:
    """Excel may change a text's line ends and control characters."""
    return [letter for letter in text if letter.isalnum()][:_COMPARED_LETTERS]


def _size(area: Area) -> int:
    return area.height * area.width


def _around(first: Area, second: Area) -> Area:
    """The least rectangle, on the first one's sheet, that holds both."""
    top, left = min(first.row, second.row), min(first.column, second.column)
    bottom = max(first.row + first.height, second.row + second.height)
    right = max(first.column + first.width, second.column + second.width)
    return Area(first.sheet, top, left, bottom - top, right - left)
