"""The bills of `bill.py`, as the optimiser sees them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from trigen_xl.engine.bill import Bill, GasBill, electricity_bill, gas_bill, monthly_kwh
from trigen_xl.engine.plant import Plant
from trigen_xl.engine.rates import EnergyBand, GasRates, Rates, Threshold
from trigen_xl.engine.results import Sizes
from trigen_xl.engine.site import Site
from trigen_xl.model.series import Flags, Floats, Ints
from trigen_xl.model.tariff import BlockBasis, ExportScheme
from trigen_xl.solvers.programme import Terms


@dataclass(frozen=True)
class Supply:
    """What one plant pays for electricity and gas. Monthly columns have the shape (periods, 12)."""

    rates: Rates
    gas: GasRates

    @classmethod
    def of(cls, site: Site, reference: bool) -> Supply:
        return cls(site.reference_rates, site.reference_gas) if reference else cls(site.plant_rates, site.plant_gas)

    @property
    def price_scale(self) -> float:
        return max(float(abs(self.rates.buy_per_kwh).max()), float(self.gas.price.max()), 0.01)

    def bills(self, import_kw: Floats, export_kw: Floats, fuel_kw: Floats, sizes: Sizes) -> tuple[Bill, GasBill]:
        burns_gas = sizes["engine"] + sizes["boiler"] > 0
        return electricity_bill(self.rates, import_kw, export_kw, sizes["engine"]), gas_bill(
            self.gas, fuel_kw, burns_gas
        )

    def charge(self, plant: Plant, weights: Mapping[str, Floats]) -> float:
        """Add the bills, at each category's present weight. Returns the present cost of having gas."""
        programme, rates, tariff, hours = plant.programme, self.rates, self.rates.tariff, plant.timeline.hours
        weight = {name: yearly[:, None] for name, yearly in weights.items()}
        has_minimum = tariff.minimum_per_month or tariff.minimum_per_year
        programme.charge([(plant.imported, rates.buy_per_kwh * hours)], rates.tax_factor * weight["electricity"])
        programme.charge([(plant.exported, -rates.sell_per_kwh * hours)], weight["export"])
        energy = self._bands(plant, weight["export"])
        demand = self._demand(plant, rates.tax_factor * np.maximum(weight["demand"], weight["electricity"]))
        programme.charge(energy, rates.tax_factor * weight["electricity"])
        programme.charge(demand, rates.tax_factor * weight["demand"])
        programme.constant += rates.tax_factor * float(rates.fixed.sum() * weights["fixed"].sum())
        if has_minimum:
            top_up = programme.columns((plant.shape[0], 12))
            programme.charge([(top_up, rates.tax_factor)], weight["electricity"])
            bought = self._monthly(plant, [(plant.imported, rates.buy_per_kwh)])
            subtotal = [(bought, 1.0), *energy, *demand, (top_up, 1.0)]
            if tariff.minimum_per_month:
                programme.rows(subtotal, low=tariff.minimum_per_month - rates.fixed)
            for period in range(plant.shape[0] if tariff.minimum_per_year else 0):
                year = [(np.broadcast_to(columns, top_up.shape)[period], factor) for columns, factor in subtotal]
                programme.total(year, low=tariff.minimum_per_year - rates.fixed.sum())
        self._one_way(plant, weight, bool(has_minimum))
        self._fuel(plant, weight)
        return 12 * self.gas.fixed_per_month * self.gas.tax_factor * float(weights["fixed"].sum())

    def _monthly(self, plant: Plant, kw: Terms) -> Ints:
        """Columns that hold each month's kWh of a flow."""
        timeline = plant.timeline
        kwh = plant.programme.columns((plant.shape[0], 12), low=-np.inf)
        for period, month in np.ndindex(kwh.shape):
            inside = timeline.month == month
            terms = [(columns[period, inside], (factor * timeline.hours)[inside]) for columns, factor in kw]
            plant.programme.total([*terms, (kwh[period, month], -1.0)], 0.0, 0.0)
        return kwh

    def _peaks(self, plant: Plant, charges: Sequence[tuple[Flags, Any]]) -> list[Ints]:
        """Each month's highest import, for each set of steps with its overrun price.

        A step may overrun a peak at that price, which never pays, so any trial peak works. Sets that do not overlap
        share their rows.
        """
        programme, month = plant.programme, plant.timeline.month
        peaks = [programme.columns((plant.shape[0], 12), high=plant.most_import_kw) for _ in charges]
        layers: list[tuple[Flags, Ints, Floats]] = []
        for peak, (applies, price) in zip(peaks, charges, strict=True):
            if (layer := next((one for one in layers if not (one[0] & applies).any()), None)) is None:
                layers.append(layer := (np.zeros_like(applies), peak[:, month], np.zeros(plant.shape) + price))
            taken, columns, prices = layer
            taken[applies], columns[:, applies], prices[:, applies] = True, peak[:, month[applies]], price
        for taken, columns, prices in layers:
            overrun = programme.each_step(high=np.inf if prices.any() else 0.0)
            programme.charge([(overrun, prices)])
            programme.rows([(plant.imported, 1.0), (columns, -1.0), (overrun, -1.0)], high=np.where(taken, 0.0, np.inf))
        return peaks

    def _billing_kw(self, plant: Plant, peak: Ints, ratchet: Floats, floor_kw: float = 0.0) -> Ints:
        month, seen = np.nonzero(ratchet)
        if not floor_kw and len(month) == 12:
            return peak
        billed = plant.programme.columns(peak.shape, floor_kw, max(plant.most_import_kw, floor_kw))
        plant.programme.rows([(peak[:, seen], ratchet[month, seen]), (billed[:, month], -1.0)], high=0.0)
        return billed

    def _excess(self, plant: Plant, amount: Terms, level: Any, change: float, most: Any) -> tuple[Ints, float]:
        """The charge on what an amount exceeds a level by. A cheaper block needs a binary: the dear one fills first."""
        programme, shape = plant.programme, np.shape(amount[0][0])
        excess = programme.columns(shape, low=0.0 if change > 0 else -np.inf)
        if change > 0:
            programme.rows([*amount, (excess, -1.0)], high=level)
        else:
            reached = programme.binaries(shape)
            slack = level if len(amount) == 1 else most + level
            programme.rows([(excess, 1.0), (reached, -np.maximum(most - level, 0.0))], high=0.0)
            programme.rows([*amount, (excess, -1.0), (reached, -slack)], low=level - slack)
            programme.thresholds.append((reached, amount, level))
        return excess, change

    def _bands(self, plant: Plant, export_weight: Floats) -> Terms:
        """What net metering and blocks add to the bands' first prices."""
        rates, timeline = self.rates, plant.timeline
        schemes = ExportScheme.NET_MONTHLY, ExportScheme.NET_YEARLY
        netting = plant.most_export_kw > 0 and rates.tariff.export_scheme in schemes
        netted = {band: self._netted(plant, band, export_weight) for band in rates.bands if netting}
        terms: list[tuple[Any, Any]] = [(columns, -band.price) for band, columns in netted.items()]
        stepped = [band for band in rates.bands if band.steps]
        billing_kw = None
        if any(threshold.kwh_per_kw < np.inf for band in stepped for threshold, _ in band.steps):
            billing_kw = self._billing_kw(
                plant, self._peaks(plant, [(np.ones(len(timeline), bool), 0.0)])[0], rates.ratchet
            )
        whole_month, load = rates.tariff.block_basis is BlockBasis.MONTH, timeline.electricity_kw + 1e-9
        for together in [rates.bands] if stepped and whole_month else [(band,) for band in stepped]:
            share = np.sum([band.share for band in together], axis=0)
            billed = [(self._monthly(plant, [(plant.imported, share)]), 1.0)]
            billed += [(netted[band], -1.0) for band in together if netting]
            changes: dict[Threshold, Floats] = {}
            for band in together:  # where their prices change unequally, the demand tells each band's part
                part = monthly_kwh(timeline, load * band.share) / monthly_kwh(timeline, load * share).clip(1e-15)
                for threshold, change in band.steps:
                    changes[threshold] = changes.get(threshold, 0.0) + change * part
            hours = monthly_kwh(timeline, share).clip(1e-9)
            for threshold, by_month in changes.items():
                for sign in {*np.sign(by_month).tolist()} - {0.0}:
                    excess = self._above(plant, billed, hours, threshold, billing_kw, sign)
                    terms.append((excess, np.where(np.sign(by_month) == sign, by_month, 0.0)))
        return terms

    def _netted(self, plant: Plant, band: EnergyBand, export_weight: Floats) -> Ints:
        """Each month's kWh that export cancels. They earn no export price."""
        programme = plant.programme
        bought, sold = (self._monthly(plant, [(flow, band.share)]) for flow in (plant.imported, plant.exported))
        netted = programme.columns(bought.shape)
        programme.rows([(bought, 1.0), (netted, -1.0)], low=0.0)
        if self.rates.tariff.export_scheme is ExportScheme.NET_MONTHLY:
            programme.rows([(sold, 1.0), (netted, -1.0)], low=0.0)
        for period in range(plant.shape[0]):
            programme.total([(sold[period], 1.0), (netted[period], -1.0)], low=0.0)
        programme.charge([(netted, band.export_price)], export_weight)
        return netted

    def _above(
        self, plant: Plant, billed: Terms, hours: Floats, threshold: Threshold, billing_kw: Ints | None, sign: float
    ) -> Ints:
        """Each month's kWh above a threshold, of those billed for so many hours. The price rises or falls by `sign`."""
        programme, kwh, per_kw = plant.programme, np.array(threshold.kwh), threshold.kwh_per_kw
        most = plant.most_import_kw * hours
        if billing_kw is None or per_kw == np.inf:
            excess, _ = self._excess(plant, billed, kwh, sign, most)
        else:
            widest = per_kw * plant.most_import_kw
            level = [(billing_kw, -per_kw)]
            if kwh.max() < np.inf:  # the lower of the two counts
                beyond, _ = self._excess(plant, [(billing_kw, per_kw)], kwh, sign, widest)
                level.append((beyond, 1.0))
            excess, _ = self._excess(
                plant, [*billed, *level], 0.0, sign, most + widest + np.where(kwh < np.inf, kwh, 0)
            )
        if sign < 0:  # even the flattest load pays the dear block on this share, which tightens the proof
            above = (1 - np.minimum(kwh / most, per_kw / hours)).clip(0)
            programme.rows([(excess, 1.0), *((columns, -factor * above) for columns, factor in billed)], high=0.0)
        return excess

    def _demand(self, plant: Plant, weight: Floats) -> Terms:
        terms: list[tuple[Any, Any]] = []
        if self.rates.standby_per_kw:
            terms.append((plant.size("engine"), np.full(12, self.rates.standby_per_kw)))
        overruns = []
        for charge in self.rates.peaks:
            dearest = np.cumsum([charge.price, *(change for _, change in charge.steps)]).max()
            months = charge.ratchet.sum(axis=0).max()  # that one peak can raise
            overruns.append((charge.applies, 2 * dearest * months * weight))
        for charge, peak in zip(self.rates.peaks, self._peaks(plant, overruns), strict=True):
            most = max(plant.most_import_kw, charge.floor_kw)
            billed = self._billing_kw(plant, peak, charge.ratchet, charge.floor_kw)
            steps = (self._excess(plant, [(billed, 1.0)], above, change, most) for above, change in charge.steps)
            terms += [(columns, price * charge.in_season) for columns, price in ((billed, charge.price), *steps)]
        return terms

    def _one_way(self, plant: Plant, weight: Mapping[str, Floats], has_minimum: bool) -> None:
        """Where buying in order to sell could pay, each step chooses one of the two."""
        if not plant.most_export_kw:
            return
        programme, rates = plant.programme, self.rates
        rebates = sum(band.share * min(np.cumsum([0.0, *(change for _, change in band.steps)])) for band in rates.bands)
        cheapest = (rates.buy_per_kwh + rebates) * rates.tax_factor * weight["electricity"]
        pays = rates.sell_per_kwh * weight["export"] > cheapest + 1e-12
        if pays.any() or has_minimum:
            programme.rows([(plant.exported, 1.0), *plant.scaled("engine_kw", -1.0)], high=0.0)
        if pays.any():
            programme.choose([[plant.imported], [plant.exported]], [0.0, 1.0], pays)

    def _fuel(self, plant: Plant, weight: Mapping[str, Floats]) -> None:
        gas, timeline = self.gas, plant.timeline
        fuel = [*plant.flows["engine_input_kw"], *plant.flows["boiler_input_kw"]]
        price = gas.price[timeline.month] * gas.tax_factor * weight["gas"] + gas.carbon_per_kwh * weight["carbon"]
        plant.programme.charge(fuel, price * timeline.hours)
        if fuel and any(gas.steps):
            kwh = self._monthly(plant, fuel)
            loads = timeline.heat_kw.max() + 3 * timeline.cooling_kw.max()
            most = 744 * (20 * plant.options["engine"].largest + 5 * loads)
            for month, steps in enumerate(gas.steps):
                blocks = [self._excess(plant, [(kwh[:, month], 1.0)], above, change, most) for above, change in steps]
                plant.programme.charge(blocks, gas.tax_factor * weight["gas"][:, 0])
