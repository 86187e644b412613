"""What xlwings has no common call for: COM on Windows, AppleScript on macOS."""

from __future__ import annotations

import atexit
import contextlib
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import xlwings
from xlwings import App, Book, Range, Sheet

from trigen_xl.model.parse import CellError
from trigen_xl.workbook.book import Area, Value, cell_name

MAC = sys.platform == "darwin"
_ERROR_CODES = 0x800A - 0x10000  # their upper half
_ERRORS = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A"}
_MOST_CELLS_IN_AN_EVENT = 1_000_000  # xlwings measured that a reply of 2,000,000 numbers fails
_AREAS_IN_AN_ADDRESS = 14  # of up to 18 characters each, as an address may have 255

# On Windows, xlwings would end each Excel that shows no workbook when Python exits, with whatever it has not saved.
if _cleanup := getattr(getattr(xlwings, "_xlwindows", None), "cleanup", None):
    atexit.unregister(_cleanup)


def cells_of(book: Book, area: Area) -> Range:
    last = cell_name(area.row + area.height - 1, area.column + area.width - 1)
    return book.sheets[area.sheet].range(f"{cell_name(area.row, area.column)}:{last}")


def used_area(book: Book, sheet: str) -> Area:
    """From A1 to the last used cell."""
    if MAC and (used := Area.parse("_!" + book.sheets[sheet].api.used_range.get_address())):
        return Area(sheet, 0, 0, used.row + used.height, used.column + used.width)
    last = book.sheets[sheet].used_range.last_cell
    return Area(sheet, 0, 0, last.row, last.column)


def values(book: Book, area: Area, with_errors: bool = True) -> list[list[Value]]:
    """Read through Value2, since Value rounds a cell in currency format to four decimals.

    Without `with_errors`, an error may read as an empty cell, which on macOS saves a call.
    """
    if MAC:
        return _mac_values(book, area, with_errors)
    return windows_values(cells_of(book, area).api.Value2)


def windows_values(values: Any) -> list[list[Value]]:
    """The rows of what COM gives for a cell, a range or an array."""
    return [[_windows_value(value) for value in row] for row in _rows(values)]


def _rows(values: Any) -> Any:
    if not isinstance(values, list | tuple):
        return [[values]]
    return values if values and isinstance(values[0], list | tuple) else [values]


def _windows_value(value: Any) -> Value:
    """A cell's number is a float, and its error an integer code, also of the kinds that xlwings does not know."""
    if type(value) is int and value >> 16 == _ERROR_CODES:
        return CellError(_ERRORS.get(value & 0xFFFF, "#ERROR"))
    if type(value) in (int, Decimal):  # from a macro's Long or Currency
        return float(value)
    return None if value == "" else value


def _mac_values(book: Book, area: Area, with_errors: bool) -> list[list[Value]]:
    """An error has no value on macOS, and only the cell's text shows it.

    Some versions leave such a cell out of the reply, which shifts its neighbours (xlwings issue 1924).
    A reply of the wrong shape is therefore asked for again in halves.
    """
    count = area.height * area.width
    if count <= _MOST_CELLS_IN_AN_EVENT:
        cells = cells_of(book, area).api
        found = _rows(cells.value2.get())
        texts = _rows(cells.string_value.get()) if with_errors else found
        if all([len(row) for row in grid] == [area.width] * area.height for grid in (found, texts)):
            return [list(map(_mac_value, *rows)) for rows in zip(found, texts, strict=True)]
        if count == 1:
            return [[_mac_value(None, next(iter(texts[0]), None))]]
    if area.height > 1:
        half = area.height // 2
        parts = replace(area, height=half), replace(area, row=area.row + half, height=area.height - half)
        return [row for part in parts for row in _mac_values(book, part, with_errors)]
    half = area.width // 2
    parts = replace(area, width=half), replace(area, column=area.column + half, width=area.width - half)
    return [[value for part in parts for value in _mac_values(book, part, with_errors)[0]]]


def _mac_value(value: Any, text: Any) -> Value:
    if isinstance(value, int | float | str) and value != "":
        return float(value) if type(value) is int else value
    return CellError(text) if isinstance(text, str) and text.startswith("#") else None


def defined_names(book: Book) -> dict[str, str]:
    """What each name refers to. Those that a copied sheet brings along read Sheet!name."""
    if MAC:
        with contextlib.suppress(Exception):  # an Excel that gives no such lists is asked name by name
            return _mac_names(book)
    return {name.name: name.refers_to or "" for name in book.names}


def _mac_names(book: Book) -> dict[str, str]:
    """In two events, where xlwings takes three for each name."""
    names, targets = book.api.named_items.name.get(), book.api.named_items.references.get()
    counts, found = Counter(names), {}
    for index, (name, target) in enumerate(zip(names, targets, strict=True)):
        # The list may give a sheet's name again in place of the workbook's that it shadows, as xlwings's source notes.
        if counts[name] > 1 or not target.startswith("="):
            single = book.names[index]
            name, target = single.name, single.refers_to
        found[name] = target
    return found


def dates_from_1904(book: Book) -> bool:
    return bool(book.api.date_1904.get() if MAC else book.api.Date1904)


def full_name(book: Book) -> str:
    """As Excel has it. xlwings's own `fullname` fails on many OneDrive addresses."""
    return str(book.api.full_name.get() if MAC else book.api.FullName)


def call_macro(app: App, macro: str, arguments: Sequence[str]) -> object:
    """Wait for as long as the user takes; on macOS xlwings's own call would time out."""
    if MAC:
        numbered = {f"arg{number}": argument for number, argument in enumerate(arguments, 1)}
        return app.api.run_VB_macro(macro, timeout=-1, **numbered)
    return app.macro(macro)(*arguments)


def is_protected(sheet: Sheet) -> bool:
    return bool(sheet.api.protect_contents.get() if MAC else sheet.api.ProtectContents)


def is_filtered(sheet: Sheet) -> bool:
    """Whether a filter hides rows. A table's own filter is seen on Windows only."""
    if MAC:
        return sheet.api.filter_mode.get() is True
    return bool(_filtered_tables(sheet) or sheet.api.FilterMode)


def show_filtered_rows(sheet: Sheet) -> None:
    """Clear the filters' conditions; their arrows stay."""
    if MAC:
        sheet.api.show_all_data()
        return
    for table in _filtered_tables(sheet):
        table.AutoFilter.ShowAllData()
    if sheet.api.FilterMode:
        sheet.api.ShowAllData()


def _filtered_tables(sheet: Sheet) -> list[Any]:
    return [table for table in sheet.api.ListObjects if table.ShowAutoFilter and table.AutoFilter.FilterMode]


def quit_alone(app: App) -> None:
    """On Windows, xlwings's own `quit` would also end each other Excel that shows no workbook."""
    if MAC:
        app.quit()
    else:
        app.display_alerts = False
        app.api.Quit()


def hide(sheet: Sheet, stretches: Sequence[range], columns: bool, hidden: bool) -> None:
    """Hide or show these rows, or columns."""
    corners = (((0, lines[0]), (0, lines[-1])) if columns else ((lines[0], 0), (lines[-1], 0)) for lines in stretches)
    addresses = [f"{cell_name(*first)}:{cell_name(*last)}" for first, last in corners]
    if not MAC:
        for address in addresses:
            cells = sheet.range(address).api
            (cells.EntireColumn if columns else cells.EntireRow).Hidden = hidden
        return

    def hide_on_mac(address: str) -> None:
        cells = sheet.api.cells[address]
        (cells.entire_column if columns else cells.entire_row).hidden.set(hidden)

    for start in range(0, len(addresses), _AREAS_IN_AN_ADDRESS):
        several = addresses[start : start + _AREAS_IN_AN_ADDRESS]
        try:
            hide_on_mac(",".join(several))
        except Exception:  # where the system parts lists with semicolons, Excel may refuse the commas
            for address in several:
                hide_on_mac(address)


def break_pages(sheet: Sheet, rows: Sequence[int]) -> None:
    """On Windows only. Excel refuses where there is no printer, which must not cost the user a run."""
    if not MAC:
        with contextlib.suppress(Exception):
            sheet.api.ResetAllPageBreaks()
            for row in rows:
                sheet.api.HPageBreaks.Add(sheet.range(f"A{row + 1}").api)
