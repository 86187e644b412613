"""The weather and the sun at the site, as typed or imported, and what they do to a unit in each step."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from trigen_xl.model.declare import Kind, declare, number
from trigen_xl.model.series import Floats, Ints, Series, Times

_SHARE_ROUNDING = 1e-9  # so that two thirds of three units are two, and not three
TYPICAL_YEAR = 2001  # any year without a 29 February would do


def _irradiance(label: str) -> Any:
    return number(None, label, "W/m²", high=1500.0)  # above the atmosphere the sun gives about 1,361


@dataclass(frozen=True)
class Location:
    latitude: float | None = number(None, "Latitude", "° north", "South is negative.", low=-90.0, high=90.0)
    longitude: float | None = number(None, "Longitude", "° east", "West is negative.", low=-180.0, high=180.0)
    utc_offset_h: float | None = number(
        None, "Standard time", "h ahead of UTC", "Without summer time.", low=-12.0, high=14.0
    )
    altitude_m: float = number(0.0, "Altitude", "m", low=-500.0, high=6000.0)
    monthly_temperatures_c: tuple[float, ...] = declare(
        Kind.NUMBERS,
        (),
        "Monthly mean temperatures",
        "°C",
        "Twelve, from January: 2; 3; 7; … Used where the Weather sheet is empty.",
        low=-60.0,
        high=50.0,
    )

    @property
    def mean_noon_h(self) -> float:
        """When the sun is highest, in standard time and on the year's mean. 12:00 where that cannot be known."""
        if self.longitude is None or self.utc_offset_h is None:
            return 12.0
        return (12 + self.utc_offset_h - self.longitude / 15) % 24


@dataclass(frozen=True)
class YearWeather:
    temperature_c: Series | None = number(None, "Air temperature", "°C", low=-70.0, high=60.0)
    global_w_per_m2: Series | None = _irradiance("Global horizontal irradiance")
    direct_w_per_m2: Series | None = _irradiance("Direct normal irradiance")
    diffuse_w_per_m2: Series | None = _irradiance("Diffuse horizontal irradiance")
    wind_m_per_s: Series | None = number(None, "Wind speed at 10 m", "m/s", high=75.0)

    @property
    def irradiance(self) -> Series | None:
        """One of its columns, where they are enough to tell the light on a plane."""
        return self.global_w_per_m2 or (self.diffuse_w_per_m2 and self.direct_w_per_m2)


@dataclass(frozen=True)
class YearSolar:
    pv_kw_per_kw: Series | None = number(None, "PV output", "kW AC per kW DC", high=1.5)
    collector_kw_per_m2: Series | None = number(None, "Collector output", "kW per m²", high=1.2)


def hours_of_typical_year() -> Any:
    return np.arange(f"{TYPICAL_YEAR}-01", f"{TYPICAL_YEAR + 1}-01", dtype="datetime64[h]").astype("datetime64[m]")


def months_of(starts: Times) -> Ints:
    """From 0."""
    return starts.astype("datetime64[M]").astype(np.intp) % 12


def standard_starts(series: Series) -> Times:
    """Steps are equally long, so where the clock runs ahead of their count, it is summer time."""
    counted = series.starts[0] + np.arange(len(series.starts)) * np.timedelta64(series.step_minutes, "m")
    return np.asarray(counted + (series.starts - counted).min())


def noon_lag_h(light: Series, location: Location) -> float:
    """By how much the middle of the days' light, or of solar output, comes after the sun's noon."""
    hour = (standard_starts(light).astype("datetime64[m]").astype(np.intp) + light.step_minutes / 2) / 60
    return float(np.angle(light.values @ np.exp(2j * np.pi * (hour - location.mean_noon_h) / 24)) * 24 / (2 * np.pi))


def summer_share(light: Series, location: Location) -> float:
    """The share of the year's light in April to September, or south of the equator in the other months."""
    month = months_of(light.starts)
    northern = float(light.values[(month >= 3) & (month <= 8)].sum() / light.values.sum())
    return northern if (location.latitude or 0.0) >= 0 else 1 - northern


@dataclass(frozen=True)
class Climate:
    location: Location
    weather: YearWeather
    solar: YearSolar

    @property
    def temperature_c(self) -> Series | None:
        """The Weather sheet's; else each month's mean, all month long."""
        if self.weather.temperature_c is not None or len(self.location.monthly_temperatures_c) != 12:
            return self.weather.temperature_c
        starts = hours_of_typical_year()
        return Series(starts, np.array(self.location.monthly_temperatures_c)[months_of(starts)])

    @property
    def monthly_temperatures_c(self) -> tuple[float, ...]:
        """The Weather sheet's means; else as typed, if at all."""
        if (air := self.weather.temperature_c) is None:
            return self.location.monthly_temperatures_c
        month = months_of(air.starts)
        return tuple((np.bincount(month, air.values) / np.bincount(month).clip(1)).tolist())


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What the units run in, over the periods and steps of a dispatch."""

    climate: Climate
    on_steps: Callable[[Series], Floats]  # a year of weather or yield, laid on the steps by date and time
    in_service: Mapping[str, Floats]  # by unit that stops for maintenance: the share of it that may run in each step
    ages_years: Floats  # of each period since year 1, as a column


class Condition(NamedTuple):
    """A unit against its rating: one figure, or one for each step, or for each period and step."""

    capacity: Any = 1.0  # the most that it can give or hold, per unit of its size
    efficiency: Any = 1.0  # as a multiple of its rated efficiency or COP
    in_service: Any = 1.0  # the share of it that is not stopped for maintenance; `capacity` already counts this

    def units_in_service(self, count: int) -> Any:
        """Of so many identical units. One whose stop is spread over a month counts as in service."""
        return np.ceil(self.in_service * count - _SHARE_ROUNDING)

    def period(self, index: int) -> Condition:
        return Condition(*(figure[index] if np.ndim(figure) == 2 else figure for figure in self))
