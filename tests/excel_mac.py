"""xlwings's own macOS engine, over a stand-in for appscript that lists the Apple events and answers from cells."""

import atexit
import functools
import importlib
import sys
from dataclasses import replace
from unittest import mock

import xlwings
from xlwings import mac_dict

from trigen_xl.workbook.book import Area

PROPERTIES, ELEMENTS = dict(mac_dict.properties), dict(mac_dict.elements)
COMMANDS = {name: dict(parameters) for name, _, parameters in mac_dict.commands}
KEYWORDS = mock.MagicMock(name="k")
ERROR_TEXTS = {-2146826281: "#DIV/0!", -2146826246: "#N/A"}


class CommandError(Exception):
    pass


@functools.cache
def engine():
    stubs = {name: mock.MagicMock(name=name) for name in ("aem", "appscript", "appscript.reference", "osax", "psutil")}
    stubs["appscript"].k, stubs["appscript.reference"].CommandError = KEYWORDS, CommandError
    sys.modules.update(stubs)
    try:
        module = importlib.import_module("xlwings._xlmac")
    finally:
        for name in stubs:
            del sys.modules[name]
    atexit.unregister(module.cleanup)
    module.App.pid = 1  # appscript knows it without an event
    return module


class Reference:
    """As in appscript, naming an object costs nothing, and each command is one event. Terms must be Excel's own."""

    def __init__(self, excel, path=()):
        self.excel, self.path = excel, path

    def __getattr__(self, term):
        if not (term in ("get", "set", "count") or term in PROPERTIES or term in ELEMENTS or term in COMMANDS):
            raise AttributeError(term)
        return Reference(self.excel, (*self.path, term))

    def __getitem__(self, key):
        return Reference(self.excel, (*self.path, key))

    def __call__(self, *arguments, timeout=60, **named):
        assert set(named) <= set(COMMANDS.get(self.path[-1], ["each"]))
        self.excel.events.append((*self.path, *arguments[:1]))
        return self.excel.answer(self.path, arguments, named, timeout)


class Excel:
    """`drops_errors` is the Excel of xlwings issue 1924. `macros` are the functions that the workbook's VBA has."""

    def __init__(self, cells):
        self.cells, self.events, self.filtered, self.macros, self.drops_errors = cells, [], set(), {}, False
        self.settings = {"screen_updating": True, "calculation": KEYWORDS.calculation_automatic, "status_bar": False}
        self.list_separator = ","
        mac = engine()
        self.book = xlwings.Book(impl=mac.Book(mac.App(xl=Reference(self)), cells.path.name))

    def answer(self, path, arguments, named, timeout):
        match path:
            case (setting, "get"):
                return self.settings[setting]
            case (setting, "set"):
                self.settings[setting] = arguments[0]
            case ("calculate",):
                self.cells.calculate()
            case ("run_VB_macro",):
                assert timeout == -1, "the user may take any time"
                if (name := arguments[0].partition("!")[2]) not in self.macros:
                    raise CommandError(name)
                return self.macros[name](*named.values())
            case ("workbooks", _, "worksheets", sheet, *rest):
                return self._of_sheet(sheet, tuple(rest), arguments)
            case ("workbooks", _, *rest):
                return self._of_book(tuple(rest))
            case _:
                raise NotImplementedError(path)
        return None

    def _of_book(self, path):
        names = self.cells.names
        match path:
            case ("name", "get"):
                return self.cells.path.name
            case ("date_1904", "get"):
                return False
            case ("named_items", "get") | ("named_items", "name", "get"):
                return list(names)
            case ("named_items", "references", "get"):
                return list(names.values())
            case ("named_items", index, "name", "get"):
                return list(names)[index - 1]
            case ("named_items", index, "properties"):
                return {KEYWORDS.references: list(names.values())[index - 1]}
            case ("worksheets", "name", "get"):
                return list(self.cells.sheets)
        raise NotImplementedError(path)

    def _of_sheet(self, sheet, path, arguments):
        match path:
            case ("protect_contents", "get"):
                return sheet in self.cells.protected
            case ("filter_mode", "get"):
                return sheet in self.filtered
            case ("show_all_data",):
                self.filtered.remove(sheet)
            case ("used_range", "get_address"):
                return Area(sheet, 0, 0, *self.cells.extent(sheet)).cells
            case ("activate_object",):
                pass
            case ("visible", "set"):
                pass
            case ("cells", addresses, lines, "hidden", "set"):
                assert len(addresses) <= 255
                for address in addresses.split(self.list_separator):
                    area = replace(Area.parse(f"_!{address}"), sheet=sheet)
                    self.cells.hide(area, lines == "entire_column", arguments[0])
            case ("cells", address, *rest):
                return self._of_cells(replace(Area.parse(f"_!{address}"), sheet=sheet), tuple(rest), arguments)
            case _:
                raise NotImplementedError(path)
        return None

    def _of_cells(self, area, path, arguments):
        match path:
            case ("formula", "set"):
                assert area.sheet not in self.filtered or area.height == area.width == 1
                self.cells.write(area, arguments[0])
            case ("value2", "get"):
                rows = [
                    [one for one in row if not (self.drops_errors and one in ERROR_TEXTS)]
                    for row in self.cells.read(area)
                ]
                return _shaped(area, [[_value(one) for one in row] for row in rows])
            case ("string_value", "get"):
                return _shaped(
                    area, [[ERROR_TEXTS.get(one, str(one or "")) for one in row] for row in self.cells.read(area)]
                )
            case _:
                raise NotImplementedError(path)
        return None


def _value(value):
    return KEYWORDS.missing_value if value in ERROR_TEXTS else "" if value is None else value


def _shaped(area, rows):
    """One row comes as a flat list, and one cell bare."""
    if area.height > 1:
        return rows
    return rows[0] if area.width > 1 else next(iter(rows[0]), KEYWORDS.missing_value)
