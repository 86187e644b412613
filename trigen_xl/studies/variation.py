"""The optimum's case with some inputs changed: what sensitivity, scenarios and risk have in common."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from trigen_xl.engine.appraise import appraise
from trigen_xl.engine.results import Appraisal, Sizes
from trigen_xl.engine.site import Site
from trigen_xl.model.case import Case, parts
from trigen_xl.model.checks.equipment import check_equipment
from trigen_xl.model.curves import size_factor
from trigen_xl.model.declare import Kind, Spec
from trigen_xl.model.equipment import UNITS, Status
from trigen_xl.model.messages import Findings, InputError, Note, say
from trigen_xl.model.names import address_of, label_of, unit_of, value_of, with_values
from trigen_xl.model.ranges import nearest_allowed
from trigen_xl.model.uncertainty import Varied
from trigen_xl.solvers.task import Memory


@dataclass(frozen=True)
class Factor:
    """An input that a study varies, and the range asked for."""

    name: str
    label: Note
    unit: str
    spec: Spec
    base: float | None  # None where the input is empty
    low: float
    high: float

    @property
    def is_percent(self) -> bool:
        return self.spec.kind is Kind.PERCENT

    def to_json(self) -> dict[str, object]:
        return {"name": self.name, "base": self.base, "low": self.low, "high": self.high}


def factor_of(case: Case, row: Varied) -> Factor:
    address, base = address_of(case, row.name), value_of(case, row.name)
    unit = unit_of(case, address.part, address.spec)
    return Factor(row.name.strip(), label_of(case, row.name), unit, address.spec, base, *row.ends(base))


def varied(case: Case, values: Mapping[str, float]) -> Case:
    """The case with these inputs, each held within its limits. Raises `InputError` for an impossible machine.

    Price points replace a unit's cost per size, so a change of that cost scales them alike.
    """
    addresses = {name: address_of(case, name) for name in values}
    changed = with_values(case, {name: nearest_allowed(addresses[name].spec, value) for name, value in values.items()})
    for address in addresses.values():
        if address.field == "cost_per_size" and address.part in UNITS:
            before, after = (getattr(one, address.part).cost_per_size for one in (case, changed))
            points = tuple(
                replace(point, cost=point.cost * after / before) if before and point.unit.key == address.part else point
                for point in changed.price_points
            )
            changed = replace(changed, price_points=points)
    if any(_is_physical(address.part, address.field) for address in addresses.values()):
        findings = Findings()
        check_equipment(changed, findings)
        findings.raise_any()
    return changed


def variation_notes(case: Case, base: Appraisal, names: list[str]) -> list[Note]:
    """What a reader must know about how these inputs were varied."""
    notes = []
    if case.ticked:
        notes.append(say("The catalogue entries that the optimum chose are kept throughout."))
    priced = {point.unit.key for point in base.case.price_points}
    for address in dict.fromkeys(address_of(base.case, name) for name in names):
        if address.field == "cost_per_size" and address.part in priced:
            title = parts()[address.part].title
            notes.append(say("{section}: its price points are scaled with its installed cost.", section=title))
    return notes


def appraise_held(
    before: Case, sizes: Sizes, after: Case, site: Site | None = None, memory: Memory | None = None
) -> Appraisal:
    """A design for `before`, under the inputs of `after`, with the dispatch solved again."""
    return appraise(after, held_sizes(before, sizes, after), site, memory)


def keeps_today(appraisal: Appraisal) -> bool:
    """Whether the answer is to change nothing, which has an NPV of zero under any inputs."""
    return appraisal.plant is appraisal.reference


def held_sizes(before: Case, sizes: Sizes, after: Case) -> Sizes:
    """A design's sizes under other inputs: a size that is itself an input follows that input."""
    held = dict(sizes)
    for key in UNITS:
        old, new = getattr(before, key), getattr(after, key)
        if new.status in (Status.FIXED, Status.EXISTING) and new != old:
            held[key] = math.inf if new.size is None else new.size * size_factor(after, key)
    return held


def reason(error: InputError) -> Note:
    """Why a point has no result, in one sentence."""
    message = error.problems[0].message
    return message if isinstance(message, Note) else say("{reason}", reason=message)


def _is_physical(part: str, field: str) -> bool:
    return part == "load_points" or (part in UNITS and "cost" not in field and "om_per" not in field)
