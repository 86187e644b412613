"""The few objects of Excel's COM interface that xlwings's Windows engine calls for us, over one of `excel_cells`."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import xlwings_windows
from xlwings_windows import RANGE_ID, ComError

from trigen_xl.workbook.book import Area

AUTOMATIC, MANUAL = -4105, -4135


class Com:
    """Counts each use of a member of Excel's interface; those start with a capital letter."""

    calls = 0

    def __getattribute__(self, name):
        Com.calls += name[0].isupper()
        return object.__getattribute__(self, name)

    def __setattr__(self, name, value):
        Com.calls += name[0].isupper()
        object.__setattr__(self, name, value)


class Collection(Com):
    def __init__(self, members, **methods):
        self.members = members
        vars(self).update(methods)

    def __call__(self, key):
        Com.calls += 1
        found = [self.members[key - 1]] if isinstance(key, int) else [one for one in self.members if one.is_named(key)]
        if not found:
            raise ComError(key)
        return found[0]

    def __iter__(self):
        return iter(list(self.members))

    Count = property(lambda self: len(self.members))


class Named(Com):
    def is_named(self, name):
        return vars(self)["Name"].lower() == name.lower()


class Application(Com):
    """The user is a list of `answers`, to message boxes and to the macros of Questions; `shown` is what was asked."""

    def __init__(self, load):
        self.answers, self.shown, self.statuses, self.hosts = [], [], [], set()
        self.Workbooks = Collection([], Application=self, Open=lambda name, *_: Workbook(self, load(Path(name))))
        self.Hwnd, self.ScreenUpdating, self.Calculation, self.StatusBar = self, True, AUTOMATIC, False

    def __setattr__(self, name, value):
        if name == "StatusBar":
            self.statuses.append(value)
        super().__setattr__(name, value)

    def message_box(self, prompt, title, style):
        self.shown.append(prompt)
        return {"cancel": 2, "yes": 6, "no": 7}[self.answers.pop(0)] if style else 1

    def Run(self, macro, *arguments):
        host, name = re.fullmatch(r"'(.+)'!(.+)", macro).groups()
        workbook = self.Workbooks(host.replace("''", "'"))
        if name.startswith("Buttons."):
            return workbook.press(name)
        assert name in ("Questions.AskText", "Questions.AskFile", "Questions.AskNewFile")
        self.hosts.add(workbook.Name)
        self.shown.append(arguments[0])
        return str(self.answers.pop(0))

    def Calculate(self):
        for workbook in self.Workbooks.members:
            workbook.cells.calculate()

    def Quit(self):
        assert not self.Workbooks.members


class Workbook(Named):
    def __init__(self, app, cells):
        self.Application, self.cells, self.writes, self.active = app, cells, 0, None
        self.FullName, self.Name, self.Date1904 = str(cells.path), cells.path.name, False
        self.Worksheets = Collection([Worksheet(self, name) for name in cells.sheets], Add=self._add_sheet)
        self.Names = Collection([Name(self, *named) for named in cells.names.items()], Add=self._add_name)
        self.book = xlwings_windows.book_of(self)
        app.Workbooks.members.append(self)

    def _add_sheet(self):
        self.Worksheets.members.append(Worksheet(self, self.cells.add_sheet()))
        return self.Worksheets.members[-1]

    def _add_name(self, name, refers_to):
        self.Names.members.append(Name(self, name, refers_to))
        return self.Names.members[-1]

    def press(self, macro):
        """Run what a macro such as Buttons.RunStudies gives to RunPython."""
        self.book.set_mock_caller()
        exec(self.cells.command(macro), {})

    def Activate(self):
        pass

    def Close(self, SaveChanges):
        self.Application.Workbooks.members.remove(self)
        self.cells.close()


class Name(Named):
    def __init__(self, workbook, name, refers_to):
        self.workbook, self.Name, self.RefersTo = workbook, name, refers_to

    @property
    def RefersToRange(self):
        area = Area.parse(self.RefersTo)
        return self.workbook.Worksheets(area.sheet).Range(area.cells)


class Worksheet(Named):
    def __init__(self, workbook, name):
        self.Parent, self.Name, self.breaks = workbook, name, []
        self.cells, self.title = workbook.cells, name
        self.ListObjects, self.FilterMode = Collection([]), False
        self.HPageBreaks = SimpleNamespace(Add=lambda cell: self.breaks.append(cell.Row))

    def Range(self, first, last=None):
        if last is None:
            return Range(self, replace(Area.parse(f"sheet!{first}"), sheet=self.title))
        height, width = last.area.row - first.area.row + 1, last.area.column - first.area.column + 1
        return Range(self, replace(first.area, height=height, width=width))

    def Cells(self, row, column):
        return Range(self, Area(self.title, row - 1, column - 1))

    UsedRange = property(lambda self: Range(self, Area(self.title, 0, 0, *self.cells.extent(self.title))))
    ProtectContents = property(lambda self: self.title in self.cells.protected)

    def Activate(self):
        self.Parent.active = self.Name

    def ResetAllPageBreaks(self):
        self.breaks.clear()


class Range(Com):
    _oleobj_ = SimpleNamespace(GetTypeInfo=lambda: SimpleNamespace(GetTypeAttr=lambda: SimpleNamespace(iid=RANGE_ID)))

    def __init__(self, sheet, area):
        vars(self).update(area=area, cells=sheet.cells, Worksheet=sheet, Row=area.row + 1, Column=area.column + 1)
        vars(self).update(Rows=SimpleNamespace(Count=area.height), Columns=SimpleNamespace(Count=area.width))

    def __call__(self, row, column):
        return self.Worksheet.Cells(self.area.row + row, self.area.column + column)

    EntireRow = property(lambda self: _Lines(self, columns=False))
    EntireColumn = property(lambda self: _Lines(self, columns=True))

    @property
    def Value2(self):
        rows = self.cells.read(self.area)
        return rows if len(rows) > 1 or len(rows[0]) > 1 else rows[0][0]

    @property
    def Value(self):
        """As for a cell in currency format, which any of them may be."""
        return round(Decimal(value), 4) if isinstance(value := self.Value2, float) else value

    def _assign(self, rows):
        """As Excel reads what is assigned: an apostrophe starts text, and = a formula."""
        rows = rows if isinstance(rows, list) else [[rows]]
        assert self.area.sheet not in self.cells.protected, "Excel would refuse"
        assert (len(rows), len(rows[0])) == (self.area.height, self.area.width)
        texts = (value for row in rows for value in row if isinstance(value, str))
        assert all(text[:1] in ("", "'", "=") for text in texts), "Excel would interpret this text"
        self.Worksheet.Parent.writes += 1
        self.cells.write(self.area, rows)

    Formula = property(fset=_assign)


class _Lines(Com):
    def __init__(self, cells, columns):
        self.range, self.columns = cells, columns

    Hidden = property(fset=lambda self, hidden: self.range.cells.hide(self.range.area, self.columns, hidden))
