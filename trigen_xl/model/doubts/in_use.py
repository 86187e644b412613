"""Which units and catalogue entries a run reads."""

from __future__ import annotations

from dataclasses import dataclass

from trigen_xl.model.candidates import candidates
from trigen_xl.model.case import Case
from trigen_xl.model.catalogue import Entry
from trigen_xl.model.doubts.doubt import rows
from trigen_xl.technologies.technology import Status


@dataclass(frozen=True)
class InUse:
    invests: bool  # False for the bills alone, which read only today's plant
    units: tuple[str, ...]  # keys of `Case.sections`
    entries: tuple[tuple[str, Entry], ...]  # ticked, each after the name of its row

    @property
    def from_catalogue(self) -> set[str]:
        """The units whose sizes, costs and efficiencies the entries give."""
        return {unit_of(entry) for _, entry in self.entries}


def unit_of(entry: Entry) -> str:
    return "absorption" if entry.is_chiller else "engine"


def in_use(case: Case, invests: bool) -> InUse:
    if not invests:
        return InUse(
            False, tuple(key for key, section in case.sections.items() if section.status is Status.EXISTING), ()
        )
    plants = [plant for _, plant in candidates(case)]
    units = tuple(key for key in case.sections if any(key in plant.units for plant in plants))
    entries = tuple((row, entry) for row, entry in rows(case, "catalogue") if entry.use and unit_of(entry) in units)
    return InUse(True, units, entries)
