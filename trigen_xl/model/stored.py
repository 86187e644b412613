"""A case as plain data, by the names of its inputs, so that a later release can read it back.

An input that the data lack takes the value that it has in a workbook from before it. An unknown one is skipped.
"""

from __future__ import annotations

import base64
import datetime
from collections.abc import Mapping
from dataclasses import replace
from enum import Enum
from typing import Any

import numpy as np

from trigen_xl.model.case import Case, parts
from trigen_xl.model.declare import NUMERIC, Kind, Spec, specs_of
from trigen_xl.model.series import Series


def stored(case: Case) -> dict[str, Any]:
    """What JSON can hold. A number keeps every digit."""

    def inputs(holder: Any) -> dict[str, Any]:
        return {field: plain_value(getattr(holder, field)) for field in specs_of(type(holder))}

    return {
        name: list(map(inputs, getattr(case, name))) if part.row else inputs(getattr(case, name))
        for name, part in parts().items()
    }


def restored(data: Mapping[str, Any]) -> Case:
    """Raises ValueError, TypeError, LookupError or AttributeError where the data are no case."""

    def inputs(holder: type, given: Mapping[str, Any]) -> dict[str, Any]:
        specs = specs_of(holder)
        former = {field: spec.formerly for field, spec in specs.items() if spec.formerly is not None}
        return former | {field: typed_value(specs[field], raw) for field, raw in given.items() if field in specs}

    blank, found = Case(), dict[str, Any]()
    for name, part in parts().items():
        if part.row is None:
            section = getattr(blank, name)
            found[name] = replace(section, **inputs(type(section), data.get(name, {})))
        elif name in data:
            found[name] = tuple(part.row(**inputs(part.row, row)) for row in data[name])
    return Case(**found)


def plain_value(value: Any) -> Any:
    if isinstance(value, Series):
        minutes = value.starts.astype("datetime64[m]").astype("<i8")
        return {
            "minutes_apart": _text(np.diff(minutes, prepend=0).astype("<i4")),
            "values": _text(value.values.astype("<f8")),
        }
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, datetime.date):
        return value.isoformat()
    return [plain_value(one) for one in value] if isinstance(value, tuple) else value


def typed_value(spec: Spec, raw: Any) -> Any:
    if raw is None:
        return None
    if isinstance(raw, dict):
        minutes = np.frombuffer(base64.b64decode(raw["minutes_apart"]), "<i4").cumsum(dtype=np.int64)
        return Series(minutes.astype("datetime64[m]"), np.frombuffer(base64.b64decode(raw["values"]), "<f8").copy())
    if spec.choices:
        return spec.choices(raw)
    if spec.kind is Kind.DATE:
        return datetime.date.fromisoformat(raw)
    if spec.kind in NUMERIC and not isinstance(raw, int | float):
        raise TypeError(f"{spec.label} is no number")
    return tuple(raw) if isinstance(raw, list) else raw


def _text(array: np.ndarray) -> str:
    return base64.b64encode(array.tobytes()).decode()
