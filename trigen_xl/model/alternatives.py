"""The case that each option stands for: the typed options, or else the obvious ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from trigen_xl.model.case import Case
from trigen_xl.model.messages import Note, say
from trigen_xl.model.options import OptionRow
from trigen_xl.model.overrides import override
from trigen_xl.model.reference import old_units
from trigen_xl.model.schedule import folded
from trigen_xl.technologies.boiler import Boiler, ElectricBoiler
from trigen_xl.technologies.flows import COOLING, HEAT_BUSES
from trigen_xl.technologies.storage import Storage
from trigen_xl.technologies.technology import Status, Technology

DO_NOTHING, BEST_MIX = say("Do nothing"), say("Best mix")


class Alternative(NamedTuple):
    name: str
    case: Case
    notes: tuple[Note, ...] = ()  # what was assumed in making it


def alternatives(case: Case) -> list[Alternative]:
    """Doing nothing comes first, unless a typed option has taken its name."""
    others = [_typed(case, rows) for rows in rows_by_option(case).values()] or _obvious(case)
    if any(folded(one.name) == folded(DO_NOTHING) for one in others):
        return others
    today = replace(case, carbon=replace(case.carbon, required_cut=None))
    today = replace(today, connection=replace(case.connection, import_limit_kw=None))
    return [Alternative(DO_NOTHING, with_only(today, {}).case), *others]


def detailed(case: Case) -> Case:
    """What every study but the comparison reads: the option that the user chose to detail, or else the case itself."""
    if not (wanted := folded(case.options.detailed)):
        return case
    return next((one.case for one in alternatives(case) if folded(one.name) == wanted), case)


def rows_by_option(case: Case) -> dict[str, list[OptionRow]]:
    groups: dict[str, list[OptionRow]] = {}
    for row in case.option_rows:
        groups.setdefault(folded(row.option), []).append(row)
    return groups


def unit_of_row(case: Case, row: OptionRow) -> str | None:
    """The key of the unit that the row adds. A quote needs no unit beside it."""
    if row.unit or not row.quote:
        return row.unit.key if row.unit else None
    entry = next((one for one in case.catalogue if folded(one.name) == folded(row.quote)), None)
    is_a_quote = any(folded(one.name) == folded(row.quote) for one in case.quotes)
    if entry and not is_a_quote:
        return entry.unit
    free = (key for key, one in case.sections.items() if one.is_engine and one.status is not Status.EXISTING)
    return next(free, "engine")


def lives_on_heat(section: Technology) -> bool:
    """An absorption chiller or a heat store, which earns little without an engine."""
    return any(bus in HEAT_BUSES for bus in ((section.product,) if isinstance(section, Storage) else section.inputs()))


def _typed(case: Case, rows: Sequence[OptionRow]) -> Alternative:
    name, new, ticked = rows[0].option.strip(), {}, case
    for row in rows:
        if key := unit_of_row(case, row):
            new[key] = _bought(case.sections[key], row)
    for row in rows:
        key = unit_of_row(case, row)
        if key and (row.quote or row.size):
            is_first_engine = key == next((one for one in case.sections if one in new and new[one].is_engine), None)
            ticked = _ticking(ticked, key, row.quote, quotes_too=is_first_engine)
    plant = with_only(ticked, new)
    changed = override(plant.case, {row.name: row.value for row in rows if row.name})
    sized = (f"{unit_of_row(case, row)}_size" for row in rows if row.size)
    sources = dict(case.sources) | dict.fromkeys((*sized, *changed.names), say("The option '{name}'", name=name))
    return Alternative(name, replace(changed.case, sources=tuple(sources.items())), (*plant.notes, *changed.notes))


def _bought(section: Technology, row: OptionRow) -> Technology:
    """A fixed size with no figure is that of the quote."""
    if row.quote or row.size:
        return replace(section, status=Status.FIXED, size=None if row.quote else row.size)
    return section if section.status is Status.PEAK else replace(section, status=Status.SIZED, size=None)


def _ticking(case: Case, key: str, name: str, quotes_too: bool) -> Case:
    """Of the quotes and catalogue entries that could take this unit's place, only the named one is in use."""
    wanted = folded(name)
    quotes = tuple(replace(one, use=folded(one.name) == wanted) for one in case.quotes) if quotes_too else case.quotes
    is_a_quote = any(folded(one.name) == wanted for one in case.quotes)
    entries = (
        replace(one, use=folded(one.name) == wanted and not is_a_quote) if one.unit == key else one
        for one in case.catalogue
    )
    return replace(case, quotes=quotes, catalogue=tuple(entries))


def _obvious(case: Case) -> list[Alternative]:
    """Each quote and each unit on offer by itself, the engine with each unit that lives on its heat, and them all."""
    offered = {key: unit.technology for key, unit in case.units.items() if unit.is_bought and not unit.owner}
    found: list[Alternative] = []
    for name, ticked, new in _combinations(case, offered):
        one = with_only(ticked, new)
        found.append(Alternative(name, one.case, one.notes))
    everything = _without_options(case)
    if offered and all(one.case != everything for one in found) and (len(offered) > 1 or not found):
        found.append(Alternative(BEST_MIX, everything))
    return found


def _combinations(case: Case, offered: Mapping[str, Technology]) -> Iterable[tuple[str, Case, dict[str, Technology]]]:
    engine = case.quoted_unit
    for key, section in offered.items():
        quoted = [one.name for one in case.used_quotes] if key == engine else []
        quoted += [one.name for one in case.ticked if one.unit == key and not one.is_chiller]
        for name in quoted:
            yield (
                name,
                _ticking(case, key, name, key == engine),
                {key: replace(section, status=Status.FIXED, size=None)},
            )
        if engine and lives_on_heat(section):
            pair = {"engine": case.units[engine].name, "unit": case.units[key].name_in_sentence}
            yield say("{engine} with {unit}", **pair), case, {engine: offered[engine], key: section}
        elif not quoted:
            is_renewal = key in old_units(case)
            name = say("New {unit}", unit=case.units[key].name_in_sentence) if is_renewal else case.units[key].name
            yield name, _ticking(case, key, "", True) if section.is_engine else case, {key: section}


def _without_options(case: Case) -> Case:
    return replace(case, option_rows=(), options=replace(case.options, detailed=""))


def with_only(case: Case, new: Mapping[str, Technology]) -> Alternative:
    """The site with these new units, and no others."""
    absent = {
        key: replace(section, status=Status.ABSENT)
        for key, section in case.sections.items()
        if section.status is not Status.EXISTING
    }
    kept = dict(_old_units_that_stay(case, new))
    sections: dict[str, Any] = {**absent, **new, **kept}
    no_longer_old: dict[str, Any] = {f"{key}_{old_units(case)[key].rated_by}": None for key in kept}
    plant = replace(
        _without_options(case),
        reference=replace(case.reference, **no_longer_old),
        load_points=tuple(row for row in case.load_points if row.unit.key not in kept),
        temperature_points=tuple(row for row in case.temperature_points if row.unit.key not in kept),
        overhauls=tuple(row for row in case.overhauls if row.unit.key not in kept),
        **sections,
    )
    stays = (say("The old {unit} stays.", unit=case.unit(key).name_in_sentence) for key in kept)
    return Alternative("", plant, tuple(stays))


def _old_units_that_stay(case: Case, new: Mapping[str, Technology]) -> Iterator[tuple[str, Technology]]:
    """The project removes an old unit only for a new one of its kind; a new boiler replaces any old heating."""
    has_new_boiler = any(isinstance(section, Boiler | ElectricBoiler) for section in new.values())
    for key, old in old_units(case).items():
        is_replaced = key in new or (has_new_boiler and old.product != COOLING)
        if not is_replaced and case.sections[key].status is not Status.EXISTING:
            yield key, old
