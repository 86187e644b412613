"""Photovoltaic panels, sized in kW DC at standard test conditions, after PVWatts (Dobos, NREL/TP-6A20-62641):

DC = light through the glass / 1,000 W/m² × (1 + coefficient × (cell temperature − 25 °C)) × (1 − losses)
AC = DC × the inverter's efficiency at that load, up to size / (DC/AC ratio)
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from trigen_xl.model.declare import choice, number, percent
from trigen_xl.model.messages import say
from trigen_xl.model.series import Floats
from trigen_xl.technologies.flows import ELECTRICITY
from trigen_xl.technologies.solar import SolarSource
from trigen_xl.technologies.source import ageing
from trigen_xl.technologies.sunlight import PlaneLight
from trigen_xl.technologies.technology import fixed_om, installed_cost

_COSTS = "NREL REopt.jl, commit 896abfa, pv_defaults.json: roofs of 100 to 2,000 kW, after ATB 2024; US$"
_MODULE_EFFICIENCY = 0.19  # of crystalline silicon; it only sets how much of the light becomes heat


class Mounting(StrEnum):
    ROOF = "Roof"
    OPEN_RACK = "Open rack"
    TRACKER = "One-axis tracker"


# PVWatts's nominal operating cell temperatures: less air passes behind panels on a roof.
_NOCT_C = {Mounting.ROOF: 49.0, Mounting.OPEN_RACK: 45.0, Mounting.TRACKER: 45.0}


@dataclass(frozen=True)
class Array:
    noct_c: float
    loss_per_kelvin: float
    losses: float
    dc_ac_ratio: float
    inverter_efficiency: float

    @property
    def most_kw_per_size(self) -> float:
        return 1 / self.dc_ac_ratio

    def kw_per_size(self, light: PlaneLight, air_c: Floats, wind_m_per_s: Floats | float) -> Floats:
        from pvlib import iam, inverter, pvsystem, temperature

        on_glass = light.beam_w_per_m2 + light.diffuse_w_per_m2
        through_glass = light.beam_w_per_m2 * iam.physical(light.incidence) + light.diffuse_w_per_m2
        cell_c = temperature.noct_sam(on_glass, air_c, wind_m_per_s, self.noct_c, _MODULE_EFFICIENCY)
        dc_kw = pvsystem.pvwatts_dc(through_glass, cell_c, 1.0, -self.loss_per_kelvin) * (1 - self.losses)
        inverter_dc_kw = self.most_kw_per_size / self.inverter_efficiency
        return np.asarray(inverter.pvwatts(dc_kw, inverter_dc_kw, self.inverter_efficiency))


@dataclass(frozen=True)
class Pv(SolarSource):
    name = say("PV")
    help = "Sized in kW DC. Its output comes from Year solar, else from Weather, else from the yearly yield."
    product = ELECTRICITY
    series_field = "pv_kw_per_kw"

    cost_per_size: float = installed_cost(1920.0, _COSTS)
    fixed_om_per_size: float = fixed_om(20.0, _COSTS)
    ageing_per_year: float = ageing(0.005)
    size_per_roof_m2: float = number(
        0.11,
        "PV that a m² holds",
        "kW/m²",
        "About 0.11 in rows on a flat roof, 0.2 on a pitched one.",
        positive=True,
        high=0.3,
    )
    mounting: Mounting = choice(Mounting.ROOF, "Mounting", "A tracker ignores the tilt and the facing.")
    losses: float = percent(0.14, "System losses", "Dirt, shade, mismatch, wiring and downtime.", high=0.9, rare=True)
    dc_ac_ratio: float = number(1.2, "DC/AC ratio", "kW DC per kW AC", low=0.7, high=3.0, rare=True)
    inverter_efficiency: float = percent(0.96, "Inverter efficiency", low=0.8, high=0.995, rare=True)
    loss_per_kelvin: float = percent(
        0.0037, "Loss with heat", "Of the cells, above 25 °C.", "% per K", high=0.01, rare=True
    )

    @property
    def tracks(self) -> bool:
        return self.mounting is Mounting.TRACKER

    @property
    def panel(self) -> Array:
        noct_c = _NOCT_C[self.mounting]
        return Array(noct_c, self.loss_per_kelvin, self.losses, self.dc_ac_ratio, self.inverter_efficiency)
