"""The copy of its cells that a chart carries. Excel renews it on opening, but previews draw from the copy alone."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Sequence
from functools import cache

from trigen_xl.workbook.book import Area, Uncalculated, Value
from trigen_xl.workbook.xlsx.editor import SheetEditor
from trigen_xl.workbook.xlsx.values import sheet_values

_Points = list[Value | Uncalculated]
_CACHE = re.compile(r"<(\w+:)?(numCache|strCache|multiLvlStrCache)\b(?:[^>]*/>|.*?</(?:\w+:)?\2>)", re.DOTALL)
_REFERENCE = re.compile(r"<(?P<prefix>(?:\w+:)?)(?P<kind>num|str)Ref>\s*<(?P=prefix)f>(?P<cells>[^<]*)</(?P=prefix)f>")
_PLOTS_HIDDEN_CELLS = re.compile(r"""plotVisOnly\s+val=["'](0|false)""")
_NOT_FOR_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_MOST_POINTS = 2000  # more than any chart of ours has; a user's chart of a whole year would slow each run


class ChartCaches:
    """Renews the charts on the sheets that were edited."""

    def __init__(self, editors: dict[str, SheetEditor], strings: Callable[[], Sequence[str]]) -> None:
        self._editors, self._strings = editors, strings
        self._rows = cache(self._read_rows)  # the series of a chart share their rows

    def renewed(self, chart: str) -> str:
        """The chart's text with the present values. Where these are not known it gets no copy, never an old one."""
        with_hidden = bool(_PLOTS_HIDDEN_CELLS.search(chart))

        def with_cache(reference: re.Match[str]) -> str:
            points = self._points(Area.parse(html.unescape(reference["cells"])), with_hidden)
            if points is None or any(isinstance(point, Uncalculated) for point in points):
                return reference[0]
            return reference[0] + _cache(reference["prefix"], reference["kind"], points)

        return _REFERENCE.sub(with_cache, _CACHE.sub("", chart))

    def _points(self, area: Area | None, with_hidden: bool) -> _Points | None:
        if area is None or area.sheet not in self._editors:
            return None
        if min(area.height, area.width) > 1 or area.height * area.width > _MOST_POINTS:
            return None
        rows = self._rows(area.sheet, area.row, area.height)
        plotted = [cells for cells, is_hidden in rows if with_hidden or not is_hidden]
        columns = range(area.column, area.column + area.width)
        return [cells[column] if column < len(cells) else None for cells in plotted for column in columns]

    def _read_rows(self, sheet: str, first: int, count: int) -> list[tuple[_Points, bool]]:
        """Each row's values, and whether it is hidden. The rest may be a year of steps, and is not read."""
        editor, hidden, text = self._editors[sheet], set(), ""
        p = editor.prefix
        for row, attributes, cells in editor.rows_between(first, first + count):
            text += f'<{p}row r="{row - first + 1}">{"".join(cells.values())}</{p}row>'
            if attributes.get("hidden") in ("1", "true"):
                hidden.add(row - first)
        rows = sheet_values(f"<{p}sheetData>{text}</{p}sheetData>", self._strings, lambda *_: Uncalculated(float))
        return [(rows[row] if row < len(rows) else [], row in hidden) for row in range(count)]


def _cache(p: str, kind: str, points: _Points) -> str:
    """An empty cell has no point, and neither has text among numbers."""
    listed = "".join(
        f'<{p}pt idx="{index}"><{p}v>{_spelt(point)}</{p}v></{p}pt>'
        for index, point in enumerate(points)
        if isinstance(point, float) or (kind == "str" and isinstance(point, str))
    )
    form = f"<{p}formatCode>General</{p}formatCode>" if kind == "num" else ""
    return f'<{p}{kind}Cache>{form}<{p}ptCount val="{len(points)}"/>{listed}</{p}{kind}Cache>'


def _spelt(point: float | str) -> str:
    return f"{point:.15g}" if isinstance(point, float) else html.escape(_NOT_FOR_XML.sub("", point), quote=False)
