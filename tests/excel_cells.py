"""What lies behind `excel_com`: a workbook open in LibreOffice, or, far quicker and with no formulas, in memory.

Run as a script, this is the Python that a macro starts: excel_cells.py PIPE WORKBOOK_NAME.
"""

import collections
import datetime
import re
import sys
import zipfile
from pathlib import Path
from urllib.parse import unquote, urlparse

import excel_com
import office
import xlwings_windows
from xlwings_windows import ERRORS

from trigen_xl import shipped
from trigen_xl.workbook.book import Uncalculated
from trigen_xl.workbook.file_book import FileBook


class OfficeCells:
    def __init__(self, document):
        self.document, self.path = document, Path(unquote(urlparse(document.URL).path))
        self.sheets = {name: document.Sheets.getByName(name) for name in document.Sheets.ElementNames}
        self.protected, self.is_dirty = set(), False
        contents = {name: document.NamedRanges.getByName(name).Content for name in document.NamedRanges.ElementNames}
        area = re.compile(r"^\$(.+?)\.(?=\$[A-Z]+\$\d+(:\$[A-Z]+\$\d+)?$)")
        self.names = {name: "=" + area.sub(r"\1!", content) for name, content in contents.items()}
        document.enableAutomaticCalculation(False)
        document.UndoManager.lock()
        document.IsAdjustHeightEnabled = False
        self.parser = document.createInstance("com.sun.star.sheet.FormulaParser")
        self.parser.CompileEnglish, self.parser.FormulaConvention = True, 3
        mapper = document.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
        self.parser.OpCodeMap = tuple(one for kind in (1, 2, 4, 8, 16) for one in mapper.getAvailableMappings(4, kind))

    def _at(self, area):
        return self.sheets[area.sheet].getCellRangeByName(area.cells)

    def extent(self, sheet):
        cursor = self.sheets[sheet].createCursor()
        cursor.gotoEndOfUsedArea(False)
        return cursor.RangeAddress.EndRow + 1, cursor.RangeAddress.EndColumn + 1

    def read(self, area):
        kinds = {None: ERRORS["#N/A"], "": None}
        return tuple(tuple(kinds.get(value, value) for value in row) for row in self._at(area).DataArray)

    def write(self, area, rows):
        cells, self.is_dirty = self._at(area), True
        cells.DataArray = tuple(tuple(one[1:] if isinstance(one, str) else float(one) for one in row) for row in rows)
        for down, row in enumerate(rows):
            for right, value in enumerate(row):
                if isinstance(value, str) and value.startswith("="):
                    cell = cells.getCellByPosition(right, down)
                    cell.setTokens(self.parser.parseFormula(value[1:], cell.CellAddress))

    def hide(self, area, columns, hidden):
        (self._at(area).Columns if columns else self._at(area).Rows).IsVisible = not hidden

    def calculate(self):
        if self.is_dirty:
            self.document.calculateAll()
        self.is_dirty = False

    def command(self, macro):
        return office.press(self.document, macro)

    def close(self):
        self.document.close(True)


class MemoryCells:
    """A formula stays its own text."""

    def __init__(self, path):
        self.path, self.protected, self.values = path, set(), collections.defaultdict(dict)
        file = FileBook(path)
        with zipfile.ZipFile(path) as package:
            self.sheets = re.findall(r'<sheet name="([^"]+)"', package.read("xl/workbook.xml").decode())
        self.names = {name: f"={text}" for (name, sheet), text in file.content.definitions.items() if not sheet}
        for sheet in self.sheets:
            for row, cells in enumerate(file.read(sheet)):
                for column, value in enumerate(cells):
                    if value is not None and not isinstance(value, Uncalculated):
                        self.values[sheet][row, column] = _serial(value)

    def add_sheet(self):
        self.sheets.append(f"Sheet{len(self.sheets)}")
        return self.sheets[-1]

    def extent(self, sheet):
        return tuple(1 + max((place[axis] for place in self.values[sheet]), default=0) for axis in (0, 1))

    def read(self, area):
        rows, columns = range(area.row, area.row + area.height), range(area.column, area.column + area.width)
        values = self.values[area.sheet]
        return tuple(tuple(values.get((row, column)) for column in columns) for row in rows)

    def write(self, area, rows):
        values = self.values[area.sheet]
        for row, cells in enumerate(rows, area.row):
            for column, value in enumerate(cells, area.column):
                if value == "":
                    values.pop((row, column), None)
                else:
                    values[row, column] = value.removeprefix("'") if isinstance(value, str) else value

    def hide(self, area, columns, hidden):
        pass

    def calculate(self):
        pass

    def command(self, macro):
        source = (shipped.folder("vba") / "Buttons.bas").read_text()
        action = re.search(rf'Sub {macro.partition(".")[2]}\(\)\s+Press "(\w+)"', source)[1]
        return f"from trigen_xl.excel import buttons; buttons.{action}()"

    def close(self):
        pass


def _serial(value):
    zero = datetime.datetime(1899, 12, 30)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(zero, value)
    return (value - zero) / datetime.timedelta(days=1) if isinstance(value, datetime.datetime) else value


if __name__ == "__main__":
    document = next(one for one in office.desktop_at(sys.argv[1]).Components if one.URL.endswith(sys.argv[2]))
    with xlwings_windows.loaded():
        excel_com.Workbook(excel_com.Application(None), OfficeCells(document)).book.set_mock_caller()
        exec(document.DocumentProperties.Subject, {})
