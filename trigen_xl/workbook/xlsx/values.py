"""The values of a worksheet part, and the shared strings that they point into."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Sequence
from xml.parsers import expat

from trigen_xl.model.parse import NO_VALUE, CellError
from trigen_xl.workbook.book import Uncalculated, Value, column_index

MAX_ROWS = 250_000
MAX_CELLS = 10_000_000

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class TooLarge(Exception):
    """A sheet with values beyond `MAX_ROWS`, or more than `MAX_CELLS`."""


def prefix_of(xml: str) -> str:
    """What the main namespace's tags start with: "" as Excel writes them, or such as "x:"."""
    root = re.search(r"<(\w+:)?\w+[\s>/]", xml)
    return (root[1] or "") if root else ""


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    halves = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _parse(xml: str, start: Callable[..., None], end: Callable[[str], None], text: Callable[[str], None]) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        raise ValueError(error) from None


def _without_phonetics(xml: str, prefix: str) -> str:
    return re.sub(rf"<{prefix}rPh\b.*?</{prefix}rPh>", "", xml, flags=re.DOTALL) if "rPh" in xml else xml


def shared_strings(xml: str) -> list[str]:
    prefix = prefix_of(xml)
    strings: list[str] = []
    runs: list[str] = []
    pieces: list[str] = []

    def end(tag: str) -> None:
        if tag == prefix + "t":
            runs.extend(pieces)
        elif tag == prefix + "si":
            strings.append(_unescaped("".join(runs)))
            runs.clear()

    _parse(_without_phonetics(xml, prefix), lambda tag, attributes: pieces.clear(), end, pieces.append)
    return strings


def sheet_values(
    xml: str, strings: Callable[[], Sequence[str]], uncalculated: Callable[[int, int], Uncalculated]
) -> list[list[Value | Uncalculated]]:
    """Rows of values from A1. Raises ValueError or LookupError where the XML is damaged."""
    prefix = prefix_of(xml)
    row_tag, cell_tag, value_tag, text_tag, formula_tag = (prefix + tag for tag in ("row", "c", "v", "t", "f"))
    rows: list[list[Value | Uncalculated]] = []
    pieces: list[str] = []
    row = column = -1
    cells = 0
    kind = "n"
    content: str | None = None
    has_formula = False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, kind, content, has_formula
        pieces.clear()
        if tag == cell_tag:
            name = attributes.get("r")
            column = column_index(name.rstrip("0123456789")) if name else column + 1
            kind, content, has_formula = attributes.get("t", "n"), None, False
        elif tag == row_tag:
            row, column = int(attributes.get("r", row + 2)) - 1, -1
        elif tag == formula_tag:
            has_formula = True

    def end(tag: str) -> None:
        nonlocal content, cells
        if tag == value_tag:
            content = "".join(pieces)
        elif tag == text_tag:
            content = (content or "") + "".join(pieces)
        elif tag == cell_tag:
            value: Value | Uncalculated
            if content:
                value = float(content) if kind == "n" else _typed(kind, content, strings)
            elif has_formula and (content is None or kind != "str"):
                value = NO_VALUE if kind == "e" else uncalculated(row, column)  # see `SheetEditor.save_value`
            else:
                return
            if row >= MAX_ROWS or cells > MAX_CELLS:
                raise TooLarge
            if row < 0 or column < 0:
                raise ValueError("a cell outside the sheet")
            while len(rows) <= row:
                rows.append([])
            line = rows[row]
            if column == len(line):
                line.append(value)
                cells += 1
            else:
                cells += max(column + 1 - len(line), 0)
                line.extend([None] * (column + 1 - len(line)))
                line[column] = value

    _parse(_without_phonetics(xml, prefix), start, end, pieces.append)
    return rows


def _typed(kind: str, content: str, strings: Callable[[], Sequence[str]]) -> Value:
    if kind == "s":
        return strings()[int(content)]
    if kind == "b":
        return content.strip() in ("1", "true")
    if kind == "e":
        return CellError(content)
    if kind == "d":
        if "-" in content:
            return datetime.datetime.fromisoformat(content).replace(tzinfo=None)
        return content if content.startswith("24") else datetime.time.fromisoformat(content)
    return _unescaped(content)
