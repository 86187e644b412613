"""Looks for each known cause of a button or a function that does not work, and says how to mend it."""

from __future__ import annotations

import re
import shlex
import sys
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from trigen_xl import api
from trigen_xl.excel import addin, defender, user_settings
from trigen_xl.excel.computer import Computer, is_private
from trigen_xl.excel.install import Record, interpreter_of, is_lost
from trigen_xl.model.messages import InputError
from trigen_xl.workbook import macros
from trigen_xl.workbook.file_book import FileBook
from trigen_xl.workbook.layout import value_at

INSTALL = "Close Excel, and run `trigen-xl install`."
_USE_RIBBON = "Use the Trigeneration tab, which `trigen-xl install` adds"
_MACRO_SETTINGS = r"Microsoft\Office\16.0\Excel\Security"


@dataclass(frozen=True)
class Finding:
    """It is a fault if it has a remedy."""

    text: str
    remedy: str = ""


def verdict(passed: object, fine: str, fault: str, remedy: str) -> Finding:
    return Finding(fine) if passed else Finding(fault, remedy)


def of_computer(computer: Computer) -> Iterator[Finding]:
    if not computer.runs_excel:
        yield Finding("Excel does not run on this system: use `trigen-xl run` on the saved workbook.")
        return
    yield verdict(computer.has_excel(), "Excel is installed.", "Excel was not found.", "Install Excel for the desktop.")
    bridge, package = ("appscript", "appscript") if computer.is_mac else ("win32com", "pywin32")
    yield verdict(
        find_spec(bridge),
        f"xlwings {version('xlwings')} can reach Excel through {package}.",
        f"{package} is missing, so xlwings cannot reach Excel.",
        f"Run `pip install {package}`.",
    )
    yield from _of_addin(computer)
    chosen = user_settings.value_in(computer.xlwings_settings, computer.interpreter_key)
    if chosen is not None and (not chosen or is_lost(chosen)):
        yield Finding(f"{computer.xlwings_settings} names a Python that is not there: {chosen or 'blank'}.", INSTALL)
    if computer.is_mac:
        fault = f"{computer.script.name} is missing; each upgrade of xlwings needs its own."
        yield verdict(computer.script.is_file(), "The script that starts Python is in place.", fault, INSTALL)
        yield Finding("Worksheet functions need Windows; the buttons do not.")
        return
    names = [f"xlwings{bits}-{version('xlwings')}.dll" for bits in (32, 64)]
    yield verdict(
        any((folder / name).is_file() for folder in computer.python.parents[:2] for name in names),
        "The DLLs of the worksheet functions are beside Python.",
        f"{' or '.join(names)} is not beside {computer.python}, so worksheet functions cannot start.",
        "Run `pip install --force-reinstall --no-deps xlwings`, in a virtual environment and without --user.",
    )
    if defender.blocks_python():
        fault = f"Microsoft Defender's rule '{defender.RULE}' is on, which stops the buttons and the functions."
        yield Finding(fault, defender.REMEDY)
    if _macros_are_off():
        remedy = "In the Trust Center choose 'Disable VBA macros with notification', or ask your administrator."
        yield Finding("Excel turns the macros of workbooks off without asking.", remedy)


def _of_addin(computer: Computer) -> Iterator[Finding]:
    path = Record.of(computer).addin_path(computer)
    if not path.is_file():
        yield Finding(f"The add-in is not at {path}.", INSTALL)
        return
    if is_private(path):
        yield Finding("Excel cannot see the add-in: this Python, from the Microsoft Store, keeps it apart.", INSTALL)
        return
    if not (modules := _modules(path)):
        yield Finding(f"The add-in at {path} is damaged.", INSTALL)
        return
    yield verdict(
        all(_code(modules.get(Path(name).stem, "")) == _code(text) for name, text in addin.module_sources().items()),
        "The add-in is up to date.",
        f"The add-in was built by another trigen-xl or xlwings (its xlwings is {_xlwings_version(modules)}).",
        INSTALL,
    )
    settings = _settings(path, addin.SETTINGS_SHEET)
    named, wanted = Path(settings.get(computer.interpreter_key, "")), interpreter_of(computer)
    launches = wanted == computer.python or (
        wanted.is_file() and shlex.quote(str(computer.python)) in wanted.read_text()
    )
    yield verdict(
        named == wanted and launches,
        f"The add-in starts this Python, {computer.python}.",
        f"The add-in does not start this Python, but {named}.",
        INSTALL,
    )


def of_workbook(computer: Computer, path: Path) -> Iterator[Finding]:
    """Raises `InputError` where the file is no workbook at all."""
    book = FileBook(path)
    try:
        api.check(book)
        yield Finding("The inputs are fine.")
    except InputError as error:
        yield from (
            Finding(str(problem).removesuffix(problem.remedy).strip(), problem.remedy) for problem in error.problems
        )
    if lost := [name for name, area in book.names().items() if area is None and name.startswith(("panel_", "status_"))]:
        remedy = "Let `trigen-xl upgrade` put it back, and mend your own formulas that referred to it."
        yield Finding(f"{len(lost)} names of result cells show #REF!, as after a sheet was deleted.", remedy)
    with zipfile.ZipFile(path) as package:
        parts = package.namelist()
        buttons = any(b"RunStudies" in package.read(name) for name in parts if name.endswith(".vml"))
    if any(name.startswith("xl/externalLinks/") for name in parts):
        remedy = "If you did not mean it, as after copying a sheet in, choose Data, Edit Links, Break Link."
        yield Finding("The workbook takes values from other files, which a colleague may not have.", remedy)
    marks = {"="}.intersection(path.name) | set('"$`\\|' * computer.is_mac).intersection(str(path.absolute()))
    if marks:
        yield Finding(f"The buttons cannot work with {' '.join(sorted(marks))} in the path.", "Rename it.")
    if path.suffix.lower() == ".xlsm":
        yield from _of_macros(computer, path, buttons)


def _of_macros(computer: Computer, path: Path, buttons: bool) -> Iterator[Finding]:
    modules, settings = _modules(path), _settings(path, macros.SETTINGS_SHEET)
    if "Buttons" not in modules or not buttons:
        yield Finding("The workbook lost its buttons, as when another program saves it.", f"{_USE_RIBBON}.")
        return
    if _is_from_the_internet(path):
        remedy = "If you trust it: right-click the file, choose Properties, and tick Unblock."
        yield Finding("Windows marks the file as from the internet, so Excel blocks its macros.", remedy)
    unhide = f"Unhide the sheet {macros.SETTINGS_SHEET}"
    for key in (computer.interpreter_key, "INTERPRETER"):
        if key in settings and not Path(settings[key]).is_file():
            fault = f"The workbook's {key} overrides this computer's Python with: {settings[key] or 'a blank'}."
            yield Finding(fault, f"{unhide} and delete that row.")
    if settings.get("ADD_WORKBOOK_TO_PYTHONPATH", "").lower() != "false":
        remedy = f"{unhide} and set ADD_WORKBOOK_TO_PYTHONPATH to false."
        yield Finding("On OneDrive or SharePoint the buttons would fail, as the path there is a web address.", remedy)
    prefers_addin = "UsesAddin" in modules["Buttons"]
    if (own := _xlwings_version(modules)) != version("xlwings") and computer.is_mac and not prefers_addin:
        yield Finding(f"The workbook's buttons need xlwings {own}, not {version('xlwings')}.", f"{_USE_RIBBON}.")
    yield Finding(f"The workbook has its buttons, with xlwings {own}.")


def _modules(path: Path) -> dict[str, str]:
    """Empty where there are none, or they cannot be read."""
    from pyopenvba import ExcelFile
    from pyopenvba.exceptions import PyOpenVBAError

    try:
        with ExcelFile(path) as file:
            return file.vba_modules() if file.has_vba_project() else {}
    except (PyOpenVBAError, zipfile.BadZipFile):
        return {}


def _code(source: str) -> list[str]:
    """From the first statement on: a class's header is not kept in a file as it was given."""
    lines = [line.strip() for line in source.splitlines() if line.strip()]
    last_header = max((at for at, line in enumerate(lines) if line.startswith("Attribute VB_")), default=-1)
    return lines[last_header + 1 :]


def _xlwings_version(modules: Mapping[str, str]) -> str:
    match = re.search(r'XLWINGS_VERSION As String = "([^"]*)"', modules.get("xlwings", ""))
    return match[1] if match else "unknown"


def _settings(path: Path, sheet: str) -> dict[str, str]:
    book = FileBook(path)
    rows = book.read(sheet) if sheet in book.content.sheets else []
    return {str(value_at(rows, row, 0)).upper(): str(value_at(rows, row, 1) or "") for row in range(len(rows))}


def _is_from_the_internet(path: Path) -> bool:
    try:
        return bool(re.search(rb"ZoneId=[34]", Path(f"{path}:Zone.Identifier").read_bytes()))
    except OSError:
        return False


def _macros_are_off() -> bool:
    """An administrator's policy comes before the user's own choice."""
    if sys.platform == "win32":
        import winreg

        for root in (r"Software\Policies", "Software"):
            try:
                with winreg.OpenKey(winreg.HKEY_CURRENT_USER, rf"{root}\{_MACRO_SETTINGS}") as key:
                    return winreg.QueryValueEx(key, "VBAWarnings")[0] in (3, 4)
            except OSError:
                continue
    return False
