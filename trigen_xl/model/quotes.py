"""Vendors' quotes for an engine, with their figures as a datasheet prints them."""

from dataclasses import dataclass

from trigen_xl.model.declare import REQUIRED, Kind, choice, declare, flag, number, percent, text, whole
from trigen_xl.model.tariff import HeatingValue
from trigen_xl.technologies.technology import Currency

_ONE_EACH = "One figure for each part load, in the same order."


@dataclass(frozen=True, kw_only=True)
class Quote:
    name: str = text(REQUIRED, "Name", "Fill another column to add a quote.", key=True)
    use: bool = flag(True, "Use", "Empty: Yes. No: only an option that names it uses it.")
    electric_kw: float = number(REQUIRED, "Electric output", "kW", "Of one unit, at full load.", positive=True)
    heat_kw: float = number(REQUIRED, "Heat output", "kW", "Of one unit, at full load.")
    fuel_kw: float = number(REQUIRED, "Fuel input", "kW", "Of one unit, at full load.", positive=True)
    basis: HeatingValue = choice(HeatingValue.LHV, "Fuel input is on", "Net is LHV, and gross is HHV. Empty: LHV.")
    part_loads: tuple[float, ...] = declare(
        Kind.PERCENTS, (), "Part loads", "% of electric output", "Such as 75%; 50%.", low=0.0, high=1.0, positive=True
    )
    part_heat_kw: tuple[float, ...] = declare(Kind.NUMBERS, (), "Heat output at those loads", "kW", _ONE_EACH, low=0.0)
    part_fuel_kw: tuple[float, ...] = declare(
        Kind.NUMBERS, (), "Fuel input at those loads", "kW", _ONE_EACH, low=0.0, positive=True
    )
    min_load: float | None = percent(None, "Minimum load", "Of one unit. Empty: the lowest part load.")
    count: int = whole(1, "Number of units", "", "Empty: one.", low=1, high=8)
    price: float = number(REQUIRED, "Total price", "all units, installed", "Before equipment tax.", positive=True)
    service_per_hour: float = number(0.0, "Service cost per hour", "per running hour", "Of each unit that runs.")
    service_per_kwh: float = number(0.0, "Service cost per kWh", "per kWh electric")
    service_per_year: float = number(0.0, "Service cost per year", "all units")
    availability: float | None = percent(
        None, "Availability", "Of the year's hours. Empty: as the Equipment sheet's engine.", low=0.5
    )
    currency: Currency = choice(Currency.LOCAL, "Costs are in", "Empty: the study's currency.")
    steam_kw: float = number(0.0, "Heat output as steam", "kW", "The part that can be had as steam.", rare=True)
    source: str = text("", "Source", "The vendor, and the quote's number and date.")

    @property
    def total_kw(self) -> float:
        return self.electric_kw * self.count

    @property
    def lowest_load(self) -> float:
        return min(self.part_loads, default=0.0) if self.min_load is None else self.min_load

    def datasheet(self, hhv_per_lhv: float) -> list[tuple[float, float, float]]:
        """(load, electric efficiency, heat efficiency) on LHV, with full load last.

        efficiency = output / fuel input on LHV, where the input on LHV = the input on HHV / (HHV per LHV)

        Where the minimum load lies below the part loads, heat and fuel follow the straight line through the two lowest
        points down to it (the Willans line).
        """
        to_lhv = 1 / hhv_per_lhv if self.basis is HeatingValue.HHV else 1.0
        points = sorted(zip(self.part_loads, self.part_heat_kw, self.part_fuel_kw, strict=False))
        points.append((1.0, self.heat_kw, self.fuel_kw))
        if len(points) > 1 and 0 < self.lowest_load < points[0][0] < points[1][0]:
            (low, low_heat, low_fuel), (high, high_heat, high_fuel) = points[:2]
            along = (self.lowest_load - low) / (high - low)
            heat_kw, fuel_kw = low_heat + along * (high_heat - low_heat), low_fuel + along * (high_fuel - low_fuel)
            least_fuel_kw = low_fuel * self.lowest_load / low  # it gets no more efficient as its load falls
            points.insert(0, (self.lowest_load, max(heat_kw, 0.0), max(fuel_kw, least_fuel_kw)))
        return [
            (load, load * self.electric_kw / (fuel_kw * to_lhv), heat_kw / (fuel_kw * to_lhv))
            for load, heat_kw, fuel_kw in points
        ]
