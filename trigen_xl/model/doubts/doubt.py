"""One doubt about one input, and how it is put into words."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from trigen_xl.model.messages import Note, Problem, say

Locate = Callable[[Problem], Problem]


@dataclass(frozen=True)
class Doubt:
    name: str  # as in `Problem`: "gas_price", a part ("year_demand"), or a table cell ("bands[2].price_per_kwh")
    words: Note

    def placed(self, locate: Locate) -> Note:
        """The words after the input's sheet and cell, or after its name where it stands in no cell."""
        found = locate(Problem("", "", self.name))
        place = f"{found.sheet}!{found.cell}" if found.cell else self.name
        return say("{place}, {note}", place=place, note=self.words)
