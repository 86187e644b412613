"""An example run through the real button and two functions, and compared with the file route."""

from __future__ import annotations

import contextlib
import math
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import xlwings

from trigen_xl import api
from trigen_xl.excel import defender, native
from trigen_xl.excel.computer import Computer
from trigen_xl.excel.doctor import INSTALL, Finding, verdict
from trigen_xl.excel.install import Record
from trigen_xl.excel.live_book import LiveBook
from trigen_xl.workbook.book import Area, Book, cell_name
from trigen_xl.workbook.file_book import FileBook
from trigen_xl.workbook.inputs_name import NAME
from trigen_xl.workbook.layout import value_at
from trigen_xl.workbook.macros import ADDIN_FILE

_SHEETS = ("Summary", "Optimum", "Cash flow", "Dispatch")
_PATIENCE_SECONDS = 180
_REPORT = "Until this is mended, use `trigen-xl run` on the saved workbook. Please report it."
_BLOCKED = f"If Excel said 'Permission denied', it is Defender's rule '{defender.RULE}'. {defender.REMEDY}"
_PERMISSION = "In System Settings, Privacy & Security, Automation, let your terminal and Excel control Excel."


def findings(computer: Computer, in_excel: bool) -> Iterator[Finding]:
    """Excel is started anew, so the user's open workbooks are not touched."""
    place = computer.sandbox if in_excel and computer.is_mac else None  # elsewhere, Excel would ask for access
    with tempfile.TemporaryDirectory(dir=place, ignore_cleanup_errors=True) as folder:
        book, copy = api.new(Path(folder) / "trigen-xl trial.xlsm", "hotel"), Path(folder) / "file route.xlsm"
        optimum = api.run(book, output=copy).optimum
        assert optimum is not None
        yield Finding(f"An example runs from its file, with an NPV of {optimum.appraisal.npv:,.0f}.")
        if not in_excel:
            return
        try:
            with _excel() as app:
                opened = _open(app, computer, book)
                yield from _pressed(opened, FileBook(copy))
                if not computer.is_mac:
                    yield _called(opened, "TRIGEN_CRF(0.1,2)", 0.121 / 0.21)
                    yield _called(opened, f'TRIGEN_OPTIMUM({NAME},"npv")', optimum.appraisal.npv)
        except Exception as error:
            denied = computer.is_mac and "-1743" in str(error)
            yield Finding(f"Excel could not be driven: {error}", _PERMISSION if denied else _REPORT)


@contextlib.contextmanager
def _excel() -> Iterator[xlwings.App]:
    app = xlwings.App(visible=True)
    try:
        yield app
    finally:
        for book in list(app.books):
            book.close()
        native.quit_alone(app)


def _open(app: xlwings.App, computer: Computer, book: Path) -> xlwings.Book:
    """An Excel that a program starts on Windows loads no add-in by itself."""
    path = Record.of(computer).addin_path(computer)
    if not computer.is_mac and path.is_file():
        try:
            app.books[ADDIN_FILE]
        except KeyError:
            app.books.open(path)
    return app.books.open(book)


def _pressed(book: xlwings.Book, expected: Book) -> Iterator[Finding]:
    book.macro("Buttons.RunStudies")()
    outcome, deadline = book.names["last_action"].refers_to_range, time.monotonic() + _PATIENCE_SECONDS
    while native.MAC and time.monotonic() < deadline and not (outcome.value and book.app.calculation == "automatic"):
        time.sleep(1)  # there the macro does not wait for Python
    if not outcome.value:
        yield Finding("The Run button wrote nothing.", f"{INSTALL} {_PERMISSION if native.MAC else _BLOCKED}")
        return
    differences, count = _differences(LiveBook(book), expected)
    yield verdict(
        not differences,
        f"The Run button gives the same {count:,} figures as the file route.",
        f"The Run button differs from the file route in {len(differences)} cells: {', '.join(differences[:5])}.",
        _REPORT,
    )
    yield verdict(
        book.app.calculation == "automatic" and book.app.screen_updating,
        "Calculation and screen updating were restored.",
        "Calculation or screen updating was left off.",
        _REPORT,
    )


def _differences(found: Book, expected: Book) -> tuple[list[str], int]:
    """The cells whose numbers differ, and how many were compared."""
    differences, count = [], 0
    for sheet in _SHEETS:
        rows = found.read(sheet)
        for row, cells in enumerate(expected.read(sheet)):
            for column, value in enumerate(cells):
                if isinstance(value, float):
                    count += 1
                    if not _is_close(value_at(rows, row, column), value):
                        differences.append(f"{sheet}!{cell_name(row, column)}")
    return differences, count


def _called(book: xlwings.Book, call: str, expected: float) -> Finding:
    cell = Area(book.sheets.add().name, 0, 0)
    native.cells_of(book, cell).formula = f"={call}"
    book.app.calculate()
    found = native.values(book, cell)[0][0]
    fault = f"={call} gives {found}, not {expected:,.4f}."
    return verdict(_is_close(found, expected), f"={call} gives {expected:,.4f}, as it should.", fault, INSTALL)


def _is_close(found: object, expected: float) -> bool:
    return isinstance(found, float) and math.isclose(found, expected, rel_tol=1e-6, abs_tol=1e-6)
