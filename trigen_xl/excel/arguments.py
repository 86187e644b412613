"""The arguments of a worksheet function: what Excel passes, as checked values."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xlwings

from trigen_xl.excel import native
from trigen_xl.model.parse import CellError, is_blank
from trigen_xl.model.series import Floats
from trigen_xl.model.typed_numbers import Unreadable, number_from, plain
from trigen_xl.workbook.book import Value

Grid = list[list[Value]]


class Refused(Exception):
    """Its text is the message for the cell."""


@dataclass(frozen=True)
class Argument:
    """`read` takes what xlwings passes, or one cell of it where the function works on `each_cell`.

    It gives None for an argument that is left out or empty. The text of its `Refused` goes on from the argument's name.
    """

    help: str
    read: Callable[[Any], Any]
    each_cell: bool = False


def grid_of(given: object) -> Grid:
    """The cells of a range, an array or a single value. A range is read unrounded, with dates as numbers."""
    return native.windows_values(given.api.Value2 if isinstance(given, xlwings.Range) else given)


def number(help: str, low: float = -math.inf, high: float = math.inf, positive: bool = False) -> Argument:
    """One number, or a range of them for a range of results."""

    def read(cell: Value) -> float | None:
        return None if is_blank(cell) else _within(_number(cell), low, high, positive)

    return Argument(help, read, each_cell=True)


def one_number(help: str, low: float, high: float) -> Argument:
    """One number, for a function that gives a table."""
    read = number(help, low, high).read
    return Argument(help, lambda given: read(_only_cell(given)))


def numbers(help: str, low: float = -math.inf, high: float = math.inf, positive: bool = False) -> Argument:
    """A cell, a row or a column. Empty cells at its end are left out; one between numbers is refused."""

    def read(given: object) -> Floats | None:
        found = []
        for place, cell in enumerate(line_of(given), 1):
            try:
                found.append(_within(_number(cell), low, high, positive))
            except Refused as fault:
                raise Refused(f"(value {place}) {fault}") from None
        return np.array(found) if found else None

    return Argument(help, read)


def word(help: str) -> Argument:
    def read(given: object) -> str | None:
        cell = _only_cell(given)
        _refuse_error(cell)
        return None if is_blank(cell) else plain(cell).strip()

    return Argument(help, read)


def line_of(given: object) -> list[Value]:
    grid = grid_of(given)
    if len(grid) > 1 and len(grid[0]) > 1:
        raise Refused("must be one row or one column.")
    line = [cell for row in grid for cell in row]
    while line and is_blank(line[-1]):
        line.pop()
    return line


def _overrides(given: object) -> dict[str, Value] | None:
    """Names beside or above their values, or cells that each read name=value."""
    grid = grid_of(given)
    filled = [cell for row in grid for cell in row if not is_blank(cell)]
    pairs: list[Any]
    if all(isinstance(cell, str) and "=" in cell for cell in filled):
        pairs = [str(cell).split("=", 1) for cell in filled]
    elif len(grid[0]) == 2 and not any(isinstance(name, float) for name, _ in grid):
        pairs = grid
    elif len(grid) == 2:
        pairs = list(zip(*grid, strict=True))
    else:
        for cell in filled:
            _refuse_error(cell)
        raise Refused('must be two columns, names and values, or text such as "discount_rate=9%".')
    found: dict[str, Value] = {}
    for name, value in pairs:
        _refuse_error(name)
        if is_blank(name) and is_blank(value):
            continue
        if is_blank(name):
            raise Refused(f"has the value {plain(value)} without a name.")
        if (key := plain(name).strip()).lower() in map(str.lower, found):
            raise Refused(f"sets {key} twice.")
        found[key] = value
    return found or None


OVERRIDES = Argument(
    'Inputs to change for this result alone: two columns of names and values, or text such as "discount_rate=9%".',
    _overrides,
)


def _only_cell(given: object) -> Value:
    grid = grid_of(given)
    if len(grid) > 1 or len(grid[0]) > 1:
        raise Refused("must be one cell.")
    return grid[0][0]


def _refuse_error(cell: Value) -> None:
    if isinstance(cell, CellError):
        raise Refused(f"shows {cell}.")


def _number(cell: Value) -> float:
    """Text is taken only where it can be read in one way: a cell has no room to say what was assumed."""
    if isinstance(cell, float):
        return cell
    _refuse_error(cell)
    if is_blank(cell):
        raise Refused("is empty.")
    if isinstance(cell, datetime.date):
        raise Refused("is a date, not a number.")
    readings: list[str] = []
    try:
        found, per_cent = number_from(cell, readings)
    except Unreadable as error:
        raise Refused(f"{error.fault}.") from None
    if readings:
        raise Refused(f"is text that can be read in two ways: {cell}.")
    return found / 100 if per_cent else found


def _within(value: float, low: float, high: float, positive: bool) -> float:
    if positive and value <= 0:
        raise Refused("must be above 0.")
    if value < low:
        raise Refused(f"must be {low:g} or more.")
    if value > high:
        hint = f" Write {value:g}% or {value / 100:g}." if high < 2 and value <= 100 * high else ""
        raise Refused(f"must be {high:g} or less.{hint}")
    return value
