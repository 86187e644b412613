"""Solar collectors that make hot water, sized in m². Their curve is the steady-state one of ISO 9806:

heat per m² = η₀ × (K(θ) × beam + K(60°) × diffuse) − a₁ × ΔT − a₂ × ΔT², less the loop's losses
ΔT = mean fluid temperature − air temperature;  K(θ) = 1 − b₀ × (1 / cos θ − 1)
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from trigen_xl.model.declare import number, percent
from trigen_xl.model.messages import say
from trigen_xl.model.series import Floats
from trigen_xl.technologies.flows import HEAT
from trigen_xl.technologies.solar import SolarSource, tilt, yearly_yield
from trigen_xl.technologies.sunlight import PlaneLight
from trigen_xl.technologies.technology import installed_cost

_FLAT_PLATE = "A good flat plate: UdK Berlin, BuildingSystems library, FlatSolarCollector1"
_DIFFUSE_INCIDENCE = 60.0  # degrees: light from the whole sky passes glass about as a beam at this angle does
_TESTED_INCIDENCE = 50.0  # the angle at which datasheets give K


@dataclass(frozen=True)
class Collector:
    optical_efficiency: float
    linear_loss: float
    quadratic_loss: float
    angle_modifier: float
    fluid_c: float
    losses: float

    @property
    def most_kw_per_size(self) -> float:
        """Under a full sun of 1 kW/m², with no heat lost."""
        return self.optical_efficiency

    def kw_per_size(self, light: PlaneLight, air_c: Floats, wind_m_per_s: Floats | float) -> Floats:
        """The pump stops where the collector would lose heat, and in the dark."""
        from pvlib import iam

        b0 = (1 - self.angle_modifier) / (1 / math.cos(math.radians(_TESTED_INCIDENCE)) - 1)
        beam = light.beam_w_per_m2 * iam.ashrae(light.incidence, b0)
        diffuse = light.diffuse_w_per_m2 * iam.ashrae(_DIFFUSE_INCIDENCE, b0)
        above_air_k = (self.fluid_c - air_c).clip(0)
        lost = self.linear_loss * above_air_k + self.quadratic_loss * above_air_k**2
        return np.asarray((self.optical_efficiency * (beam + diffuse) - lost).clip(0) * (1 - self.losses) / 1000)


@dataclass(frozen=True)
class SolarThermal(SolarSource):
    name = say("Solar thermal")
    help = "Collectors for hot water, sized in the m² that the datasheet's curve refers to."
    size_unit = "m²"
    product = HEAT
    series_field = "collector_kw_per_m2"

    cost_per_size: float = installed_cost(700.0)
    size_per_roof_m2: float = number(
        0.45, "Collector that a m² holds", "m²/m²", "About 0.45 in rows on a flat roof.", positive=True, high=1.0
    )
    yearly_yield: float | None = yearly_yield(2000.0)
    tilt: float = tilt(35.0)
    fluid_c: float = number(60.0, "Mean fluid temperature", "°C", "Between flow and return.", low=10.0, high=200.0)
    optical_efficiency: float = percent(0.775, "Optical efficiency η₀", low=0.2, rare=True, source=_FLAT_PLATE)
    linear_loss: float = number(3.75, "Heat loss a₁", "W/(m² K)", high=30.0, rare=True, source=_FLAT_PLATE)
    quadratic_loss: float = number(0.02, "Heat loss a₂", "W/(m² K²)", high=0.2, rare=True, source=_FLAT_PLATE)
    angle_modifier: float = percent(0.9, "Incidence angle modifier at 50°", low=0.6, rare=True)
    losses: float = percent(0.1, "Losses of the loop", "Pipes, heat exchanger and dirt.", high=0.9, rare=True)

    @property
    def panel(self) -> Collector:
        curve = self.optical_efficiency, self.linear_loss, self.quadratic_loss
        return Collector(*curve, self.angle_modifier, self.fluid_c, self.losses)
