"""pyopenvba's model of Excel behind xlwings's Windows engine, with a workbook's real VBA, xlwings's included.

A press goes from the macro to the command line that xlwings builds. That is run here, in place of cmd.exe.
"""

import functools
import re
import sys
from unittest import mock

import xlwings
import xlwings_windows
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import EMPTY, VBAArray, VBAErrorValue, VBAInt

_ERROR_CODES = (0x800A - 0x10000) << 16
_TAKE_ARGUMENTS = ("Range", "Cells")
# What the interpreter lacks or cannot read, and what stands in its place.
_GAPS = {
    r"^(\s*#.*?) '.*$": r"\1",  # a comment after a directive
    r'(GetConfig\("SHOW CONSOLE", False\)) = True': r"CBool(\1)",  # text compared with a Boolean
    r"Application\.Hwnd": "1",
    r"FileExists = FileExistsOnWindows.*": "FileExists = False",  # it touches no file
    r"^\s*Kill LOG_FILE": "",
    r"CreateGUID\(\) &": '"0" &',
    r"Environ\(\"\w+\"\)": '"C:"',
    r"^\s*Application\.MacroOptions Macro:=(.*), _\n.*": r"Debug.Print \1",
    r"Application\.GetOpenFilename\(kinds, 1, prompt\)": "InputBox(prompt)",
    r"ThisWorkbook\.IsAddin$": "False",
    r"Application\.PathSeparator": lambda _: '"\\"',
}


class Automation:
    """One of the model's objects, as pywin32 shows it."""

    def __init__(self, inner):
        vars(self)["inner"] = inner

    def __getattr__(self, name):
        if name in ("Hwnd", "Date1904"):  # the model has neither
            return name == "Hwnd" and self.inner.window
        if not name[0].isupper():
            raise AttributeError(name)
        if name == "Value2":
            return self._values()
        if name == "Run":  # its one project is this workbook's
            return lambda macro, *arguments: self.inner.vba_get(name, [macro.partition("!")[2], *arguments])
        member = self.inner.vba_member(name)
        if name in _TAKE_ARGUMENTS or (member and member.kind == "method"):
            return lambda *arguments: _to_python(self.inner.vba_get(name, list(map(_to_vba, arguments))))
        return _to_python(self.inner.vba_get(name))

    def _values(self):
        """The model leaves out what lies beyond the used cells."""
        values, area = _to_python(self.inner.vba_get("Value2")), self.inner.first
        if not isinstance(values, tuple):
            return values
        rows = values + ((),) * (area.rows - len(values))
        return tuple(row + (None,) * (area.columns - len(row)) for row in rows)

    def __setattr__(self, name, value):
        self.inner.vba_set(name, _to_vba(value))

    def __call__(self, *arguments):
        try:
            return _to_python(self.inner.vba_get("Item", list(map(_to_vba, arguments))))
        except VBARuntimeError as error:
            raise xlwings_windows.ComError(error) from None

    def __iter__(self):
        return map(_to_python, self.inner.vba_iterate())


def _to_python(value):
    if isinstance(value, VBAArray):
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        items = list(map(_to_python, value.items))  # column by column
        return tuple(tuple(items[row::height]) for row in range(height))
    if isinstance(value, VBAErrorValue):
        return _ERROR_CODES + value.number
    if isinstance(value, VBAObject):
        return Automation(value)
    return None if value is EMPTY else int(value) if isinstance(value, VBAInt) else value


def _to_vba(value):
    if isinstance(value, list):
        items = [cell for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(1, len(value)), (1, len(value[0]))], items=items)
    return value.inner if isinstance(value, Automation) else value


class Shell(VBAObject):
    """WScript.Shell. With `refusal`, it raises that error, as Windows does where Excel may start nothing."""

    def __init__(self, excel):
        self.excel, self.commands, self.refusal = excel, [], None

    @method
    def ExpandEnvironmentStrings(self, Text):
        return Text

    @method
    def Run(self, Command, WindowStyle, WaitOnReturn):
        if self.refusal:
            raise VBARuntimeError(*self.refusal)
        self.commands.append(Command)
        code, flags = re.search(r' -c "(.*)" +(--wb=.*) 2> ', Command).groups()
        arguments = [flag.replace('"', "") for flag in re.findall(r'--\w+=(?:"[^"]*"|\S+)', flags)]
        with (
            mock.patch.multiple(sys, argv=["-c", *arguments], path=list(sys.path)),
            mock.patch.object(xlwings.Book, "_mock_caller", self.excel.book),
        ):
            assert f"--wb={self.excel.book.name}" in arguments
            exec(code.replace('\\"', '"'), {})
        return VBAInt(0, "Long")


def _hasten(workbook):
    """The model would take minutes to track and calculate the whole workbook at each press.

    So it works out only the formulas that Python wrote, once, when they are read in automatic calculation.
    """
    calculator = workbook.calculator
    calculator.build = calculator.calculate_all = calculator.wrote = lambda *_: None
    workbook.names_.find = functools.cache(workbook.names_.find)
    workbook.names_.vba_items = functools.cache(workbook.names_.vba_items)
    for sheet in workbook.sheets_:
        sheet.shapes_.clear()  # it looks for a control to update at each written cell


class Excel:
    """`told` lists Python's message boxes, which are all answered Yes."""

    def __init__(self, path):
        self.model, self.shell, self.told = ExcelApplication.open(path, with_vba=False), Shell(self), []
        self.model.application.window = self
        _hasten(self.model.workbook)
        self.model.interpreter.host.create = lambda name: {"wscript.shell": self.shell}[name.lower()]
        with ExcelFile(path) as file:
            sources = file.vba_modules()
        for name in {"xlwings", "Buttons", "Questions", "Functions"}.intersection(sources):
            source = sources[name].replace("\r\n", "\n")
            for gap, filling in _GAPS.items():
                source = re.sub(gap, filling, source, flags=re.MULTILINE)
            self.model.add_module(source, name=name)
        self.book = xlwings_windows.book_of(Automation(self.model.workbook))

    def message_box(self, prompt, title, style):
        self.told.append(prompt)
        return 6 if style else 1
