"""The studies behind the worksheet functions. Each answer is kept by its case, so a repeated call solves nothing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from trigen_xl import api
from trigen_xl.engine.bill import Bill, electricity_bill
from trigen_xl.engine.demand import timeline_of
from trigen_xl.engine.rates import rates_of
from trigen_xl.excel.arguments import Refused
from trigen_xl.model.alternatives import detailed
from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, DemandForm, YearDemand
from trigen_xl.model.equipment import UnitName
from trigen_xl.model.messages import InputError
from trigen_xl.model.overrides import override
from trigen_xl.model.schedule import folded, tariff_named
from trigen_xl.model.series import Floats, Series, Times
from trigen_xl.model.validate import problems_of
from trigen_xl.technologies.technology import Status

_STEP_MINUTES = (60, 30, 20, 15, 10, 5)


@lru_cache(maxsize=32)
def solved(case: Case, study: str) -> Any:
    """The result of one study."""
    return api.solve(case, studies=study).of(study)


@lru_cache(maxsize=4096)
def npv(case: Case) -> float:
    """Kept apart from the dispatches, so that a long table of sizes fits."""
    return float(solved(case, "optimum").appraisal.npv)


def overridden(case: Case, overrides: Mapping[str, object] | None) -> Case:
    """A value that the input sheets would take with a note, such as 8 for 8%, is refused: a cell shows no notes."""
    changed = override(case, overrides or {})
    if changed.problems:
        raise InputError(changed.problems)
    if changed.notes:
        raise Refused(f"overrides is in doubt. {changed.notes[0]} Write it so, if that is meant.")
    return changed.case


def with_sizes(case: Case, **sizes: float | None) -> Case:
    """These units at these sizes, in kW or kWh; None leaves a unit as the study has it."""
    case = detailed(case)
    for key, size in sizes.items():
        if size is None:
            continue
        unit = getattr(case, key)
        if unit.status is Status.EXISTING:
            raise Refused(f"{UnitName.of(key)} is Existing, so part of the reference: its size cannot be given.")
        if key in case.chosen_units:
            raise Refused("Quotes and the catalogue's ticked entries have their own sizes. Untick them to give a size.")
        given = replace(unit, status=Status.FIXED, size=size / unit.size_per_typed_size)
        case = replace(case, **{key: given if size else replace(unit, status=Status.ABSENT)})
    return case


def with_load(case: Case, load_kw: Floats, starts: Times | None) -> Case:
    """A site that uses this electricity and nothing else. `starts` is the first step's start, or each step's."""
    first = np.datetime64(f"{case.demand.year}-01-01T00:00") if starts is None else starts[0]
    month = first.astype("datetime64[M]")
    days = int(((month + 12).astype("datetime64[D]") - month.astype("datetime64[D]")).astype(int))
    if len(load_kw) == 24:
        if starts is not None and (len(starts) > 1 or first != first.astype("datetime64[D]")):
            raise Refused("start must be one date, without a time, where load_kw is one day.")
        load_kw = np.tile(load_kw, days)
    if starts is None or len(starts) == 1:
        fitting = [step for step in _STEP_MINUTES if len(load_kw) * step == days * 1440]
        if not fitting:
            sizes = f"24, {days * 24:,}, {days * 48:,} or {days * 96:,}"
            raise Refused(f"load_kw has {len(load_kw):,} values; a year from {first.astype('M8[D]')} takes {sizes}.")
        starts = first + np.arange(len(load_kw)) * np.timedelta64(fitting[0], "m")
    elif len(starts) != len(load_kw):
        raise Refused(f"start has {len(starts):,} times for {len(load_kw):,} loads.")
    demand = Demand(form=DemandForm.FULL_YEAR, year=case.demand.year)
    year = YearDemand(electricity_kw=Series(starts, load_kw))
    return replace(case, demand=demand, year_demand=year, monthly_bills=Case().monthly_bills)


@lru_cache(maxsize=256)
def bill(case: Case, tariff: str) -> Bill:
    """Of the case's electricity demand, bought whole from the grid."""
    if problems := problems_of(case, ["bill"]):
        raise InputError(problems)
    if tariff and folded(tariff) not in (folded(known.name) for known in case.tariffs):
        raise Refused(f"tariff is not one of: {', '.join(known.name for known in case.tariffs)}.")
    timeline = timeline_of(case)
    rates = rates_of(case, tariff_named(case, tariff or case.supply.reference_tariff), timeline)
    return electricity_bill(rates, timeline.electricity_kw, np.zeros(len(timeline)), 0.0)
