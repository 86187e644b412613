"""The steps of a first study, on Start: each with a link, and a formula that says how far it has got."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from trigen_xl.model.case import Case, parts
from trigen_xl.model.names import single_inputs, value_of
from trigen_xl.workbook.book import Formula
from trigen_xl.workbook.input_sheet import InputSheet
from trigen_xl.workbook.inputs import table_cells
from trigen_xl.workbook.styles import BAD_FILL, BAD_INK, GOOD_FILL, GOOD_INK

_DONE = "Done"
_PLACEHOLDER = "To do: still the placeholder"
_ROUNDING = 1e-9


class _Test(NamedTuple):
    """Whether something differs from a blank workbook: as a formula, and for the case at hand."""

    formula: str
    holds: bool


class _Step(NamedTuple):
    label: str
    link: str  # a defined name, which follows its cell when rows are inserted
    hint: str
    tests: list[_Test]  # any of them makes it done
    otherwise: str


def _input_changed(case: Case, name: str) -> _Test:
    blank = value_of(Case(), name)
    return _Test(f"{name}<>{blank!r}", value_of(case, name) != blank)


def _table_changed(case: Case, key: str) -> _Test:
    """By the sum of its numbers."""

    def total(one: Case) -> float:
        cells = (cell for column in table_cells(one, key).values() for cell in column)
        return sum(cell for cell in cells if isinstance(cell, int | float))

    blank = total(Case())
    return _Test(f"ABS(SUM(table_{key})-{blank!r})>{_ROUNDING:.9f}", abs(total(case) - blank) > _ROUNDING)


def _steps(case: Case) -> Iterator[_Step]:
    def changed(*names: str) -> list[_Test]:
        return [_input_changed(case, name) if name in single_inputs() else _table_changed(case, name) for name in names]

    tables = [key for key, part in parts().items() if part.sheet == "Demand" and part.row]
    has_year = _Test(f"COUNT('{parts()['year_demand'].sheet}'!B:D)>0", any(vars(case.year_demand).values()))
    yield _Step(
        "Demand", "part_demand", "Type the bills, or import a meter file.", [*changed(*tables), has_year], "To do"
    )
    yield _Step("Electricity prices", "part_bands", "Type or import the tariff.", changed("bands"), _PLACEHOLDER)
    yield _Step("Gas price", "gas_price", "In the unit of the bill.", changed("gas_price", "gas_prices"), _PLACEHOLDER)
    costs = changed("engine_cost_per_size", "price_points")
    yield _Step("Engine's cost", "engine_cost_per_size", "From a quotation, or the Catalogue.", costs, _PLACEHOLDER)
    terms = changed("discount_rate", "years")
    yield _Step("Rate and life", "discount_rate", "As the client counts them.", terms, "Check: still the defaults")


def add(start: InputSheet, run_hint: str) -> None:
    styles, sheet, first = start.styles, start.sheet, start.row + 1
    start.heading({0: "Steps"})
    link, hint_column = styles("line", "link"), 3
    for number, step in enumerate(_steps(start.case), 1):
        state = f'=IFERROR(IF(OR({",".join(test.formula for test in step.tests)}),"{_DONE}","{step.otherwise}"),"")'
        value = _DONE if any(test.holds for test in step.tests) else step.otherwise
        sheet.write_url(start.row, 0, f"internal:{step.link}", link, f"{number}  {step.label}")
        start.put(start.row, 1, Formula(state, value), styles("line", indent=1))
        for column in range(2, start.last_column + 1):
            start.put(start.row, column, step.hint if column == hint_column else None, styles("line", "note"))
        start.row += 1
    for word, fill, ink in ((_DONE, GOOD_FILL, GOOD_INK), ("To do", BAD_FILL, BAD_INK)):
        rule = {"type": "text", "criteria": "begins with", "value": word, "format": styles.highlight(fill, ink)}
        sheet.conditional_format(first, 1, start.row - 1, 1, rule)
    sheet.write_url(
        start.row, 0, "internal:part_run", styles("link"), f"{start.row - first + 1}  Tick studies, and run"
    )
    start.put(start.row, 1, run_hint, styles(indent=1))
    start.row += 1
