"""Workbooks of Excel 97 (.xls) and OpenDocument (.ods), with the few members of openpyxl's sheets that are read."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Sequence
from functools import cached_property
from typing import Any

XLS_START = b"\xd0\xcf\x11\xe0"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class OtherSheet:
    def __init__(self, book: Any, about: Any) -> None:
        self._book, self.title = book, about.name
        self.sheet_state = "visible" if str(about.visible).endswith(".Visible") else "hidden"

    @cached_property
    def values(self) -> Sequence[Sequence[object]]:
        rows: list[list[object]] = self._book.get_sheet_by_name(self.title).to_python(skip_empty_area=False)
        return rows


def other_sheets(data: bytes) -> list[OtherSheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [OtherSheet(book, about) for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]


def cells_in_ods(archive: zipfile.ZipFile) -> int:
    """The cells up to each sheet's last filled row and column. A small file can repeat one cell a billion times."""
    from defusedxml.ElementTree import iterparse

    cells = rows = columns = height = width = 0
    is_filled = False
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
                columns += int(element.get(f"{_TABLE}number-columns-repeated", 1))
                if len(element) or any(name.endswith("value-type") for name in element.attrib):
                    width, is_filled = max(width, columns), True
            elif element.tag == f"{_TABLE}table-row":
                rows += int(element.get(f"{_TABLE}number-rows-repeated", 1))
                height, columns, is_filled = rows if is_filled else height, 0, False
                element.clear()
            elif element.tag == f"{_TABLE}table":
                cells, rows, height, width = cells + height * width, 0, 0, 0
    return cells
