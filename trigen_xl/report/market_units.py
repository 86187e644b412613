"""A report in the units of its market. The US counts fuel in MMBtu on HHV, heat in MMBtu and cooling in ton-hours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from trigen_xl.model.case import Case
from trigen_xl.model.fuels import KWH_IN_GAS_UNIT
from trigen_xl.model.messages import say
from trigen_xl.model.project import Market
from trigen_xl.model.tariff import GasUnit
from trigen_xl.report import measures as m
from trigen_xl.report.content import Field, Section, Table, Value
from trigen_xl.report.units import other_fuels
from trigen_xl.report.words import DEMAND_NAMES, FLOW_NAMES

_KWH_PER_MMBTU = KWH_IN_GAS_UNIT[GasUnit.MMBTU]
_KWH_PER_TON_HOUR = 12_000 / 1e6 * _KWH_PER_MMBTU
_MMBTU = {m.KWH: m.Measure(m.Digits.WHOLE, say("MMBtu")), m.KWH_A_YEAR: m.Measure(m.Digits.WHOLE, say("MMBtu/year"))}
_TON_HOURS = {
    m.KWH: m.Measure(m.Digits.WHOLE, say("ton-h")),
    m.KWH_A_YEAR: m.Measure(m.Digits.WHOLE, say("ton-h/year")),
}
_ON_HHV: dict[str, str] = {
    FLOW_NAMES["engine_input_kw"]: say("Engine fuel (HHV)"),
    FLOW_NAMES["boiler_input_kw"]: say("Boiler fuel (HHV)"),
    FLOW_NAMES["fuel_kw"]: say("Fuel (HHV)"),
}
_HEAT_FLOWS = ("engine_heat_kw", "boiler_kw", "electric_boiler_kw", "heat_pump_kw", "absorption_input_kw", "dump_kw")
_HEAT = {DEMAND_NAMES["heat_kw"], *(FLOW_NAMES[name] for name in _HEAT_FLOWS)}
_COOLING = {DEMAND_NAMES["cooling_kw"], FLOW_NAMES["absorption_kw"], FLOW_NAMES["chiller_kw"]}
_OVERALL_EFFICIENCY = say("Engine: overall efficiency")


def in_market_units(case: Case, section: Section) -> Section:
    if case.project.market is not Market.US:
        return section
    return replace(section, items=tuple(_table(case, one) if isinstance(one, Table) else one for one in section.items))


def _field(case: Case, field: Field) -> tuple[Field, float]:
    """With the factor for its figures. Only gas has a known HHV, so beside other fuels all stay on LHV."""
    on_hhv, hhv_per_lhv = not other_fuels(case), case.gas.hhv_per_lhv
    if field.label == _OVERALL_EFFICIENCY and on_hhv:
        return replace(field, label=say("Engine: overall efficiency (HHV)")), 1 / hhv_per_lhv
    if field.measure not in _MMBTU:
        return field, 1.0
    if field.label in _ON_HHV and on_hhv:
        return replace(field, label=_ON_HHV[field.label], measure=_MMBTU[field.measure]), hhv_per_lhv / _KWH_PER_MMBTU
    if field.label in _ON_HHV or field.label in _HEAT:
        return replace(field, measure=_MMBTU[field.measure]), 1 / _KWH_PER_MMBTU
    if field.label in _COOLING:
        return replace(field, measure=_TON_HOURS[field.measure]), 1 / _KWH_PER_TON_HOUR
    return field, 1.0


def _table(case: Case, table: Table) -> Table:
    fields, factors = zip(*(_field(case, field) for field in table.fields), strict=True)

    def converted(record: Sequence[Value]) -> list[Value]:
        return [one * by if isinstance(one, float) else one for one, by in zip(record, factors, strict=False)]

    if fields == table.fields:
        return table
    total = table.total and converted(table.total)
    return replace(table, fields=fields, records=[converted(record) for record in table.records], total=total)
