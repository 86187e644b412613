"""Machines that the optimum may choose among."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from trigen_xl.model.declare import REQUIRED, Kind, choice, declare, flag, number, percent, text
from trigen_xl.model.tariff import HeatingValue
from trigen_xl.technologies.technology import Currency

KW_PER_TON = 3.516853
_SOURCE = "NREL REopt.jl, commit 029db01, {file}; US$"


class Technology(StrEnum):
    ENGINE = "Engine"
    MICROTURBINE = "Microturbine"
    GAS_TURBINE = "Gas turbine"
    FUEL_CELL = "Fuel cell"
    SINGLE_EFFECT = "Single-effect chiller"
    DOUBLE_EFFECT = "Double-effect chiller"


@dataclass(frozen=True, kw_only=True)
class Entry:
    use: bool = flag(
        False, "Use", "Ticked entries take the place of the Equipment sheet's engine or absorption chiller."
    )
    name: str = text(REQUIRED, "Name", key=True)
    technology: Technology = choice(Technology.ENGINE, "Technology")
    min_kw: float = number(REQUIRED, "Smallest", "kW", "Of one unit: electric, or cold.", positive=True)
    max_kw: float = number(REQUIRED, "Largest", "kW", "The same as Smallest for one model.", positive=True)
    cost_per_kw_at_min: float = number(REQUIRED, "Cost, smallest", "per kW")
    cost_per_kw_at_max: float = number(REQUIRED, "Cost, largest", "per kW")
    om_per_kwh: float = number(0.0, "Variable O&M", "per kWh")
    fixed_om_per_kw: float = number(0.0, "Fixed O&M", "per kW a year")
    currency: Currency | None = declare(
        Kind.CHOICE, None, "Costs are in", help="Empty: the study's currency.", choices=Currency
    )
    electric_efficiency: float | None = percent(None, "Electric efficiency", low=0.05, high=0.7)
    heat_efficiency: float | None = percent(None, "Heat efficiency", "As hot water.", high=0.95)
    steam_efficiency: float | None = percent(
        None, "Steam efficiency", "What a double-effect chiller can use.", high=0.95
    )
    basis: HeatingValue = choice(HeatingValue.LHV, "Efficiencies are on")
    cop: float | None = number(None, "COP", "", "Chillers only.", low=0.1, high=2.0)
    min_load: float = percent(0.0, "Minimum load")
    absorption_factor: float = percent(
        1.0, "Chiller COP reached", "Of a ticked chiller's COP, on this machine's heat.", positive=True, since=2
    )
    maintenance_months: tuple[int, ...] | None = declare(
        Kind.MONTHS, None, "Maintenance in", "months", "Used where Engine maintenance is empty.", since=2
    )
    maintenance_hours: float = number(0.0, "Each stop", "h", "From the 8th of the month.", high=480.0, since=2)
    source: str = text("", "Source")

    @property
    def is_chiller(self) -> bool:
        return self.technology in (Technology.SINGLE_EFFECT, Technology.DOUBLE_EFFECT)

    @property
    def unit(self) -> str:
        """The key of the unit whose place it takes."""
        return "absorption" if self.is_chiller else "engine"


# The months of REopt's stops, and their mean length in hours.
_MAINTENANCE = {
    Technology.ENGINE: ((1, 2, 3, 5, 6, 7, 9, 10, 11), 48.0),
    Technology.MICROTURBINE: ((3, 4, 7, 10), 66.0),
    Technology.GAS_TURBINE: ((2, 4, 8, 10), 66.0),
    Technology.FUEL_CELL: ((3, 4, 7, 10), 66.0),
}


def _prime_mover(
    technology: Technology,
    kw: tuple[float, float],
    cost_per_kw: tuple[float, float],
    om_per_kwh: float,
    efficiencies: tuple[float, float, float],
    min_load: float,
    absorption_factor: float,
) -> Entry:
    """One of REopt's size classes; the efficiencies are electric, hot water and steam, on HHV."""
    return Entry(
        name=f"{technology} {kw[0]}-{kw[1]} kW",
        technology=technology,
        min_kw=float(kw[0]),
        max_kw=float(kw[1]),
        cost_per_kw_at_min=float(cost_per_kw[0]),
        cost_per_kw_at_max=float(cost_per_kw[1]),
        om_per_kwh=om_per_kwh,
        currency=Currency.FOREIGN,
        electric_efficiency=efficiencies[0],
        heat_efficiency=efficiencies[1],
        steam_efficiency=efficiencies[2],
        basis=HeatingValue.HHV,
        min_load=min_load,
        absorption_factor=absorption_factor,
        maintenance_months=_MAINTENANCE[technology][0],
        maintenance_hours=_MAINTENANCE[technology][1],
        source=_SOURCE.format(file="chp_defaults.json"),
    )


def _chiller(
    technology: Technology,
    tons: tuple[float, float],
    cost_per_ton: tuple[float, float],
    om_per_ton: tuple[float, float],
    cop: float,
) -> Entry:
    """A stretch of REopt's cost curve, in tons of refrigeration; its yearly O&M is the mean of the two ends."""
    min_kw, max_kw = (round(size * KW_PER_TON) for size in tons)
    return Entry(
        name=f"{technology} {min_kw}-{max_kw} kW",
        technology=technology,
        min_kw=float(min_kw),
        max_kw=float(max_kw),
        cost_per_kw_at_min=round(cost_per_ton[0] / KW_PER_TON, 1),
        cost_per_kw_at_max=round(cost_per_ton[1] / KW_PER_TON, 1),
        fixed_om_per_kw=round(sum(om_per_ton) / 2 / KW_PER_TON, 1),
        currency=Currency.FOREIGN,
        cop=cop,
        source=_SOURCE.format(file="absorption_chiller_defaults.json"),
    )


DEFAULT_CATALOGUE = (
    _prime_mover(Technology.ENGINE, (35, 100), (4250, 3700), 0.0275, (0.287, 0.52, 0.0), 0.25, 0.8),
    _prime_mover(Technology.ENGINE, (100, 250), (3700, 3450), 0.0235, (0.312, 0.485, 0.0), 0.25, 0.825),
    _prime_mover(Technology.ENGINE, (250, 500), (3450, 3150), 0.021, (0.345, 0.4445, 0.0), 0.25, 0.85),
    _prime_mover(Technology.ENGINE, (500, 1000), (3150, 2800), 0.0185, (0.3655, 0.419, 0.169), 0.25, 0.85),
    _prime_mover(Technology.ENGINE, (1000, 2000), (2800, 2550), 0.016, (0.385, 0.4015, 0.142), 0.25, 0.85),
    _prime_mover(Technology.ENGINE, (2000, 3000), (2550, 2350), 0.0145, (0.403, 0.384, 0.1295), 0.25, 0.85),
    _prime_mover(Technology.ENGINE, (3000, 4500), (2350, 2000), 0.0135, (0.405, 0.384, 0.121), 0.25, 0.85),
    _prime_mover(Technology.MICROTURBINE, (65, 200), (4900, 4400), 0.0155, (0.2648, 0.4278, 0.0), 0.3, 0.94),
    _prime_mover(Technology.MICROTURBINE, (200, 600), (4400, 3700), 0.016, (0.2819, 0.3841, 0.0), 0.3, 0.94),
    _prime_mover(Technology.MICROTURBINE, (600, 1000), (3700, 3400), 0.014, (0.2831, 0.377, 0.0), 0.3, 0.94),
    _prime_mover(Technology.GAS_TURBINE, (2000, 3500), (5200, 4200), 0.0145, (0.236, 0.4499, 0.409), 0.5, 0.9),
    _prime_mover(Technology.GAS_TURBINE, (3500, 5000), (4200, 3400), 0.014, (0.2555, 0.4604, 0.4185), 0.5, 0.9),
    _prime_mover(Technology.GAS_TURBINE, (5000, 8000), (3400, 2850), 0.0135, (0.284, 0.456, 0.4145), 0.5, 0.9),
    _prime_mover(Technology.GAS_TURBINE, (8000, 10000), (2850, 2500), 0.013, (0.3, 0.4428, 0.4025), 0.5, 0.9),
    _prime_mover(Technology.GAS_TURBINE, (10000, 15000), (2500, 2150), 0.012, (0.3055, 0.4224, 0.384), 0.5, 0.9),
    _prime_mover(Technology.GAS_TURBINE, (15000, 25000), (2150, 1700), 0.01, (0.332, 0.3916, 0.356), 0.5, 0.9),
    _prime_mover(Technology.FUEL_CELL, (440, 1400), (5000, 4600), 0.038, (0.386, 0.206, 0.146), 0.3, 0.85),
    _prime_mover(Technology.FUEL_CELL, (1400, 9300), (4600, 3680), 0.04, (0.413, 0.265, 0.197), 0.3, 0.85),
    _chiller(Technology.SINGLE_EFFECT, (10, 50), (7000, 3066), (300, 80), 0.74),
    _chiller(Technology.SINGLE_EFFECT, (50, 200), (3066, 2027), (80, 36), 0.74),
    _chiller(Technology.SINGLE_EFFECT, (200, 500), (2027, 1426), (36, 30), 0.74),
    _chiller(Technology.SINGLE_EFFECT, (500, 1000), (1426, 1248), (30, 18), 0.74),
    _chiller(Technology.DOUBLE_EFFECT, (50, 200), (3723, 2461), (100, 43), 1.42),
    _chiller(Technology.DOUBLE_EFFECT, (200, 500), (2461, 1709), (43, 32), 1.42),
    _chiller(Technology.DOUBLE_EFFECT, (500, 1000), (1709, 1427), (32, 20), 1.42),
)
