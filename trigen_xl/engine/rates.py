"""A tariff laid on a timeline, in the one form that both the bill and the optimiser read."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trigen_xl.engine.placing import by_weekday, mean_in_steps
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.case import Case
from trigen_xl.model.demand import DemandForm
from trigen_xl.model.fuels import KWH_IN_GAS_UNIT, FuelSupply
from trigen_xl.model.messages import Note, say
from trigen_xl.model.schedule import coverage, folded, has_holidays, rows_of
from trigen_xl.model.series import Flags, Floats, Series
from trigen_xl.model.tariff import Block, BlockUnit, Days, ExportScheme, HeatingValue, Tariff, TaxMode

Steps = tuple[tuple[float, float], ...]  # (threshold, change in price above it)


@dataclass(frozen=True)
class Threshold:
    """Where an energy block starts: the lower of a month's kWh and so many kWh per kW of billing demand."""

    kwh: tuple[float, ...]  # by month; infinite where only the other counts
    kwh_per_kw: float

    def at(self, billing_kw: Floats) -> Floats:
        return np.minimum(self.kwh, self.kwh_per_kw * billing_kw if self.kwh_per_kw < math.inf else math.inf)


@dataclass(frozen=True, eq=False)
class EnergyBand:
    share: Floats  # of each step
    price: float
    export_price: float
    steps: tuple[tuple[Threshold, float], ...]  # each with the change in price above it


@dataclass(frozen=True, eq=False)
class PeakCharge:
    applies: Flags  # the steps whose import counts
    in_season: Flags  # the months that are charged
    price: float
    steps: Steps
    floor_kw: float
    ratchet: Floats  # billed kW in month i is at least ratchet[i, j] × the peak of month j


@dataclass(frozen=True, eq=False)
class Rates:
    timeline: Timeline
    tariff: Tariff
    spot_per_kwh: Floats
    sell_per_kwh: Floats
    bands: tuple[EnergyBand, ...]
    peaks: tuple[PeakCharge, ...]
    standby_per_kw: float
    tax_factor: float
    notes: tuple[Note, ...]

    @cached_property
    def buy_per_kwh(self) -> Floats:
        """Before tax, in the first block."""
        return self.spot_per_kwh + sum(band.share * band.price for band in self.bands)

    @cached_property
    def days(self) -> Floats:
        return _days(self.timeline)

    @cached_property
    def ratchet(self) -> Floats:
        """For the billing demand that blocks in kWh per kW count by; as in `PeakCharge`."""
        return _ratchet(self.tariff)

    @property
    def fixed(self) -> Floats:
        return self.tariff.fixed_per_month + self.tariff.fixed_per_day * self.days


@dataclass(frozen=True, eq=False)
class FuelRates:
    """Per kWh on LHV."""

    timeline: Timeline
    price: Floats  # by month
    units_per_kwh: float  # as the bill counts them
    co2_kg_per_kwh: float
    carbon_per_kwh: float  # the price of that CO₂
    spot_per_kwh: Floats | float = 0.0  # by step, on top of the month's price
    steps: tuple[Steps, ...] = ((),) * 12
    fixed_per_month: float = 0.0
    tax_factor: float = 1.0
    notes: tuple[Note, ...] = ()

    @cached_property
    def buy_per_kwh(self) -> Floats:
        """In each step; before tax, in the first block."""
        return self.price[self.timeline.month] + self.spot_per_kwh


def _tax_factor(rates: tuple[float, ...], mode: TaxMode) -> float:
    return 1 / (1 - sum(rates)) if mode is TaxMode.INSIDE else 1 + sum(rates)


def _steps(price: float, blocks: Iterable[tuple[float, float]]) -> Steps:
    found = []
    for above, next_price in sorted(blocks):
        if next_price != price:
            found.append((above, next_price - price))
        price = next_price
    return tuple(found)


def _days(timeline: Timeline) -> Floats:
    return np.asarray(np.bincount(timeline.month, timeline.hours, 12) / 24).round()


def _energy_steps(
    price: float, blocks: Sequence[Block], factor: float, days: Floats
) -> Iterator[tuple[Threshold, float]]:
    """Blocks in kWh lie within the first block in kWh per kW, which takes over from any of them."""
    by_demand = sorted((block.above, block.price) for block in blocks if block.unit is BlockUnit.KWH_PER_KW)
    by_month = [
        sorted(
            (block.above * (length if block.unit is BlockUnit.KWH_PER_DAY else 1), block.price)
            for block in blocks
            if block.unit is not BlockUnit.KWH_PER_KW
        )
        for length in days.tolist()
    ]
    latest = by_demand[0][0] if by_demand else math.inf
    ranks = [(Threshold(tuple(kwh for kwh, _ in rank), latest), rank[0][1]) for rank in zip(*by_month, strict=True)]
    for threshold, typed in [*ranks, *((Threshold((math.inf,) * 12, above), typed) for above, typed in by_demand)]:
        if change := typed * factor - price:
            yield threshold, change
        price = typed * factor


def _hourly(case: Case, timeline: Timeline, series: Series, notes: list[Note]) -> Floats:
    prices, moved = by_weekday(case, timeline, series)
    notes += [say("Hourly prices: {note}", note=moved)] if moved else []
    return prices


def _ratchet(tariff: Tariff) -> Floats:
    months = np.arange(12)
    seen = ((months[:, None] - months) % 12 <= tariff.ratchet_window) & np.isin(months + 1, tariff.ratchet_months)
    return np.maximum(np.eye(12), seen * tariff.ratchet)


def _cautions(case: Case, tariff: Tariff, charges_demand: bool) -> Iterator[Note]:
    """What the tariff bills, but the demand cannot show."""
    days = {row.days for row in rows_of(case, tariff, (*case.bands, *case.demand_charges))}
    if days & {Days.HOLIDAYS, Days.SUNDAY_AND_HOLIDAYS} and not has_holidays(case):
        yield say("{tariff} has prices for public holidays, but none are given.", tariff=tariff.name)
    if charges_demand and case.demand.form is DemandForm.MONTHLY_BILLS:
        yield say("Peaks made from monthly bills tend to be too low: compare the demand charges with the invoices.")


def rates_of(case: Case, tariff: Tariff, timeline: Timeline) -> Rates:
    supply, prices = case.supply, case.year_prices
    per_kwh, per_kw = supply.electricity_price_factor, supply.demand_charge_factor
    blocks = rows_of(case, tariff, case.blocks)
    bands, band_rows = [], rows_of(case, tariff, case.bands)
    for name, grid in coverage(band_rows).items():
        band = next(row for row in band_rows if folded(row.name) == name)
        own = [block for block in blocks if folded(block.name) == name and block.unit is not BlockUnit.KW]
        price = (band.price_per_kwh or 0.0) * per_kwh
        export = tariff.export_price_per_kwh if band.export_price_per_kwh is None else band.export_price_per_kwh
        steps = tuple(_energy_steps(price, own, per_kwh, _days(timeline)))
        bands.append(EnergyBand(mean_in_steps(case, timeline, grid), price, export * supply.export_price_factor, steps))
    peaks, charge_rows = [], rows_of(case, tariff, case.demand_charges)
    for name, grid in coverage(charge_rows).items():
        charge = next(row for row in charge_rows if folded(row.name) == name)
        tiers = [
            (block.above, block.price) for block in blocks if folded(block.name) == name and block.unit is BlockUnit.KW
        ]
        if charge.overrun_price_per_kw is not None:
            tiers = [tier for tier in tiers if tier[0] < charge.contracted_kw]
            tiers.append((charge.contracted_kw, charge.overrun_price_per_kw))
        price = (charge.price_per_kw or 0.0) * per_kw
        kw_steps = _steps(price, ((above, tier * per_kw) for above, tier in tiers))
        if price or kw_steps:
            ratchet = _ratchet(tariff) if charge.ratcheted else np.eye(12)
            in_season = np.asarray(grid.any(axis=(1, 2)))
            if charge.ratcheted and tariff.ratchet:  # it looks back at the same hours of other seasons too
                grid[~in_season] = grid.any(axis=0)
            peaks.append(
                PeakCharge(
                    mean_in_steps(case, timeline, grid) > 0, in_season, price, kw_steps, charge.contracted_kw, ratchet
                )
            )
    notes = list(_cautions(case, tariff, bool(peaks)))
    spot = np.zeros(len(timeline))
    sell = sum((band.share * band.export_price for band in bands), spot)
    if tariff.spot and prices.buy_per_kwh is not None:
        spot = _hourly(case, timeline, prices.buy_per_kwh, notes) * per_kwh
    if tariff.export_scheme is ExportScheme.SPOT and (series := prices.sell_per_kwh or prices.buy_per_kwh):
        sell = sell + _hourly(case, timeline, series, notes) * supply.export_price_factor
    standby, tax = tariff.standby_per_kw * per_kw, _tax_factor(tariff.tax_rates, tariff.tax_mode)
    return Rates(timeline, tariff, spot, sell, tuple(bands), tuple(peaks), standby, tax, tuple(notes))


def gas_rates_of(case: Case, timeline: Timeline, own_price: float | None = None) -> FuelRates:
    """`own_price` replaces every other gas price."""
    gas = case.gas
    units = (gas.hhv_per_lhv if gas.basis is HeatingValue.HHV else 1.0) / KWH_IN_GAS_UNIT.get(gas.unit, gas.kwh_per_m3)
    scale = units * gas.price_factor
    series = case.year_gas.price if own_price is None else None
    first_price = own_price if own_price is not None else gas.price if series is None else gas.adder
    prices, steps = [], []
    for month in range(1, 13):
        rows = {0.0: first_price}
        rows |= {row.above: row.price for row in case.gas_prices if month in row.months and own_price is None}
        prices.append(rows.pop(0.0) * scale)
        steps.append(_steps(prices[-1], ((above / units, price * scale) for above, price in rows.items())))
    spot, moved = (0.0, None) if series is None else by_weekday(case, timeline, series)
    co2_kg_per_kwh = case.yardsticks.gas_co2_kg_per_kwh
    return FuelRates(
        timeline,
        np.array(prices),
        units,
        co2_kg_per_kwh,
        case.supply.carbon_price_per_t * co2_kg_per_kwh / 1000,
        spot * scale,
        tuple(steps),
        gas.fixed_per_month,
        _tax_factor(gas.tax_rates, gas.tax_mode),
        (say("Gas prices: {note}", note=moved),) if moved else (),
    )


def fuel_rates_of(case: Case, timeline: Timeline, fuel: FuelSupply) -> FuelRates:
    assert fuel.energy_kwh_per_unit
    units, co2_kg_per_kwh = 1 / fuel.energy_kwh_per_unit, fuel.emitted_kg_per_kwh
    carbon_per_kwh = case.supply.carbon_price_per_t * co2_kg_per_kwh / 1000
    return FuelRates(timeline, np.full(12, fuel.price * units), units, co2_kg_per_kwh, carbon_per_kwh)
