"""Photovoltaic panels, sized in kW DC at standard test conditions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from trigen_xl.model.messages import Findings, say
from trigen_xl.model.series import Series
from trigen_xl.technologies.flows import ELECTRICITY
from trigen_xl.technologies.source import Source, ageing
from trigen_xl.technologies.technology import Unit, installed_cost
from trigen_xl.technologies.weather import Climate


@dataclass(frozen=True)
class Pv(Source):
    name = say("PV")
    help = "Sized in kW DC."
    product = ELECTRICITY

    cost_per_size: float = installed_cost(1500.0)
    ageing_per_year: float = ageing(0.005)

    def output_per_size(self, climate: Climate) -> Series:
        assert climate.solar.pv_kw_per_kw is not None
        return climate.solar.pv_kw_per_kw

    def check(self, unit: Unit[Any], climate: Climate, findings: Findings) -> None:
        super().check(unit, climate, findings)
        if climate.solar.pv_kw_per_kw is None:
            findings.add(f"{unit.key}_status", "PV needs to know the sun.", "Fill the sheet Year solar.")
