"""A technology that trigen-xl does not ship. Importing this file offers it, so only a process of its own may."""

from dataclasses import dataclass

import numpy as np

from trigen_xl.model.declare import number
from trigen_xl.model.messages import say
from trigen_xl.model.series import Series
from trigen_xl.technologies import offer
from trigen_xl.technologies.flows import ELECTRICITY
from trigen_xl.technologies.source import Source


@dataclass(frozen=True)
class WindTurbine(Source):
    """output = size × (wind speed / rated speed)³, up to its size"""

    name = say("Wind turbine")
    product = ELECTRICITY

    rated_m_per_s: float = number(12.0, "Rated wind speed", "m/s", positive=True)

    def output_per_size(self, climate):
        wind = climate.weather.wind_m_per_s
        return Series(wind.starts, np.minimum((wind.values / self.rated_m_per_s) ** 3, 1.0))


offer("wind", WindTurbine())
