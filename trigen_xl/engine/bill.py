"""Exact bills. Flows have the shape (..., steps), and each charge (..., 12)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trigen_xl.engine.rates import FuelRates, Rates, Steps
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.series import Flags, Floats
from trigen_xl.model.tariff import BlockBasis, ExportScheme


@dataclass(frozen=True, eq=False)
class Bill:
    import_kwh: Floats
    export_kwh: Floats
    peak_kw: Floats
    energy: Floats
    demand: Floats
    standby: Floats
    fixed: Floats
    minimum: Floats  # the top-up to a minimum bill
    export: Floats  # earnings: negative, and not taxed
    tax_factor: float

    @property
    def tax(self) -> Floats:
        return (self.energy + self.demand + self.standby + self.fixed + self.minimum) * (self.tax_factor - 1)

    @property
    def total(self) -> Floats:
        return self.energy + self.demand + self.standby + self.fixed + self.minimum + self.tax + self.export

    def by_category(self) -> dict[str, Floats]:
        taxed = {"electricity": self.energy + self.minimum, "demand": self.demand + self.standby, "fixed": self.fixed}
        return {name: self.tax_factor * cost.sum(-1) for name, cost in taxed.items()} | {"export": self.export.sum(-1)}


@dataclass(frozen=True, eq=False)
class FuelBill:
    fuel_kwh: Floats  # on LHV
    billed_units: Floats
    energy: Floats
    fixed: Floats
    carbon: Floats
    tax_factor: float

    @property
    def tax(self) -> Floats:
        return (self.energy + self.fixed) * (self.tax_factor - 1)

    @property
    def total(self) -> Floats:
        return self.energy + self.fixed + self.tax + self.carbon

    def by_category(self) -> dict[str, Floats]:
        tax = self.tax_factor
        return {"gas": tax * self.energy.sum(-1), "fixed": tax * self.fixed.sum(-1), "carbon": self.carbon.sum(-1)}


def monthly_kwh(timeline: Timeline, kw: Floats) -> Floats:
    return timeline.by_month(np.add, kw * timeline.hours)


def _monthly_peak(timeline: Timeline, kw: Floats, applies: Flags | bool = True) -> Floats:
    return timeline.by_month(np.maximum, kw * applies)


def _ratcheted(peak_kw: Floats, ratchet: Floats) -> Floats:
    return np.asarray((peak_kw[..., None, :] * ratchet).max(axis=-1))


def _stepped(amount: Floats, price: float, steps: Steps) -> Floats:
    return sum((change * (amount - above).clip(0) for above, change in steps), price * amount)


def _netted(scheme: ExportScheme, bought: Floats, sold: Floats) -> Floats:
    if scheme is ExportScheme.NET_YEARLY:
        return bought * (sold.sum(-1, keepdims=True) / bought.sum(-1, keepdims=True).clip(1e-12)).clip(0, 1)
    return np.minimum(bought, sold) * (scheme is ExportScheme.NET_MONTHLY)


def electricity_bill(rates: Rates, import_kw: Floats, export_kw: Floats, engine_kw: float) -> Bill:
    timeline, tariff = rates.timeline, rates.tariff
    import_kwh, peak_kw = monthly_kwh(timeline, import_kw), _monthly_peak(timeline, import_kw)
    energy = monthly_kwh(timeline, import_kw * rates.spot_per_kwh)
    export = -monthly_kwh(timeline, export_kw * rates.sell_per_kwh)
    bought = [monthly_kwh(timeline, import_kw * band.share) for band in rates.bands]
    netted = [
        _netted(tariff.export_scheme, kwh, monthly_kwh(timeline, export_kw * band.share))
        for band, kwh in zip(rates.bands, bought, strict=True)
    ]
    billed_kwh, billing_kw = np.sum(bought, axis=0) - np.sum(netted, axis=0), _ratcheted(peak_kw, rates.ratchet)
    for band, kwh, cancelled in zip(rates.bands, bought, netted, strict=True):
        kwh = kwh - cancelled
        counted = billed_kwh if tariff.block_basis is BlockBasis.MONTH else kwh
        energy += band.price * kwh
        for threshold, change in band.steps:
            energy += change * (counted - threshold.at(billing_kw)).clip(0) * kwh / counted.clip(1e-12)
        export += cancelled * band.export_price
    demand = np.zeros_like(energy)
    for charge in rates.peaks:
        billed_kw = _ratcheted(_monthly_peak(timeline, import_kw, charge.applies), charge.ratchet)
        demand += _stepped(billed_kw.clip(charge.floor_kw), charge.price, charge.steps) * charge.in_season
    standby, fixed = np.full_like(energy, rates.standby_per_kw * engine_kw), np.zeros_like(energy) + rates.fixed
    subtotal = energy + demand + standby + fixed
    minimum = (tariff.minimum_per_month - subtotal).clip(0) * (tariff.minimum_per_month > 0)
    if tariff.minimum_per_year:
        minimum[..., 11] += np.maximum(tariff.minimum_per_year - (subtotal + minimum).sum(-1), 0)
    export_kwh = monthly_kwh(timeline, export_kw)
    return Bill(import_kwh, export_kwh, peak_kw, energy, demand, standby, fixed, minimum, export, rates.tax_factor)


def fuel_bill(rates: FuelRates, fuel_kw: Floats, connected: bool) -> FuelBill:
    kwh = monthly_kwh(rates.timeline, fuel_kw)
    energy = np.stack([_stepped(kwh[..., month], rates.price[month], rates.steps[month]) for month in range(12)], -1)
    if np.ndim(rates.spot_per_kwh):
        energy += monthly_kwh(rates.timeline, fuel_kw * rates.spot_per_kwh)
    fixed = np.full_like(kwh, rates.fixed_per_month * connected)
    return FuelBill(kwh, kwh * rates.units_per_kwh, energy, fixed, kwh * rates.carbon_per_kwh, rates.tax_factor)
