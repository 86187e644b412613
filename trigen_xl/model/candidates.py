"""The cases that the catalogue's ticked entries stand for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from trigen_xl.model.case import Case
from trigen_xl.model.catalogue import Entry, Technology
from trigen_xl.model.equipment import Outage, PricePoint, UnitName
from trigen_xl.model.tariff import HeatingValue
from trigen_xl.technologies.availability import USUAL_AVAILABILITY
from trigen_xl.technologies.technology import Currency, Status

_MAINTENANCE_DAY = 8  # REopt's stops fall in their month's second week


def candidates(case: Case) -> list[tuple[str, Case]]:
    """A named case for each compatible pair of ticked prime mover and chiller; none of them has anything ticked.

    Where nothing of one kind is ticked, the Equipment sheet's own unit stands in. A prime mover that
    can drive none of the ticked chillers is tried without one.
    """
    if not (ticked := case.ticked):
        return [("", case)]
    case = replace(case, catalogue=tuple(replace(entry, use=False) for entry in case.catalogue))
    movers = [entry for entry in ticked if not entry.is_chiller]
    chillers = [entry for entry in ticked if entry.is_chiller]
    if not movers:
        share = case.absorption.engine_heat_share
        return [(chiller.name, _with_chiller(case, chiller, share)) for chiller in chillers]
    found = []
    for mover in movers:
        with_mover = _with_prime_mover(case, mover)
        share = (
            mover.steam_efficiency / mover.heat_efficiency if mover.steam_efficiency and mover.heat_efficiency else 0.0
        )
        has_steam = share or case.demand.steam_share
        driven = [chiller for chiller in chillers if has_steam or chiller.technology is Technology.SINGLE_EFFECT]
        for chiller in driven:
            derated = replace(chiller, cop=chiller.cop and chiller.cop * mover.absorption_factor)
            found.append((f"{mover.name} + {chiller.name}", _with_chiller(with_mover, derated, share)))
        if not chillers:
            found.append((mover.name, with_mover))
        elif not driven:
            no_chiller = replace(case.absorption, status=Status.ABSENT, size=None)
            found.append((mover.name, replace(with_mover, absorption=no_chiller)))
    return found


def ticks_an_engine(case: Case) -> bool:
    return any(not entry.is_chiller for entry in case.ticked)


def lhv_factor(case: Case, entry: Entry) -> float:
    """What the entry's efficiencies are multiplied by to be on LHV."""
    return case.gas.hhv_per_lhv if entry.basis is HeatingValue.HHV else 1.0


def _with_prime_mover(case: Case, entry: Entry) -> Case:
    rate = {Currency.LOCAL: 1.0, Currency.FOREIGN: case.finance.exchange_rate}
    months = entry.maintenance_months if entry.maintenance_hours else None
    stops = tuple(Outage(month=month, day=_MAINTENANCE_DAY, hours=entry.maintenance_hours) for month in months or ())
    return _with_entry(
        replace(case, outages=case.outages or stops),
        UnitName.ENGINE,
        entry,
        electric_efficiency=(entry.electric_efficiency or 0.0) * lhv_factor(case, entry),
        heat_efficiency=(entry.heat_efficiency or 0.0) * lhv_factor(case, entry),
        heat_curve=(),
        availability=None if stops and case.engine.availability == USUAL_AVAILABILITY else case.engine.availability,
        steam_efficiency=(entry.steam_efficiency or 0.0) * lhv_factor(case, entry),
        start_cost=case.engine.start_cost * rate[case.engine.currency] / rate[entry.currency],
        om_per_running_hour=case.engine.om_per_running_hour * rate[case.engine.currency] / rate[entry.currency],
        overhaul_cost_per_kw=case.engine.overhaul_cost_per_kw * rate[case.engine.currency] / rate[entry.currency],
    )


def _with_chiller(case: Case, entry: Entry, steam_share: float) -> Case:
    """A double-effect chiller needs steam: the site's, or where it has none, the share that the engine can make."""
    double = entry.technology is Technology.DOUBLE_EFFECT
    if case.demand.steam_share:
        return _with_entry(case, UnitName.ABSORPTION, entry, cop=entry.cop, needs_steam=double, engine_heat_share=1.0)
    return _with_entry(
        case,
        UnitName.ABSORPTION,
        entry,
        cop=entry.cop,
        engine_only=double or case.absorption.engine_only,
        engine_heat_share=steam_share if double else 1.0,
        needs_steam=False,
    )


def _with_entry(case: Case, name: UnitName, entry: Entry, **more: Any) -> Case:
    """The entry gives sizes, costs and performance; the count of units and the like stay the Equipment sheet's."""
    own = getattr(case, name.key)
    one_model = entry.min_kw == entry.max_kw
    unit = replace(
        own,
        status=Status.SIZED,
        size=None,
        min_size=entry.min_kw * own.count,
        max_size=entry.max_kw * own.count,
        sizes=(0.0, entry.max_kw * own.count) if one_model else (),
        cost_per_size=entry.cost_per_kw_at_max,
        fixed_cost=0.0,
        cost_exponent=1.0,
        om_per_kwh=entry.om_per_kwh,
        fixed_om_per_size=entry.fixed_om_per_kw,
        currency=entry.currency,
        min_load=entry.min_load,
        curve=(),
        **more,
    )
    ends = () if one_model else ((entry.min_kw, entry.cost_per_kw_at_min), (entry.max_kw, entry.cost_per_kw_at_max))
    points = (PricePoint(unit=name, size=kw, cost=kw * cost_per_kw) for kw, cost_per_kw in ends)
    # The entry has its own efficiency, but loses output in the heat as the unit that it stands for does.
    by_temperature = (replace(row, efficiency=None) if row.unit is name else row for row in case.temperature_points)
    return replace(
        case,
        temperature_points=tuple(row for row in by_temperature if row.efficiency or row.capacity is not None),
        price_points=(*(point for point in case.price_points if point.unit is not name), *points),
        load_points=tuple(point for point in case.load_points if point.unit is not name),
        **{name.key: unit},
    )
