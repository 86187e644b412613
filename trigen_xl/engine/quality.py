"""What engines are held against: the EU's reference efficiencies, and the UK's CHPQA quality index."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from trigen_xl.model.case import Case
from trigen_xl.model.messages import Note, say
from trigen_xl.model.series import Floats
from trigen_xl.technologies.flows import ELECTRICITY, GAS, HEAT_BUSES, STEAM, Bus, Dispatch, Role

MOST_CO2_KG_PER_KWH = 0.270  # of electricity and useful heat: Directive 2023/1791, annex III

# Delegated Regulation 2015/2402. Annex IV: from this voltage in kV, the factors for export and for own use.
_GRID_LOSS_FACTORS = (
    (345.0, 1.0, 0.976),
    (200.0, 0.972, 0.963),
    (100.0, 0.963, 0.951),
    (50.0, 0.952, 0.936),
    (12.0, 0.935, 0.914),
    (0.45, 0.918, 0.891),
    (0.0, 0.888, 0.851),
)
_ISO_TEMPERATURE_C, _PER_DEGREE = 15.0, 0.001  # annex III
_LESS_FOR_STEAM = 0.05  # annex II: 87 % against 92 % for hot water

CHPQA_SMALL_KW, _CHPQA_LARGEST_KW = 1000.0, 10_000.0
_POWER_WEIGHT_SMALL, _POWER_WEIGHT, _HEAT_WEIGHT = 249.0, 195.0, 113.0  # for natural gas
_GOOD_QUALITY_INDEX, _GOOD_POWER_EFFICIENCY = 100.0, 0.20


@dataclass(frozen=True)
class Work:
    """A year of some units together, in kWh. Fuel is on LHV."""

    electricity: float
    exported: float
    useful_heat: float
    steam_share: float  # of the heat
    fuel: float
    co2_kg: float


def co2_kg_per_kwh(case: Case, fuel: Bus) -> float:
    factors = {GAS: case.yardsticks.gas_co2_kg_per_kwh} | {row.fuel.bus: row.emitted_kg_per_kwh for row in case.fuels}
    return factors[fuel]


def work_of(case: Case, keys: Collection[str], year: Dispatch, hours: Floats) -> Work:
    """In each step the units bear the export, and the heat that is dumped, in proportion to what they give."""

    def kwh(kw: Floats) -> float:
        return float(kw @ hours)

    def part_of(total_kw: Floats, own_kw: Floats, givers: Collection[str], buses: Collection[Bus]) -> Floats:
        all_kw = year.total_kw(Role.OUTPUT, givers, buses)
        return np.asarray(own_kw * (total_kw / all_kw.clip(1e-12)).clip(0, 1))

    power_kw, heat_kw = (year.total_kw(Role.OUTPUT, keys, buses) for buses in ((ELECTRICITY,), HEAT_BUSES))
    fuels = {fuel for key in keys for fuel in case.units[key].fuels}
    burnt_kwh = {fuel: kwh(year.total_kw(Role.INPUT, keys, (fuel,))) for fuel in fuels}
    return Work(
        electricity=kwh(power_kw),
        exported=kwh(part_of(year.export_kw, power_kw, case.units, (ELECTRICITY,))),
        useful_heat=kwh(heat_kw - part_of(year.dump_kw, heat_kw, case.engines, HEAT_BUSES)),
        steam_share=kwh(year.total_kw(Role.OUTPUT, keys, (STEAM,))) / (kwh(heat_kw) or 1.0),
        fuel=sum(burnt_kwh.values()),
        co2_kg=sum(amount * co2_kg_per_kwh(case, fuel) for fuel, amount in burnt_kwh.items() if amount),
    )


def mean_temperature_c(case: Case) -> float:
    """As typed, or else of the weather, or else the standard 15 °C."""
    if case.yardsticks.eu_mean_temperature_c is not None:
        return case.yardsticks.eu_mean_temperature_c
    air = case.climate.temperature_c
    return _ISO_TEMPERATURE_C if air is None else float(air.values.mean())


def eu_references(case: Case, export_share: float = 0.0, steam_share: float = 0.0) -> tuple[float, float]:
    """The efficiencies of separate production, of electricity and of heat.

    electricity = (typed + 0.1 point × (15 °C − the yearly mean)) × the grid loss factors, weighted by where it goes
    """
    typed = case.yardsticks
    if not typed.eu_corrections:
        return typed.eu_electric_efficiency, typed.eu_heat_efficiency
    exported, own = next(factors for least_kv, *factors in _GRID_LOSS_FACTORS if typed.eu_connection_kv >= least_kv)
    in_climate = typed.eu_electric_efficiency + _PER_DEGREE * (_ISO_TEMPERATURE_C - mean_temperature_c(case))
    electric = in_climate * (export_share * exported + (1 - export_share) * own)
    return electric, typed.eu_heat_efficiency - _LESS_FOR_STEAM * steam_share


@dataclass(frozen=True)
class Chpqa:
    """Efficiencies are on HHV."""

    power_efficiency: float
    heat_efficiency: float
    size_kw: float

    @property
    def _power_points(self) -> float:
        return (_POWER_WEIGHT_SMALL if self.size_kw <= CHPQA_SMALL_KW else _POWER_WEIGHT) * self.power_efficiency

    @property
    def quality_index(self) -> float:
        return self._power_points + _HEAT_WEIGHT * self.heat_efficiency

    @property
    def heat_efficiency_needed(self) -> float:
        """For an index of 100."""
        return max(_GOOD_QUALITY_INDEX - self._power_points, 0.0) / _HEAT_WEIGHT

    @property
    def power_share(self) -> float:
        """Below an index of 100, only the power qualifies for which the useful heat would reach 100."""
        needed = self.heat_efficiency_needed
        return min(self.heat_efficiency / needed, 1.0) if needed else 1.0

    @property
    def fuel_share(self) -> float:
        return min(self.power_efficiency / _GOOD_POWER_EFFICIENCY, 1.0)

    def remarks(self) -> list[Note]:
        verdict = say(
            "The CHPQA quality index is {index:.1f}, from {power:.1%} power and {heat:.1%} heat efficiency on HHV: "
            "{power_share:.1%} of the power and {fuel_share:.1%} of the fuel qualify.",
            index=self.quality_index,
            power=self.power_efficiency,
            heat=self.heat_efficiency,
            power_share=self.power_share,
            fuel_share=self.fuel_share,
        )
        doubt = say("The index has the weights for natural gas, which were not checked against the CHPQA standard.")
        large = [say("They hold up to 10 MW, and this plant is larger.")] * (self.size_kw > _CHPQA_LARGEST_KW)
        return [verdict, doubt, *large]


def chpqa_of(case: Case, work: Work, size_kw: float) -> Chpqa:
    fuel_hhv = work.fuel * case.gas.hhv_per_lhv
    return Chpqa(work.electricity / fuel_hhv, work.useful_heat / fuel_hhv, size_kw)
