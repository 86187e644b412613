"""One doubt about one input, the limits that raise it, and how it is put into words."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from trigen_xl.model.case import Case, parts
from trigen_xl.model.declare import Kind, specs_of
from trigen_xl.model.messages import Note, say
from trigen_xl.model.names import address_of, label_of, value_of

NO_QUESTION = say("")


@dataclass(frozen=True)
class Doubt:
    name: str  # as in `Problem`: "gas_price", a part ("year_demand"), or a table cell ("bands[2].price_per_kwh")
    words: Note
    cause: str = ""  # doubts of one cause in one table are told together


@dataclass(frozen=True)
class Limits:
    """The believable size of a value, and the question that names the likely slip on each side."""

    low: float = 0.0
    if_low: Note = NO_QUESTION
    high: float = math.inf
    if_high: Note = NO_QUESTION

    def times(self, factor: float, high_factor: float | None = None) -> Limits:
        """The limits in another unit. The upper one may have a factor of its own."""
        return replace(self, low=self.low * factor, high=self.high * (high_factor or factor))


def judge(case: Case, name: str, limits: Limits) -> Iterator[Doubt]:
    """Doubt an input outside its limits. Zero is the same in every unit; a list is judged by its largest item."""
    value = value_of(case, name)
    if isinstance(value, tuple):
        value = max(value, default=None)
    if not value or limits.low <= abs(value) <= limits.high:
        return
    if abs(value) > limits.high:
        template = "{input} is {value}, which looks too high: more than {limit} is unlikely here. {question}"
        limit, question = limits.high, limits.if_high
    else:
        template = "{input} is {value}, which looks too low: less than {limit} is unlikely here. {question}"
        limit, question = limits.low, limits.if_low
    kind = address_of(case, name).spec.kind
    figures = {"value": shown(value, kind), "limit": shown(rounded(limit), kind)}
    yield Doubt(name, say(template, input=label(case, name), question=question, **figures), question)


def rounded(number: float) -> float:
    """To two digits: a limit is no finer than that."""
    return float(f"{number:.2g}")


def shown(value: float, kind: Kind = Kind.NUMBER) -> Note:
    if kind in (Kind.PERCENT, Kind.PERCENTS):
        return say("{value:,.6g}%", value=value * 100)
    return say("{value:,.10g}", value=value)


def label(case: Case, name: str) -> Note:
    """What a reader calls the input, with its row's name where the table gives it one."""
    address = address_of(case, name)
    if address.row is None:
        return label_of(case, name)
    row = getattr(case, address.part)[address.row]
    key = next((getattr(row, field) for field, spec in specs_of(type(row)).items() if spec.key), address.row + 1)
    return say("{table}, {row}: {input}", table=parts()[address.part].title, row=key, input=address.spec.label)


def rows(case: Case, table: str) -> Iterator[tuple[str, Any]]:
    """Each row of a table, after the start of its cells' names: "bands[2]"."""
    return ((f"{table}[{number}]", row) for number, row in enumerate(getattr(case, table), 1))
