"""The inputs of the optimum in which two cases differ."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trigen_xl.model.case import Case, parts
from trigen_xl.model.declare import specs_of
from trigen_xl.model.names import SERIES_PARTS
from trigen_xl.model.series import Series
from trigen_xl.model.stored import plain_value
from trigen_xl.model.validate import parts_used

_WITHOUT_EFFECT = ("project", "annex", "annex_text", "run", "invoices")  # parts that no NPV rests on
_FIELDS_WITHOUT_EFFECT = ("source", "bridge")
_RESAVED = 1e-12  # a spreadsheet program may save 15 of a number's 17 digits


@dataclass(frozen=True)
class Change:
    """In plain data. A series has its means as values, and a table that gained or lost rows their counts."""

    part: str
    field: str  # empty where a table's rows came or went
    before: Any
    after: Any
    row: int | None = None  # of a table, from 0
    row_name: str = ""

    @property
    def name(self) -> str:
        """As `--set` takes it, where it is one cell."""
        if self.row is not None:
            return f"{self.part}[{self.row + 1}].{self.field}"
        prefix = parts()[self.part].prefix
        return (f"{self.part}_" if prefix is None else prefix) + self.field if self.field else self.part


def changes_between(before: Case, after: Case) -> list[Change]:
    """In the order of the sheets."""
    used = {*parts_used(before, {"optimum"}), *parts_used(after, {"optimum"})}.difference(_WITHOUT_EFFECT)
    found: list[Change] = []
    for name in (name for name in parts() if name in used):
        old, new = getattr(before, name), getattr(after, name)
        if parts()[name].row is None:
            found += (Change(name, *difference) for difference in _differences(old, new))
        elif len(old) != len(new):
            found.append(Change(name, "", len(old), len(new)))
        else:
            for at, rows in enumerate(zip(old, new, strict=True)):
                found += (Change(name, *difference, at, _row_name(rows[1], at)) for difference in _differences(*rows))
    return found


def with_changes(case: Case, changes: Iterable[Change], source: Case) -> Case:
    """The case with the source's values of these inputs. The series of one sheet go together, as do their times."""
    for change in changes:
        own, new = getattr(case, change.part), getattr(source, change.part)
        if change.row is not None:
            row = replace(own[change.row], **{change.field: getattr(new[change.row], change.field)})
            new = (*own[: change.row], row, *own[change.row + 1 :])
        elif change.field and change.part not in SERIES_PARTS:
            new = replace(own, **{change.field: getattr(new, change.field)})
        case = replace(case, **{change.part: new})
    return case


def _differences(old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    for field in specs_of(type(old)) if old != new else ():
        values = getattr(old, field), getattr(new, field)
        if field not in _FIELDS_WITHOUT_EFFECT and not _is_same(*values):
            before, after = (
                float(one.values.mean()) if isinstance(one, Series) else plain_value(one) for one in values
            )
            yield field, before, after


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, Series) and isinstance(other, Series):
        return np.array_equal(one.starts, other.starts) and np.allclose(one.values, other.values, _RESAVED, 0.0)
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_is_same, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=_RESAVED)
    return bool(one == other)


def _row_name(row: Any, at: int) -> str:
    keys = (str(getattr(row, field)) for field, spec in specs_of(type(row)).items() if spec.key and getattr(row, field))
    return " ".join(keys) or str(at + 1)
