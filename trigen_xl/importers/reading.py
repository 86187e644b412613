"""What was read from a meter or price file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from trigen_xl.importers.options import Question
from trigen_xl.model.demand import CARRIERS
from trigen_xl.model.messages import Note
from trigen_xl.model.series import Series

SIDES = ("buy", "sell")
PRICES = (*SIDES, "gas", "carbon")  # what each kWh bought costs, in money or in CO₂
SOLAR = ("pv", "collectors")


@dataclass(frozen=True)
class Reading:
    """The file as it is, before any gap is filled or a year is cut from it."""

    target: str  # one of CARRIERS, PRICES or SOLAR
    file: str
    column: str
    unit: str
    series: Series  # kW, or in the unit of its sheet; on the local clock; NaN in a gap
    step_minutes: int
    zone: str | None  # a time zone with the file's clock changes, if it has any
    values: int  # how many the file gives
    figures: dict[str, float]  # such as total_kwh and peak_kw, or mean_per_mwh
    notes: tuple[Note, ...]  # what was understood and assumed
    questions: tuple[Question, ...]  # these do not stop a dry run, but must be answered before merging

    @property
    def is_demand(self) -> bool:
        return self.target in CARRIERS

    def to_json(self) -> dict[str, Any]:
        return {
            "values": self.values,
            **self.figures,
            "column": self.column,
            "unit": self.unit,
            "step_minutes": self.step_minutes,
            "first": str(self.series.starts[0]),
            "last": str(self.series.starts[-1]),
            "notes": list(self.notes),
        }
