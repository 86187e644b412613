"""The inputs of the open workbooks, for worksheet functions. A workbook is parsed again only once it has changed."""

from __future__ import annotations

from typing import NamedTuple

import xlwings

from trigen_xl import api
from trigen_xl.excel import native, signatures
from trigen_xl.excel.arguments import Argument, Refused
from trigen_xl.excel.live_book import LiveBook
from trigen_xl.model.case import Case
from trigen_xl.model.messages import InputError
from trigen_xl.workbook.book import Area
from trigen_xl.workbook.inputs_name import NAME

_MOST_BOOKS = 8


class _Known(NamedTuple):
    found: Case | InputError
    anchor: Area | None  # the cell that the name for functions gives
    signatures: dict[str, object]  # of each sheet that was read


_known: dict[str, _Known] = {}


def _case_of(given: object) -> Case:
    if isinstance(given, Case):
        return given
    if not isinstance(given, xlwings.Range):
        raise Refused(f"must be the name {NAME}, without quotes. An older study gets it from Check inputs.")
    book = given.sheet.book
    key = native.full_name(book)
    known = _known.pop(key, None)
    if known is None or not _is_unchanged(book, known):
        known = _parsed(book)
    _known[key] = known
    for stale in list(_known)[:-_MOST_BOOKS]:
        del _known[stale]
    found, anchor = known.found, known.anchor
    if isinstance(found, InputError):
        raise found
    if anchor and (given.sheet.name, given.row - 1, given.column - 1) != (anchor.sheet, anchor.row, anchor.column):
        raise Refused(f"must be the name {NAME}: with another range, Excel would not see every change.")
    return found


def _parsed(book: xlwings.Book) -> _Known:
    live = LiveBook(book)
    if "format_version" not in live.names():
        raise Refused("is not in a trigen-xl workbook.")
    found: Case | InputError
    try:
        found = api.read(live)
    except InputError as error:
        found = error
    signed = {sheet: signatures.of_sheet(book, sheet) for sheet in live.sheets_read()}
    return _Known(found, live.names()["format_version"], signed)


def _is_unchanged(book: xlwings.Book, known: _Known) -> bool:
    present = {sheet.name for sheet in book.sheets}
    return all(sheet in present and signatures.of_sheet(book, sheet) == old for sheet, old in known.signatures.items())


INPUTS = Argument(f"The name {NAME}, which stands for all input sheets of the study.", _case_of)
