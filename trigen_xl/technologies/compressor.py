"""Vapour-compression machines: output = COP × electricity."""

from __future__ import annotations

from dataclasses import dataclass

from trigen_xl.model.declare import number
from trigen_xl.model.messages import say
from trigen_xl.technologies.converter import Converter
from trigen_xl.technologies.flows import COOLING, ELECTRICITY, HEAT
from trigen_xl.technologies.technology import Status


@dataclass(frozen=True)
class _Compressor(Converter):
    source = ELECTRICITY
    rated_by = "cop"

    cop: float = number(3.5, "COP", "", "Output per kW of electricity.", low=1.0, high=12.0)


@dataclass(frozen=True)
class HeatPump(_Compressor):
    name = say("Heat pump")
    help = "Sized in kW of heat."
    product = HEAT


@dataclass(frozen=True)
class ElectricChiller(_Compressor):
    name = say("Electric chiller")
    help = "Sized in kW of cold."
    product = COOLING


# As a blank workbook has them; the costs are placeholders.
HEAT_PUMP = HeatPump(cost_per_size=700.0, cop=3.0)
ELECTRIC_CHILLER = ElectricChiller(status=Status.EXISTING, cost_per_size=250.0)
