"""Which units, quotes and catalogue entries a run reads."""

from __future__ import annotations

from dataclasses import dataclass, replace

from trigen_xl.model.alternatives import alternatives
from trigen_xl.model.case import Case
from trigen_xl.model.catalogue import Entry
from trigen_xl.model.doubts.doubt import rows
from trigen_xl.model.quotes import Quote
from trigen_xl.technologies.technology import Status


@dataclass(frozen=True)
class InUse:
    invests: bool  # False for the bills alone, which read only today's plant
    units: tuple[str, ...]  # keys of `Case.sections`
    entries: tuple[tuple[str, Entry], ...] = ()  # each with its currency, after the name of its row
    quotes: tuple[tuple[str, Quote], ...] = ()
    from_catalogue: frozenset[str] = frozenset()  # the units whose sizes, costs and efficiencies those always give


def in_use(case: Case, invests: bool) -> InUse:
    """By the Equipment sheet's plant, or by a typed option."""
    if not invests:
        return InUse(False, tuple(key for key, section in case.sections.items() if section.status is Status.EXISTING))
    plants = [case, *(option.case for option in (alternatives(case) if case.option_rows else ()))]
    bought = [{key for key, unit in plant.units.items() if unit.is_bought} for plant in plants]
    units = tuple(key for key in case.sections if key in case.units or any(key in keys for keys in bought))
    entry_names = {entry.name for plant in plants for entry in plant.ticked}
    quote_names = {quote.name for plant in plants for quote in plant.used_quotes}
    entries = tuple(
        (row, replace(entry, currency=entry.currency or case.options.catalogue_currency))
        for row, entry in rows(case, "catalogue")
        if entry.name in entry_names
    )
    quotes = tuple((row, quote) for row, quote in rows(case, "quotes") if quote.name in quote_names)
    as_typed = {key for plant, keys in zip(plants, bought, strict=True) for key in keys - plant.chosen_units}
    return InUse(True, units, entries, quotes, frozenset(set().union(*bought) - as_typed))
