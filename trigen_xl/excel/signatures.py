"""Tells cheaply whether a sheet's values have changed. Excel sums up a long series itself, so that it is not read."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from trigen_xl.excel import native
from trigen_xl.workbook.book import Area

if TYPE_CHECKING:
    import xlwings

_LONG_SHEET_ROWS = 2000  # more than any sheet of forms has, and less than a year of hours
_HEAD_ROWS = 50  # a series's title and headers lie within these
# The sine and the cosine give each row a weight of its own, so the sums change too where values only swap places.
_SUMS = 'COUNTA({0})-COUNT({0})&"|"&COUNT({0})&"|"&SUMPRODUCT({0},SIN(ROW({0})))&"|"&SUMPRODUCT({0},COS(ROW({0})))'


def of_sheet(book: xlwings.Book, sheet: str) -> object:
    """Equal to an earlier signature while the values are the same. It is for Windows, like the worksheet functions."""
    used = native.used_area(book, sheet)
    if used.height > _LONG_SHEET_ROWS:
        columns = (Area(sheet, _HEAD_ROWS, column, used.height - _HEAD_ROWS) for column in range(used.width))
        return native.values(book, replace(used, height=_HEAD_ROWS)), [_of_column(book, one) for one in columns]
    return native.values(book, used)


def _of_column(book: xlwings.Book, column: Area) -> object:
    """The sums do not see text or errors, so a column with any is read whole, as is one that Excel does not sum."""
    try:
        sums = book.sheets[column.sheet].api.Evaluate(_SUMS.format(column.cells))
    except Exception:
        sums = None
    return sums if isinstance(sums, str) and sums.startswith("0|") else native.values(book, column)
